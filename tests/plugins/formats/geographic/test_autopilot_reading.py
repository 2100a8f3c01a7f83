import json

import pytest
import shapely

from missionplan import MissionError, load_mission


def item(command, *first, at=(0, 0), frame=3):
    params = [*first, *[0] * (4 - len(first)), *at, 30]
    return {"type": "SimpleItem", "command": command, "frame": frame, "params": params}


def qgc(*items, home=(47.4, 8.5), **parts):
    mission = {"plannedHomePosition": [*home, 480], "items": items}
    return json.dumps({"fileType": "Plan", "mission": mission} | parts)


def wpl(*rows, version=110):
    lines = (
        f"{n}\t0\t3\t{command}\t{p1}\t0\t0\tnan\t{lat}\t{lon}\t20\t1"
        for n, (command, p1, lat, lon) in enumerate(rows)
    )
    return "\n".join([f"QGC WPL {version}", *lines])


def test_a_plan_gives_start_targets_and_end(read):
    old_style = {
        "command": 16,
        "frame": 3,
        "params": [0, 0, 0, None],
        "coordinate": [47.42, 8.5, 9],
    }
    table, notes = read(
        "a.plan",
        qgc(
            item(22, at=(47.4001, 8.5)),
            item(16, 2, 5, 0, None, at=(47.41, 8.5)),
            item(93, 3, frame=2),
            item(2000, at=(None, None), frame=2),
            old_style,
            item(21, at=(47.43, 8.5)),
            rallyPoints={"version": 3, "points": [{"coordinate": [47, 8, 0], "frame": 3}]},
        ),
    )
    assert table["target"] == [
        {"name": "waypoint 2", "at": [47.41, 8.5], "radius": 5, "dwell": 5},
        {"name": "waypoint 5", "at": [47.42, 8.5]},
    ]
    assert (table["start"], table["end"]) == ({"at": [47.4, 8.5]}, {"at": [47.43, 8.5]})
    assert "skipped 1 take-off, 1 camera command, 1 rally point" in notes


def test_patterns_become_areas_to_scan(read, site):
    sweep = {"CameraCalc": {"AdjustedFootprintSide": 25}, "Items": [item(16, at=site(0, 0))]}
    scan = {"type": "ComplexItem", "TransectStyleComplexItem": sweep}
    table, _ = read(
        "a.plan",
        qgc(
            scan | {"complexItemType": "survey", "polygon": site.box(0, 0, 90, 90)},
            scan
            | {
                "complexItemType": "CorridorScan",
                "polyline": [site(0, 0), site(200, 0)],
                "CorridorWidth": 50,
            },
            {
                "complexItemType": "StructureScan",
                "polygon": site.box(-30, -30, -20, -20),
                "CameraCalc": {"DistanceToSurface": 5},
            },
        ),
    )
    survey, corridor, *corners = table["target"]
    assert survey == {"name": "survey 1", "swath": 25, "polygon": site.box(0, 0, 90, 90)}
    assert shapely.Polygon(site.to_xy(corridor["polygon"])).bounds == pytest.approx(
        (0, -25, 200, 25), abs=0.01
    )
    assert shapely.MultiPoint(site.to_xy([c["at"] for c in corners])).bounds == pytest.approx(
        (-35, -35, -15, -15), abs=0.01
    )
    assert table["zone"][0]["polygon"] == site.box(-30, -30, -20, -20)


def test_a_plan_named_as_zones_gives_only_its_exclusion_fences(tmp_path, site):
    circle = {"inclusion": False, "circle": {"center": site(500, 0), "radius": 50}}
    text = qgc(item(16, 0, 5, at=site(200, 0)), geoFence={"circles": [circle]})
    (path := tmp_path / "old.plan").write_text(text)
    mission = load_mission(site.mission(target=[{"at": site(0, 90)}]), zones=[path])
    assert [zone.radius for zone in mission.zones] == [50]


