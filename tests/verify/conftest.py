"""Builds trajectories by hand, with an integrator other than the check's."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from missionplan import Mission, Signals
from missionplan.problem import assemble
from missionplan.verify import check


class Tour:
    """A mission's keys and the flight of some steps, each a duration and the held controls."""

    def __init__(self, steps, first=None, **keys):
        keys = {"vehicle": {"type": "point", "max_speed": 1}, "start": {"at": [0, 0]}} | keys
        usual = {"end": {"anywhere": True}, "target": [{"at": [0, 0], "score": 0}]}
        self.mission = Mission.from_dict(usual | keys)
        self.problem = problem = assemble(self.mission)
        states = [state.name for state in problem.states]
        controls = [control.name for control in problem.controls]
        first = (
            {"t": 0} | {state.name: state.start or 0 for state in problem.states} | (first or {})
        )
        rows = [[first[name] for name in ("t", *states)]]

        def slope(t, y, *held):
            s = Signals(t=t, **dict(zip(states + controls, [*y, *held], strict=True)))
            return [problem.vehicle.dynamics(s)[name] for name in states]

        for duration, *held in steps:
            t, *y = rows[-1]
            flown = solve_ivp(
                slope, (t, t + duration), y, "DOP853", args=held, rtol=1e-12, atol=1e-12
            )
            rows.append([t + duration, *flown.y[:, -1]])
        table = np.c_[rows, np.array([*steps, steps[-1]], float)[:, 1:]]
        self.trajectory = dict(zip(["t", *states, *controls], table.T.copy(), strict=True))

    @property
    def report(self):
        return check(self.problem, self.trajectory)

    @property
    def faults(self):
        return [(fault.kind, fault.name) for fault in self.report.faults]


@pytest.fixture
def tour():
    return Tour
