"""Zones, the fence and chargers."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

EAST = [(10, 1, 0)]
FAR_END = {"end": {"at": [10, 0]}}
EV = {
    "preset": "yard_ev",
    "drag_area": 0,
    "rolling": 0,
    "base_power": 0,
    "battery_wh": 1,
    "start_soc": 0.5,
}
DRIVE = [(1, 1, 0, 0), (1, -1, 0, 0)]  # to x = 1
CHARGER = {"name": "plug", "at": [1, 0], "power": 100}


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


@pytest.mark.parametrize(
    ("zone", "entered"),
    [
        ({"at": [5, 1], "radius": 1}, False),
        ({"at": [5, 1], "radius": 1.0001}, True),
        ({"at": [5.0012, 0], "radius": 1e-4}, True),
        ({"at": [5, 1], "axes": [1.001, 0.1], "rotation": 90}, True),
        ({"at": [5, 1], "axes": [1.001, 0.1]}, False),
        ({"polygon": box(2, 0, 8, 1)}, False),
        ({"polygon": box(5.0011, -1, 5.0012, 1)}, True),
        ({"polygon": box(-2, -2, 12, 2), "holes": [box(-1, -1, 11, 1)]}, False),
        ({"at": [5, 0], "radius": 1, "active": [6, 9]}, False),
        ({"at": [5, 0], "radius": 1, "active": [5.999, 9]}, True),
        ({"at": [5, 0], "radius": 1, "velocity": [0, 1]}, False),
        ({"at": [5, -500], "radius": 0.01, "velocity": [0, 100]}, True),
        ({"at": [5, 4], "radius": 0.1, "orbit": {"about": [5, 2], "period": 10}}, True),
        ({"at": [5, 4], "radius": 0.1, "track": [[0, 5, 4], [4, 5, 0]]}, True),
    ],
)
def test_zones_bind_between_the_nodes(tour, zone, entered):
    faults = tour(EAST, zone=[zone | {"name": "Z"}], **FAR_END).faults
    assert faults == [("zone", "Z")] * entered


def test_the_room_left_to_a_zone_is_its_distance_less_the_clearance(tour):
    @settings(max_examples=25, deadline=None, derandomize=True)
    @given(x=st.floats(2, 8), y=st.floats(0.1, 2), clearance=st.floats(0.01, 0.5))
    def holds(x, y, clearance):
        vehicle = {"type": "point", "max_speed": 1, "clearance": clearance}
        report = tour(EAST, vehicle=vehicle, zone=[{"at": [x, y], "radius": 0.5}], **FAR_END).report
        room = y - 0.5 - clearance
        assert next(m.room for m in report.margins if m.unit == "m") == approx(room, abs=1e-4)
        assert report.ok == (room > 0) or abs(room) < 1e-5

    holds()


@pytest.mark.parametrize(("depth", "faults"), [(0, []), (-0.001, [("fence", "fence")])])
def test_a_spike_of_the_fence(tour, depth, faults):
    fence = [[-1, -1], [11, -1], [11, 1], [5.1, 1], [5.0013, depth], [4.9, 1], [-1, 1]]
    assert tour(EAST, fence={"polygon": fence}, **FAR_END).faults == faults


def test_a_stop_at_a_charger_is_reported_with_its_energy(tour):
    report = tour([*DRIVE, (5, 0, 0, 100)], vehicle=EV, charger=[CHARGER]).report
    assert report.ok
    (refill,) = report.refills
    assert (refill.charger, refill.enter, refill.leave) == ("plug", approx(2), approx(7))
    assert refill.energy == approx(500)
    assert report.totals["energy"] == approx(350 / 0.8 - 350 * 0.5)


@pytest.mark.parametrize(
    "steps",
    [
        [*DRIVE, (5, 0, 0, 101)],
        [(5, 0, 0, 100), *DRIVE],
        [DRIVE[0], (1, -1, 0, 100)],
    ],
    ids=["too fast", "elsewhere", "moving"],
)
def test_forbidden_charging(tour, steps):
    charger = CHARGER | {"radius": 0.6}
    assert tour(steps, vehicle=EV, charger=[charger]).faults == [("charge", "charge")]


def test_the_reserve_holds_although_braking_restores_it(tour):
    drive = tour(DRIVE, vehicle=EV | {"reserve_soc": 0.4})
    assert drive.trajectory["soc"][-1] > 0.4
    assert drive.faults == [("limit", "soc")]


@pytest.mark.parametrize(("least", "ok"), [(5, True), (5.01, False)])
def test_the_integral_of_charge(tour, least, ok):
    assert tour([(10, 0, 0, 0)], vehicle=EV | {"min_soc_integral": least}).report.ok == ok
