import numpy as np
import pytest

from missionplan import Mission
from missionplan.control import mesh, optimiser
from missionplan.control.equations import Equations
from missionplan.control.transcription import Caution
from missionplan.problem import assemble
from missionplan.problem.deadline import Deadline
from missionplan.search.annealer import Annealer
from missionplan.search.chart import Chart, Tuning
from missionplan.search.runs import Run
from missionplan.search.tracing import trace
from missionplan.verify import check
from missionplan_solvers import Casadi, Gekko


def sketched(count, start=True, **keys):
    places = np.random.default_rng(1).uniform(-8, 8, (count, 2)).tolist()
    table = {
        "vehicle": {"type": "double_integrator", "max_speed": 1.0, "max_accel": 1.0},
        "target": [{"at": at, "radius": 0.4} | keys for at in places],
    }
    problem = assemble(Mission.from_dict(table | ({"start": {"at": [0, 0]}} if start else {})))
    tour = Run(Chart(problem, ()), Tuning(1.0), (0,), 0.1).perform(Deadline())[0]
    equations = Equations(problem)
    return equations, mesh.prepared(equations, trace(tour))


def solved(equations, route, solver=None):
    def solve(program):
        return (solver or Casadi()).solve(program).point

    route = optimiser.Optimiser(equations, solve, Caution()).optimise(route)
    report = check(equations.problem, route.trajectory)
    assert report.ok and not report.unserved, report
    return route, report.cost


@pytest.mark.parametrize("engine", ["IPOPT", "APOPT"])
def test_gekko_agrees_with_casadi(engine):
    equations, route = sketched(4, dwell=0.3)
    cost = solved(equations, route, Gekko(engine=engine))[1]
    assert cost == pytest.approx(solved(equations, route)[1], rel=1e-3)


def test_a_finer_mesh_flies_the_same_and_then_does_better():
    equations, route = sketched(4)
    route, cost = solved(equations, route)
    finer = mesh.refined(equations, route)
    assert finer.steps > route.steps
    assert check(equations.problem, mesh.divided(equations, route, [3] * route.steps).trajectory).ok
    assert cost * 0.99 < solved(equations, finer)[1] < cost


@pytest.mark.parametrize(
    "keys", [{}, {"start": False}, {"velocity": [0.02, 0.01]}], ids=["plain", "loop", "moving"]
)
def test_windows_come_close_to_one_whole_solve(keys, monkeypatch):
    equations, route = sketched(24, **keys)
    whole = solved(equations, route)[1]
    monkeypatch.setattr(optimiser, "WINDOW", 30)
    monkeypatch.setattr(optimiser, "WHOLE", 30)
    assert solved(equations, route)[1] == pytest.approx(
        whole, rel=0.02 if "velocity" in keys else 0.005
    )


def test_only_the_changes_are_solved_and_only_those_that_pay_are_kept():
    ring = 30 * np.exp(2j * np.pi * np.arange(1, 24) / 24) - 30
    table = {
        "vehicle": {"type": "double_integrator", "max_speed": 2.0, "max_accel": 1.0},
        "start": {"at": [0, 0]},
        "target": [{"name": str(k), "at": [z.real, z.imag]} for k, z in enumerate(ring)],
    }
    equations, sizes = Equations(assemble(Mission.from_dict(table))), []

    def with_swap(first):
        order = list(range(len(ring)))
        order[first : first + 2] = first + 1, first
        annealer = Annealer(Chart(equations.problem, ()), Tuning(2.0), (0,))
        annealer.build(order, fill=False)
        annealer.polish(24)
        return mesh.prepared(equations, trace(annealer.current()))

    def solve(program):
        sizes.append(len(program.guess))
        return Casadi().solve(program).point

    improver = optimiser.Optimiser(equations, solve, Caution())
    base = improver.optimise(with_swap(4))
    better = improver.improve(base, with_swap(16))
    assert len(sizes) == 3 and max(sizes[1:]) < sizes[0] / 2
    assert [stay.region.name for stay in better.stays] == list(map(str, range(len(ring))))
    report = check(equations.problem, better.trajectory)
    assert report.ok and not report.unserved
    assert report.cost == pytest.approx(solved(equations, better)[1], rel=1e-3)
    assert improver.improve(better, with_swap(10)) is None


def test_the_equations_are_sorted_by_how_a_step_must_treat_them():
    table = {"vehicle": {"preset": "quadcopter"}, "target": [{"at": [90, 0]}]}
    drone = Equations(assemble(Mission.from_dict(table)))
    assert drone.constants == {"z": 40.0, "vz": 0.0, "az": 0.0}
    car = Equations(assemble(Mission.from_dict(table | {"vehicle": {"preset": "yard_ev"}})))
    assert (car.polynomial, car.coupled, car.motion) == ({"yaw", "speed"}, set(), {"speed"})
