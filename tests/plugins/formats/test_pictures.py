"""What the pictures show. An SVG's text says so most plainly."""

from pathlib import Path
from xml.etree import ElementTree

import matplotlib.image
import numpy as np
import pytest

from missionplan import Plan, Registry, hookimpl, load_mission, load_plan, save
from missionplan.files.examples import examples
from missionplan_vehicles.point import Point

SAVED = Path(__file__).parents[2] / "files" / "frozen"
ROUND = [(0, 0), (3, 0), (3, 4), (0, 0)]


@pytest.fixture
def words_in(tmp_path):
    def drawn(what, **keywords):
        save(what, tmp_path / "plan.svg", **keywords)
        texts = ElementTree.parse(tmp_path / "plan.svg").iterfind(".//{*}text")
        return [text.text for text in texts]

    return drawn


def test_targets_are_numbered_in_the_order_of_the_tour(mission_file, plan_through, words_in):
    words = words_in(plan_through(load_mission(mission_file), ROUND[::-1]))
    assert {"Two sites", "1 · well", "2 · mast", "start and end"} <= set(words)
    assert "look point" not in words


def test_skipped_targets_and_motion_are_shown(mission_file, plan_through, words_in):
    more = {"target": [{"name": "boat", "at": [1, 3], "radius": 0.2, "velocity": [-0.1, 0]}]}
    words = words_in(plan_through(load_mission(mission_file, more), ROUND))
    assert {"boat", "left out", "own motion"} <= set(words)
    assert any(text.startswith("Partial plan: 2 of 3") for text in words)


def test_charging_stops_and_the_battery_are_shown(words_in):
    words = words_in(load_plan(SAVED / "charging-1.json"))
    assert {"charging stop", "charge", "100%"} <= set(words)
    assert any(text.startswith("post +") and text.endswith(" Wh") for text in words)


def test_a_cameras_look_point_is_shown(words_in):
    words = words_in(load_plan(SAVED / "looking-1.json"))
    assert {"look point", "line of sight", "metres north of 33.89950° S"} <= set(words)


def test_names_stay_text(mission_file, plan_through, words_in):
    name = "<b>$\\frac$ & 塔"
    mission = load_mission(mission_file, overrides={"target.1.name": f"{name}\x07"})
    assert f"1 · {name} " in words_in(plan_through(mission, ROUND))


def test_far_zones_do_not_change_the_picture(mission_file, plan_through, tmp_path):
    far = {"zone": [{"at": [9000, 0], "radius": 50}]}
    for name, inputs in (("a.svg", [mission_file]), ("b.svg", [mission_file, far])):
        save(plan_through(load_mission(*inputs), ROUND), tmp_path / name)
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_a_png_has_the_size_asked_for_and_a_path_on_it(triangle_plan, tmp_path):
    save(triangle_plan, tmp_path / "plan.png", options={"dpi": 40})
    pixels = matplotlib.image.imread(tmp_path / "plan.png")
    orange = np.abs(pixels[:, :330, :3] - (0.96, 0.54, 0.08)).max(axis=2) < 0.2
    assert pixels.shape[1] == 380
    assert orange.sum() > 100


@pytest.mark.parametrize("name", ["latlon", "moving", "patrol", "yard_ev"])
def test_a_mission_with_no_plan_is_still_drawn(name, words_in):
    mission = load_mission(examples()[name])
    assert {"No plan was found", mission.targets[0].name} <= set(words_in(Plan(mission, "none")))


def test_a_vehicle_of_the_callers_own_registry_is_drawn(triangle_plan, words_in):
    class Walker(Point):
        name = "walker"

    class Plugin:
        @hookimpl
        def missionplan_vehicles(self):
            return [Walker]

    keys = triangle_plan.to_dict()
    keys["mission"]["vehicle"]["type"] = "walker"
    assert "1 · mast" in words_in(Plan.from_dict(keys), registry=Registry(Plugin()))
