"""The reference pages are complete, and what they show works."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import missionplan
from missionplan import Mission, Registry, load_mission, load_plan
from missionplan.cli import arguments, batch
from missionplan.files.examples import examples
from missionplan.mission import plan, schema

DOCS = Path(__file__).parent.parent / "docs"
REGISTRY = Registry()


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def unmentioned(names, text):
    return {name for name in names if not re.search(rf"`{re.escape(name)}[` (]", text)}


def test_every_mission_key_is_described():
    tables = (Mission, schema.Target, schema.Zone, schema.Charger, schema.Start, schema.End)
    keys = {field.alias or name for table in tables for name, field in table.model_fields.items()}
    assert not unmentioned(keys, page("mission-format"))


def test_every_variant_and_cost_is_described():
    kinds = [*REGISTRY.all("variant").values(), *REGISTRY.all("cost").values()]
    names = {name for kind in kinds for name in (kind.name, *kind.model_fields)}
    assert not unmentioned(names, page("variants"))


@pytest.mark.parametrize("kind", REGISTRY.all("vehicle").values(), ids=REGISTRY.all("vehicle"))
def test_each_vehicles_table_is_true_and_complete(kind):
    section = page("vehicles").partition(f"## `{kind.name}`")[2].partition("\n## ")[0]
    rows = [[cell.strip(" `") for cell in row.split("|")[1:-1]] for row in section.splitlines()]
    header, _, *body = filter(None, rows)
    table = {row[0]: dict(zip(header, row, strict=True)) for row in body}
    assert table.keys() == kind.model_fields.keys()
    for name, field in kind.model_fields.items():
        row = table[name]
        assert row["unit"] == field.json_schema_extra["unit"]
        assert (row["default"] == "required") == field.is_required()
        values = {preset: values.get(name) for preset, values in kind.presets.items()}
        values |= {} if field.is_required() else {"default": field.default}
        for column, value in values.items():
            assert json.loads(row[column] or "null") == json.loads(json.dumps(value)), name


def test_every_preset_has_an_example_and_every_example_a_mention():
    presets = {name for kind in REGISTRY.all("vehicle").values() for name in kind.presets}
    assert all(load_mission(name).vehicle["preset"] == name for name in presets)
    assert not unmentioned(examples(), page("vehicles") + page("variants") + page("mission-format"))


def test_every_plan_key_is_described(triangle_plan):
    records = (plan.Visit, plan.Refill, plan.Skipped, plan.Margin)
    keys = {*triangle_plan.to_dict(), *(key for kind in records for key in kind.__annotations__)}
    assert not unmentioned(keys, page("plan-file"))


def test_every_flag_is_described():
    actions = [*arguments.build_parser()._actions, *batch.build_parser()._actions]
    flags = {action.option_strings[-1] for action in actions if action.option_strings}
    assert not unmentioned(flags, page("command-line"))


def test_every_public_name_is_described():
    assert not unmentioned(missionplan.__all__, page("python-api"))


@pytest.mark.parametrize("name", ["mission-format", "variants", "vehicles"])
def test_toml_snippets_are_valid(name):
    base = {"vehicle": {"preset": "quadcopter"}, "target": [{"at": [9, 9]}]}
    missions = [load_mission(base | tomllib.loads(block)) for block in blocks(name, "toml")]
    assert missions


def test_python_snippets_run(tmp_path):
    for block in blocks("python-api", "python"):
        (tmp_path / "snippet.py").write_text(block)
        subprocess.run([sys.executable, "snippet.py"], cwd=tmp_path, check=True, timeout=600)
    assert load_plan(tmp_path / "plan.json").status == "complete"
    assert len(load_mission(tmp_path / "pylons.toml").targets) == 5