def test_inclusion_fences_round_home_bind_together(read, site):
    boxes = [
        site.box(-100, -100, 300, 100),
        site.box(-300, -50, 100, 50),
        site.box(900, 0, 950, 50),
    ]
    circle = {"version": 2, "homeCentered": True, "circle": {"center": [0, 0], "radius": 500}}
    fences = {
        "polygons": [{"inclusion": True, "polygon": box} for box in boxes],
        "circles": [circle],
    }
    table, notes = read("a.plan", qgc(geoFence=fences))
    assert shapely.Polygon(site.to_xy(table["fence"]["polygon"])).area == pytest.approx(200 * 100)
    assert "of 4 fences" in notes


@pytest.mark.parametrize(
    ("text", "start", "latitudes"),
    [
        (wpl((16, 0, 1, 2), (22, 0, 0, 0), (16, 0, 3, 4), (20, 0, 0, 0)), [1, 2], [3]),
        (wpl((22, 0, 1, 2), (16, 0, 3, 4)), [1, 2], [3]),
        (wpl((0, 0, 0, 0), (16, 0, 3, 4), (16, 0, 0, 0)), None, [3]),
        (wpl((16, 0, 1, 2), (82, 0, 3, 4), version=120), None, [1, 3]),
        (wpl((16, 0, 1, 2), (16, 0, 3, 4)).replace("\t", ",") + "\n# done\n\n", [1, 2], [3]),
    ],
    ids=["home", "no home row", "home not set", "version 120", "commas"],
)
def test_waypoint_files_with_and_without_home(read, text, start, latitudes):
    table, _ = read("a.txt", text)
    assert table.get("start", {}).get("at") == start
    assert [target["at"][0] for target in table["target"]] == latitudes


def test_a_waypoint_file_of_fences(read):
    triangle = [(1, 1), (1, 2), (2, 1)]
    rows = [(command, 3, *at) for command in (5001, 5002, 5002) for at in triangle]
    table, _ = read("a.waypoints", wpl((5000, 0, 1, 1), *rows, (5004, 20, 1.1, 1.1)))
    polygon = {"polygon": [list(at) for at in triangle]}
    assert table == {
        "coordinates": "latlon",
        "fence": polygon,
        "zone": [polygon, polygon, {"at": [1.1, 1.1], "radius": 20}],
    }


@pytest.mark.parametrize(
    ("name", "head", "key"),
    [
        ("a.poly", "#saved\n", "target"),
        ("a.txt", "", "target"),
        ("a.fen", "1.2 1.2\n", "fence"),
        ("a.txt", "1.2 1.2\n", "fence"),
    ],
)
def test_only_a_fence_file_begins_with_a_return_point(read, name, head, key):
    table, _ = read(name, head + "1 1\n1\t2,5\n2 1\n1 1\n")
    polygon = {"polygon": [[1, 1], [1, 2.5], [2, 1]]}
    assert table[key] == (polygon if key == "fence" else [polygon])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.waypoints", wpl((5002, 4, 1, 1), (5002, 4, 1, 2)), "2 of its 4 vertices"),
        ("a.waypoints", wpl((16, 0, 1, 2))[:-5], "line 2: a row has 12 fields, and this one 10"),
        ("a.waypoints", "hello", "begins with QGC WPL 110"),
        ("a.plan", qgc(item(16, at=(5, 5), frame=1)), "item 1: .* local frame"),
        (
            "a.plan",
            qgc(geoFence={"polygons": [{"polygon": [[1, 1], [1, 2], [2, 1]]}]}),
            "inclusion",
        ),
        ("a.poly", "area\n1\n 8.5 47.4\nEND", "line 1: the line reads 'area'"),
    ],
    ids=lambda value: value if len(value) < 40 else "...",
)
def test_refusals_name_the_cause(read, name, content, cause):
    with pytest.raises(MissionError, match=cause):
        read(name, content)
