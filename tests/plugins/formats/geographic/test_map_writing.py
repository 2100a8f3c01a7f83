import io
import json
import zipfile
from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

from missionplan import MissionError, Plan, geometry, lay_out, load_mission, sample
from missionplan.files.writing import export

MARKUP = "<b>R&D</b> ]]> 東京"


@pytest.fixture
def full_mission(site):
    return site.mission(
        name=MARKUP,
        variant="orienteering",
        budget={"time": 900},
        start={"at": site(0, 0), "time": [0, 60]},
        end={"at": site(10, 0), "radius": 5},
        target=[
            {"name": MARKUP, "at": site(100, 0), "dwell": 2, "window": [[0, 50], [80, 90]]},
            {"name": "home", "at": site(0, 100), "radius": 20, "score": 3, "required": True},
            {"name": "oval", "at": site(100, 100), "axes": [30, 10], "rotation": 40},
            {"name": "field", "polygon": site.box(200, 0, 300, 80), "swath": 15},
            {"name": "boat", "at": site(50, 50), "orbit": {"about": site(60, 60), "period": 90}},
        ],
        zone=[
            {"name": "disc", "at": site(-90, 0), "radius": 30, "active": [0, 60]},
            {
                "name": "ring",
                "polygon": site.box(0, -90, 90, -20),
                "holes": [site.box(20, -60, 40, -40)[::-1]],
            },
        ],
        fence={"name": "range", "at": site(0, 0), "radius": 900},
    )


@pytest.mark.parametrize("ending", ["geojson", "kml", "kmz", "gpx"])
def test_a_mission_survives_the_round_trip(tmp_path, full_mission, ending):
    (path := tmp_path / f"map.{ending}").write_bytes(export(Plan(full_mission, "none"), path).data)
    back = load_mission(path)
    by_name = {
        "targets": tuple(
            sorted(back.targets, key=lambda t: [u.name for u in full_mission.targets].index(t.name))
        )
    }
    assert back.model_copy(update=by_name).to_dict() == full_mission.to_dict()


@pytest.mark.parametrize("ending", ["geojson", "kml", "gpx"])
def test_the_tour_is_not_read_back_as_places(tmp_path, any_site, grazing_plan, ending):
    plan = grazing_plan(any_site)
    (path := tmp_path / f"map.{ending}").write_bytes(export(plan, path).data)
    before, after = (lay_out(mission).mission for mission in (plan.mission, load_mission(path)))
    regions = [(*m.targets, *m.zones, m.fence) for m in (before, after)]
    for one, other in zip(*regions, strict=True):
        assert geometry.outline(one).hausdorff_distance(geometry.outline(other)) < 0.05


def test_a_redrawn_disc_is_read_as_it_is_drawn(read, full_mission):
    document = json.loads(export(Plan(full_mission, "none"), "a.geojson").data)
    [disc] = [f for f in document["features"] if f["properties"]["name"] == "disc"]
    disc["geometry"]["coordinates"][0][5][1] += 0.0002
    assert "radius" not in read("a.geojson", json.dumps(document))[0]["zone"][0]


def test_geojson_is_cut_at_the_antimeridian_and_wound_by_the_right_hand(any_site, grazing_plan):
    features = json.loads(export(grazing_plan(any_site), "a.geojson").data)["features"]
    parts = shapely.get_parts([shapely.geometry.shape(f["geometry"]) for f in features])
    assert all(
        -180 <= part.bounds[0] <= part.bounds[2] < part.bounds[0] + 1 <= 181 for part in parts
    )
    assert all(part.exterior.is_ccw for part in parts if part.geom_type == "Polygon")
    tour = features[-1]
    assert np.hstack(tour["properties"]["coordTimes"]).size == shapely.get_num_coordinates(
        shapely.geometry.shape(tour["geometry"])
    )


def test_the_timed_track_is_where_the_plan_is_and_out_of_the_zones(site, grazing_plan):
    plan, epoch = grazing_plan(site), "2031-05-17T09:30:00+02:00"
    packed = export(plan, "a.kmz", {"epoch": epoch}).data
    track = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(packed)).read("doc.kml")).find(
        ".//{*}Track"
    )
    start = datetime.fromisoformat(epoch)
    t = [(datetime.fromisoformat(e.text) - start).total_seconds() for e in track.findall("{*}when")]
    layout = lay_out(plan.mission)
    xy = layout.projection.to_xy([e.text.split()[1::-1] for e in track.findall("{*}coord")])
    times = np.linspace(0, plan.totals["time"], 20_000)
    drawn, flown = (
        np.c_[np.interp(times, t, xy[:, 0]), np.interp(times, t, xy[:, 1])],
        sample(plan, times),
    )
    assert np.hypot(*(drawn - np.c_[flown["x"], flown["y"]]).T).max() < 0.5
    assert min(geometry.gap(zone, drawn).min() for zone in layout.mission.zones) > 0


def test_names_stay_text_in_kml_and_its_balloons(full_mission):
    root = ElementTree.fromstring(export(Plan(full_mission, "none"), "a.kml").data)
    [mark] = [m for m in root.findall(".//{*}Placemark") if m.findtext("{*}name") == MARKUP]
    assert "&lt;b&gt;R&amp;D" in mark.findtext("{*}description")


def test_gpx_keeps_the_order_of_its_schema(site, grazing_plan):
    root = ElementTree.fromstring(export(grazing_plan(site), "a.gpx").data)
    tags = [child.tag.removeprefix("{http://www.topografix.com/GPX/1/1}") for child in root]
    assert tags == ["metadata", *["wpt"] * 3, *["trk"] * 5]


@pytest.mark.parametrize("ending", ["geojson", "kml", "gpx", "plan", "waypoints"])
def test_metres_cannot_go_on_a_map(triangle_plan, ending):
    with pytest.raises(MissionError, match="needs latitudes and longitudes"):
        export(triangle_plan, f"a.{ending}")
