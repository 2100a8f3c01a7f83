"""Files of format 1, as users have them, open for good. Add to `frozen/`, and never edit it."""

import json
import tomllib
from pathlib import Path

import pytest

from missionplan import MissionError, load_mission, load_plan, verify_plan

FROZEN = Path(__file__).with_name("frozen")


@pytest.mark.parametrize("path", sorted(FROZEN.glob("*.toml")), ids=lambda path: path.name)
def test_a_mission_opens_with_every_value_kept(path):
    written, opened = tomllib.loads(path.read_text()), load_mission(path).to_dict()
    for key in written.keys() & {"variant", "cost"}:
        written[key] = {"type": written[key]} if isinstance(written[key], str) else written[key]
    assert opened == written


@pytest.mark.parametrize("path", sorted(FROZEN.glob("*.json")), ids=lambda path: path.name)
def test_a_plan_opens_verifies_and_is_saved_with_the_same_keys(path):
    written, plan = json.loads(path.read_text()), load_plan(path)
    report = verify_plan(plan)
    assert report.ok, report.faults
    assert report.totals == pytest.approx(written["totals"], rel=1e-3)
    assert plan.mission == load_mission(path.with_suffix(".toml"))
    assert {key: plan.to_dict()[key] for key in written} == written


def test_a_plan_may_gain_keys_but_not_a_newer_format(tmp_path):
    keys, path = json.loads((FROZEN / "charging-1.json").read_text()), tmp_path / "plan.json"
    keys["visits"][0]["weather"] = keys["weather"] = "fine"
    path.write_text(json.dumps(keys))
    assert load_plan(path).order == ("shed",)
    path.write_text(json.dumps(keys | {"format": 2}))
    with pytest.raises(MissionError, match="Upgrade"):
        load_plan(path)
