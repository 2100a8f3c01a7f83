"""Plans only as far as it takes to see that planning works."""

from __future__ import annotations

from collections.abc import Callable
from threading import Event
from typing import Any

from missionplan.mission.plan import Plan, Progress
from missionplan.mission.schema import Mission
from missionplan.planner import plan


def first_solved_plan(
    mission: Mission, on_progress: Callable[[Progress], None] = lambda _: None, **settings: Any
) -> Plan:
    """The first complete plan that comes from a solver, or else the planner's last word."""
    stop = Event()

    def listen(progress: Progress) -> None:
        on_progress(progress)
        if (found := progress.plan) and found.status == "complete" and found.solver != "search":
            stop.set()

    return plan(mission, workers=1, on_progress=listen, stop=stop, **settings)
