import tomllib
from pathlib import Path

import missionplan_noise
import numpy as np
import pytest

from missionplan import Mission, Registry, plan, sample
from missionplan.testing import conformance

REGISTRY = Registry(missionplan_noise)
MISSION = Path(__file__).parents[1] / "mission.toml"


@pytest.mark.parametrize("check", conformance(missionplan_noise), ids=str)
def test_conformance(check):
    check()


def closest_pass(result, x, y):
    flown = sample(result, registry=REGISTRY)
    return np.hypot(flown["x"] - x, flown["y"] - y).min()


def test_the_route_bends_round_the_farm():
    keys = tomllib.loads(MISSION.read_text())
    quiet, quick = (
        plan(Mission.from_dict(keys | {"cost": cost}), registry=REGISTRY, workers=1)
        for cost in (keys["cost"], "time")
    )
    assert closest_pass(quick, 300, 10) < 30
    assert closest_pass(quiet, 300, 10) > 100
    assert quiet.totals["time"] > quick.totals["time"]


def test_places_follow_the_mission_s_coordinates():
    trip = {
        "coordinates": "latlon",
        "vehicle": {"type": "point", "max_speed": 10},
        "cost": {"type": "noise", "places": [[47.002, 8.0001]]},
        "start": {"at": [47, 8]},
        "target": [{"at": [47.004, 8]}],
    }
    result = plan(Mission.from_dict(trip), registry=REGISTRY, workers=1)
    assert closest_pass(result, 7.6, 0) > 100  # the plane's origin lies midway
