"""What the search hands to optimal control: a motion on a mesh, and its planned stays."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from missionplan.mission.plan import Trajectory
from missionplan.mission.schema import Charger, Target


@dataclass(frozen=True)
class Stay:
    """From node `first` to node `last` the label is in a target, or the body in a charger.

    The stay lasts at least `duration`, all of it within `window`.
    """

    region: Target | Charger
    first: int
    last: int
    duration: float = 0.0
    window: tuple[float, float] = (-math.inf, math.inf)

    def renumbered(self, nodes: np.ndarray) -> Stay:
        return replace(self, first=int(nodes[self.first]), last=int(nodes[self.last]))


@dataclass(frozen=True)
class Route:
    """A trajectory that need not be flyable yet."""

    trajectory: Trajectory
    stays: tuple[Stay, ...]

    @property
    def t(self) -> np.ndarray:
        return self.trajectory["t"]

    @property
    def steps(self) -> int:
        return len(self.t) - 1
