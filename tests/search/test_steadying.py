import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from missionplan import Mission
from missionplan.problem import assemble
from missionplan.problem.deadline import Deadline
from missionplan.search.chart import Chart, Tuning
from missionplan.search.runs import Run
from missionplan.search.tracing import trace
from missionplan.verify import check

MASS = {"type": "double_integrator", "max_speed": 3.0, "max_accel": 1.0}
ZONES = [{"at": [10, 8], "radius": 5}, {"polygon": [[-15, -9], [-2, -4], [-3, -14]]}]
ENDS = {
    "round trip": {"start": {"at": [0, 0]}},
    "open": {"start": {"at": [0, 0]}, "end": {"anywhere": True}},
    "loop": {},
}


def steadied(seed, vehicle=MASS, dwell=0.0, **keys):
    places = np.random.default_rng(seed).uniform(-25, 25, (15, 2)).tolist()
    targets = [{"at": at, "radius": 1, "dwell": dwell * (k % 2)} for k, at in enumerate(places)]
    problem = assemble(Mission.from_dict({"vehicle": vehicle, "target": targets} | keys))
    chart = Chart(problem, problem.mission.zones)
    anchor = next(site for site, place in enumerate(chart.places) if place.reachable)
    tour = Run(chart, Tuning(3.0, anchor=anchor), (seed,), 0.03).perform(Deadline())[0]
    return tour, check(problem, trace(tour, steady=True).trajectory)


@settings(max_examples=30)
@given(
    seed=st.integers(0, 1000),
    change=st.sampled_from([{}, {"norm": "linf"}, {"wind": [1, -0.5]}, {"clearance": 0.5}]),
    dwell=st.sampled_from([0.0, 2.0]),
    zones=st.sampled_from([[], ZONES]),
    ends=st.sampled_from(list(ENDS)),
)
def test_a_steadied_tour_is_flyable_without_a_solve(seed, change, dwell, zones, ends):
    tour, report = steadied(seed, MASS | change, dwell, zone=zones, **ENDS[ends])
    assert report.faults == ()
    assert len(report.unserved) <= tour.lacking


@pytest.mark.parametrize("seed", range(3))
def test_in_the_open_steadying_costs_little(seed):
    tour, report = steadied(seed, **ENDS["round trip"])
    assert report.cost == pytest.approx(tour.cost, rel=0.03)
