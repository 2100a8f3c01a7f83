"""What a vehicle's equations are like, found by running them on symbols."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from missionplan.algebra.expression import Unknowns, Value, derivative, equals, is_symbolic, leaves
from missionplan.interfaces.vehicle import Signals
from missionplan.mission.plan import Trajectory
from missionplan.problem import Problem

HIGHEST_DEGREE = 3


def time_derivatives(value: Value, rates: Mapping[Value, Value], most: int) -> list[Value] | None:
    """A value's derivatives up to the last that is not 0; None if there are more than `most`."""
    found: list[Value] = []
    while not equals(value := derivative(value, rates), 0):
        if len(found) == most:
            return None
        found.append(value)
    return found


class Equations:
    """Sorts the signals by how a step must treat them.

    `constants` never vary. With the controls held, `polynomial` states are integrated exactly.
    Of the others, the `coupled` ones feed back into the dynamics. `motion` states are 0 at rest.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.vehicle = problem, problem.vehicle
        self.resource = self.vehicle.resource()
        self.drained = self.resource.state if self.resource else None
        self.constants: dict[str, float] = {}
        self._find_constants()
        self.states = [s for s in problem.states if s.name not in self.constants]
        self.controls = [s for s in problem.controls if s.name not in self.constants]
        s = self._symbols()
        dynamics, rates = self.vehicle.dynamics(s), self.rates(s)
        self.polynomial = {
            state.name
            for state in self.states
            if time_derivatives(getattr(s, state.name), rates, HIGHEST_DEGREE) is not None
        }
        self.inputs = {state.name: self._names(s, dynamics[state.name]) for state in self.states}
        self.coupled = set().union(*self.inputs.values()) & set(self.inputs) - self.polynomial
        self.motion = {
            state.name
            for state in self.states
            if state.start == state.end == 0 and state.name not in ("x", "y")
        }
        self.label_inputs = self._names(s, *self.vehicle.label(s))
        costs = [problem.cost, *(budget.cost for budget in problem.budgets)]
        felt = self._names(s, *dynamics.values(), *(cost.rate(self.vehicle, s) for cost in costs))
        self.varies_with_place = bool(felt & {"x", "y", "t"})

    def _find_constants(self) -> None:
        """A signal with no room between its bounds is constant, and so its rate is 0."""
        signals = (*self.problem.states, *self.problem.controls)
        s = self._symbols()
        dynamics = self.vehicle.dynamics(s)
        pending = [(signal.name, signal.low) for signal in signals if signal.low == signal.high]
        while pending:
            name, value = pending.pop()
            self.constants[name] = float(value)
            pending += [(n, 0.0) for n, symbol in vars(s).items() if symbol is dynamics.get(name)]

    def _symbols(self) -> Signals:
        names = ["t", *(signal.name for signal in (*self.problem.states, *self.problem.controls))]
        symbols = {name: Unknowns(np.array([k])) for k, name in enumerate(names)}
        return Signals(**symbols | self.constants)

    @staticmethod
    def _names(s: Signals, *values: Value) -> set[str]:
        used = {leaf for value in values for leaf in leaves(value)}
        return {name for name, signal in vars(s).items() if used.intersection(leaves(signal))}

    def is_plain(self, s: Signals, rate: Value) -> bool:
        """Whether a rate reads only controls and polynomial states, and not the place or time."""
        read = self._names(s, rate) - {control.name for control in self.controls}
        return read <= self.polynomial - {"x", "y"}

    def rates(self, s: Signals) -> dict[Value, Value]:
        """The rate of change of each symbol that has one."""
        dynamics = self.vehicle.dynamics(s)
        rates = {getattr(s, state.name): dynamics[state.name] for state in self.states}
        return {symbol: rate for symbol, rate in rates.items() if is_symbolic(symbol)} | {s.t: 1.0}

    def fly(self, trajectory: Trajectory, rows: np.ndarray, dt: np.ndarray) -> Trajectory:
        """The signals `dt` after some nodes, by a few steps of Runge-Kutta."""
        now, h = {name: column[rows] for name, column in trajectory.items()}, dt / 4
        names = [state.name for state in self.states]
        for _ in range(4):
            slopes = [self.vehicle.dynamics(Signals(**now))]
            for share in (0.5, 0.5, 1.0):
                ahead = {name: now[name] + share * h * slopes[-1][name] for name in names}
                ahead["t"] = now["t"] + share * h
                slopes.append(self.vehicle.dynamics(Signals(**now | ahead)))
            a, b, c, d = slopes
            now |= {n: now[n] + h * (a[n] + 2 * b[n] + 2 * c[n] + d[n]) / 6 for n in names}
            now["t"] = now["t"] + h
        return now
