"""Turns a mission into a problem by way of its plugins."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from missionplan.mission.geo import in_plane, projection
from missionplan.mission.schema import Mission
from missionplan.problem.checks import check_keys, check_layout, check_purpose
from missionplan.problem.description import Budget, Problem
from missionplan.problem.plugins import build, build_budgets, build_vehicle
from missionplan.problem.positions import placed
from missionplan.registry import Registry, installed

_usual_registry = ContextVar[Registry | None]("registry", default=None)


@contextmanager
def assembling_with(registry: Registry | None) -> Iterator[None]:
    """Make a registry the default for a while, so that a format finds its caller's vehicles."""
    token = _usual_registry.set(registry)
    try:
        yield
    finally:
        _usual_registry.reset(token)


def assemble(mission: Mission, registry: Registry | None = None) -> Problem:
    """Raises `MissionError` where the mission makes no sense."""
    plugins = registry or _usual_registry.get() or installed()
    check_keys(mission)
    flat, plane = in_plane(mission.named()), projection(mission)
    vehicle = placed(build_vehicle(mission.vehicle, plugins), plane, ("vehicle",))
    budgets = {
        name: Budget(placed(budget.cost, plane, ("budget", name)), budget.limit)
        for name, budget in build_budgets(mission, plugins).items()
    }
    goal = placed(build("variant", mission.variant, plugins), plane, ("variant",)).goal(flat)
    if mission.cost is None and goal.cost in budgets:
        cost = budgets[goal.cost].cost
    else:
        cost = placed(build("cost", mission.cost or {"type": goal.cost}, plugins), plane, ("cost",))
    problem = Problem(mission, flat, vehicle, goal, cost, tuple(budgets.values()))
    check_layout(problem)
    check_purpose(problem)
    return problem
