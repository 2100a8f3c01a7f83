"""Works out a resource's level along a route, with the exact equations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from missionplan.algebra.expression import Value
from missionplan.control.equations import Equations
from missionplan.interfaces.vehicle import Signals
from missionplan.mission.schema import Charger
from missionplan.problem.route import Route


def step_integrals(
    equations: Equations, route: Route, rate: Callable[[Signals], Value]
) -> np.ndarray:
    """The integral of a rate over each step, as flown."""
    points, weights = np.polynomial.legendre.leggauss(12)
    rows, h = np.repeat(np.arange(route.steps), len(points)), np.diff(route.t)
    s = Signals(**equations.fly(route.trajectory, rows, np.outer(h, (points + 1) / 2).ravel()))
    return h * (np.broadcast_to(rate(s), rows.shape).reshape(-1, len(points)) @ weights) / 2


def balanced(equations: Equations, route: Route, *, flat_out: bool = False) -> Route:
    """Set the level from the drain and the refills, which stop at a full level.

    A solve rounds off the corners of the equations, and a sketch knows no level: `flat_out`
    has it refill at each charger's full power.
    """
    if (resource := equations.resource) is None:
        return route
    state = next(state for state in equations.states if state.name == resource.state)
    refill, h = route.trajectory[resource.refill].copy(), np.diff(route.t)
    for stay in route.stays if flat_out else ():
        if isinstance(stay.region, Charger):
            refill[stay.first : stay.last] = stay.region.power
    drain = step_integrals(equations, route, equations.vehicle.power) / resource.capacity
    level = np.full(len(route.t), state.high if state.start is None else state.start, float)
    for step in range(route.steps):
        if refill[step]:
            room = (state.high - level[step] + drain[step]) * resource.capacity / h[step]
            refill[step] = np.clip(room, 0, refill[step])
        level[step + 1] = level[step] - drain[step] + refill[step] * h[step] / resource.capacity
    refill[-1] = refill[-2]
    columns = route.trajectory | {resource.state: level, resource.refill: refill}
    return replace(route, trajectory=columns)
