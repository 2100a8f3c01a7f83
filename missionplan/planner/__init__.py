"""The anytime planner: search, optimal control and the check, in rounds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from threading import Event
from typing import Any

from missionplan.mission.plan import Plan, Progress
from missionplan.mission.schema import Mission
from missionplan.problem import assemble
from missionplan.registry import Registry, installed

DEFAULT_SOLVER = "gekko"


def plan(
    mission: Mission,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str | Mapping[str, Any] = DEFAULT_SOLVER,
    workers: int | None = None,
    start_from: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    registry: Registry | None = None,
) -> Plan:
    """Plan a mission and return the best verified plan.

    The planner stops when it no longer improves, after `time_limit` seconds, or when `stop` is
    set. Without a time limit, one `seed` gives one plan. `solver` is a plugin's name, or a table
    of its `type` and parameters. `start_from` is an earlier plan, of this mission or one like it,
    whose order is tried first. `on_progress` is called in the calling thread.

    Raises `MissionError` where the mission makes no sense.
    """
    from missionplan.planner.rounds import Planner  # loads numba, which takes a while

    raise NotImplementedError(Planner, assemble(mission, registry or installed()))
