from pathlib import Path
from threading import Event

import missionplan_boat
import pytest

from missionplan import Mission, Registry, load_mission, plan, sample
from missionplan.testing import conformance

REGISTRY = Registry(missionplan_boat)
MISSION = Path(__file__).parents[1] / "mission.toml"


@pytest.mark.parametrize("check", conformance(missionplan_boat), ids=str)
def test_conformance(check):
    check()


def test_in_midstream_the_current_adds_to_the_speed():
    trip = {"vehicle": "boat", "start": {"at": [0, 0]}, "end": {"anywhere": True}}
    mission = Mission.from_dict(trip | {"target": [{"at": [450, 0]}]})
    assert plan(mission, registry=REGISTRY, workers=1).cost == pytest.approx(450 / 4.5, rel=1e-3)


def test_it_comes_back_through_slack_water():
    mission, stop = load_mission(MISSION, registry=REGISTRY), Event()
    result = plan(
        mission, registry=REGISTRY, stop=stop, on_progress=lambda p: p.plan and stop.set()
    )
    assert result.status == "complete"
    assert abs(sample(result, registry=REGISTRY)["y"]).max() > 60
    assert result.cost < 0.6 * (442 / (3 + 2) + 442 / (3 - 2))
