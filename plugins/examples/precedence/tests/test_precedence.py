from pathlib import Path

import missionplan_precedence
import pytest

from missionplan import MissionError, Registry, load_mission, plan
from missionplan.testing import conformance

REGISTRY = Registry(missionplan_precedence)
MISSION = Path(__file__).parents[1] / "mission.toml"


@pytest.mark.parametrize("check", conformance(missionplan_precedence), ids=str)
def test_conformance(check):
    check()


def test_parcels_are_fetched_before_they_are_delivered():
    result = plan(load_mission(MISSION, registry=REGISTRY), registry=REGISTRY, workers=1)
    assert result.status == "complete"
    left = {visit.target: visit.leave for visit in result.visits}
    entered = {visit.target: visit.enter for visit in reversed(result.visits)}
    assert entered["pharmacy"] < left["clinic"]
    assert entered["bakery"] < left["school"]


def test_a_circle_is_refused(tmp_path):
    circular = tmp_path / "mission.toml"
    circular.write_text(MISSION.read_text().replace('"bakery", "school"', '"clinic", "pharmacy"'))
    with pytest.raises(MissionError, match="circle"):
        load_mission(circular, registry=REGISTRY)
