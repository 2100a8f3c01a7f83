import cmath
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from missionplan.search.kernels import records
from missionplan.search.kernels.dubins import exact_word
from missionplan.search.kernels.inertial import exact_dash
from missionplan.search.roadmap import Roadmap
from missionplan.search.tracing import paths

places = st.complex_numbers(min_magnitude=0.1, max_magnitude=10)
courses = st.floats(0, math.tau).map(lambda angle: cmath.exp(1j * angle))


def rules(speed, accel, boxed=False):
    record = np.zeros(1, records.RULES)[0]
    record["speed"], record["accel"], record["boxed"] = speed, accel, boxed
    return record


@given(places)
def test_a_dash_from_rest_to_rest_takes_the_bang_bang_time(way):
    expected = abs(way) / 2 + 2 if abs(way) > 4 else 2 * math.sqrt(abs(way))
    assert exact_dash(rules(2, 1), way, 0j, 0j)[0] == pytest.approx(expected, rel=2e-3)


def test_limits_by_axis_leave_the_longer_axis_to_decide():
    assert exact_dash(rules(1, 1, boxed=True), 10 + 4j, 0j, 0j)[0] == pytest.approx(11, rel=2e-3)


@given(places, courses, courses)
def test_a_curved_leg_ends_in_the_pose_asked_for(way, first, last):
    path = paths.arcs(paths.Mark(0j, first), exact_word(way, first, last, 1.5), 1.5)
    assert path[-1].at == pytest.approx(way, abs=1e-6)
    assert path[-1].course == pytest.approx(last, abs=1e-6)
    assert abs(way) - 1e-6 <= paths.length_of(path) <= abs(way) + 1.5 * (2.7 * math.pi + 2)


@given(places, courses, courses)
def test_a_curved_leg_is_as_long_flown_backwards(way, first, last):
    def length(*leg):
        return paths.length_of(paths.arcs(paths.Mark(0j, 1), exact_word(*leg, 1.0), 1.0))

    assert length(way, first, last) == pytest.approx(length(-way, -last, -first), abs=1e-6)


def test_the_way_round_a_wall_takes_its_nearer_end():
    roadmap = Roadmap(shapely.box(-20, -20, 20, 20) - shapely.box(4, -6, 5, 3), 1e-6)
    assert roadmap.way(0j, 10 + 0j) == [4 + 3j, 5 + 3j]
    assert roadmap.way(0j, 10j) == []
