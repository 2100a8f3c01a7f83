"""Turns a mission into a problem by way of its plugins."""

from __future__ import annotations

from typing import Any

from missionplan.mission.schema import Mission
from missionplan.problem.description import Budget, Problem
from missionplan.registry import Kind, Registry, installed


def assemble(mission: Mission, registry: Registry | None = None) -> Problem:
    """Raises `MissionError` where the mission makes no sense."""
    plugins = registry or installed()

    def build(kind: Kind, table: dict[str, Any]) -> Any:
        parameters = {key: value for key, value in table.items() if key != "type"}
        return plugins.get(kind, table["type"], (kind,))(**parameters)

    goal = build("variant", mission.variant).goal(mission)
    budgets = {}
    for name, given in mission.budget.items():
        table = dict(given) if isinstance(given, dict) else {"limit": given}
        limit = table.pop("limit")
        budgets[name] = Budget(build("cost", table | {"type": name}), limit)
    if mission.cost is None and goal.cost in budgets:
        cost = budgets[goal.cost].cost
    else:
        cost = build("cost", mission.cost or {"type": goal.cost})
    vehicle = build("vehicle", mission.vehicle)
    return Problem(mission, mission, vehicle, goal, cost, tuple(budgets.values()))
