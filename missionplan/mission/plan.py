"""A plan: the tour, its trajectory, and what the check made of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from missionplan.mission.schema import Mission

Trajectory = dict[str, np.ndarray]
"""Columns `t`, states and controls, in SI units. Row k's controls hold from t[k] to t[k+1]."""


@dataclass(frozen=True)
class Visit:
    """A stay throughout which a target's conditions hold."""

    target: str
    enter: float
    leave: float


@dataclass(frozen=True)
class Refill:
    """A stop at a charger, and the energy taken in joules."""

    charger: str
    enter: float
    leave: float
    energy: float


@dataclass(frozen=True)
class Skipped:
    """A target left out, the limit that kept it out, and by how much.

    `impossible` is set where that is proved; otherwise no way was found in the time given.
    """

    target: str
    reason: str
    conflicts_with: tuple[str, ...] = ()
    limit: str = ""
    shortfall: float | None = None
    impossible: bool = False


@dataclass(frozen=True)
class Margin:
    """The least room left to one limit, in `unit` and as a `share` of the limit's own size."""

    name: str
    room: float
    unit: str
    share: float
    time: float | None = None


@dataclass(frozen=True, eq=False)
class Plan:
    """A verified tour, or with status "none" the reasons why there is none.

    `solver` is what really ran, such as "gekko/IPOPT"; "search" where the search's own legs were
    already flyable and best.
    """

    mission: Mission = field(repr=False)
    status: Literal["complete", "partial", "none"]
    cost: float | None = None
    totals: dict[str, float] = field(default_factory=dict)
    visits: tuple[Visit, ...] = field(default=(), repr=False)
    refills: tuple[Refill, ...] = field(default=(), repr=False)
    skipped: tuple[Skipped, ...] = field(default=(), repr=False)
    trajectory: Trajectory = field(default_factory=dict, repr=False)
    margins: tuple[Margin, ...] = field(default=(), repr=False)
    solver: str = ""
    seed: int = 0
    version: str = ""

    @property
    def order(self) -> tuple[str, ...]:
        """The targets served, by first visit."""
        return tuple(dict.fromkeys(visit.target for visit in self.visits))


@dataclass(frozen=True)
class Progress:
    """What the planner is doing. `plan` is set when it has just found a better one."""

    stage: str
    elapsed: float
    plan: Plan | None = None
