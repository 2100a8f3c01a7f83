import io
import json
import zipfile

import numpy as np
import pytest
import shapely

from missionplan import MissionError, Source, load_mission
from missionplan_formats.places import harvest

SQUARE = [[8.0, 47.0], [8.1, 47.0], [8.1, 47.1], [8.0, 47.1]]
HOLE = [[8.04, 47.04], [8.06, 47.04], [8.05, 47.06]]


def swapped(ring):
    return [position[::-1] for position in ring]


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties or None, "geometry": geometry}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features} | members)


def ring(positions):
    tuples = "\n".join(f"{lon}, {lat},0" for lon, lat in positions)
    return f"<LinearRing><coordinates>{tuples}</coordinates></LinearRing>"


def polygon(outer, *inner):
    holes = "".join(f"<innerBoundaryIs>{ring(hole)}</innerBoundaryIs>" for hole in inner)
    return f"<Polygon><outerBoundaryIs>{ring(outer)}</outerBoundaryIs>{holes}</Polygon>"


def kml(*placemarks, beside=""):
    marks = "".join(f"\n<Placemark>{content}</Placemark>" for content in placemarks)
    return f'<kml xmlns="http://earth.google.com/kml/2.1"><Folder>{beside}{marks}</Folder></kml>'


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


POINT = "<Point><coordinates>8.5,47.4</coordinates></Point>"
LINE = "<LineString><coordinates>8,47 8.1,47 8.1,47.1 8,47</coordinates></LineString>"


def test_geojson_geometries_and_properties(read):
    table, notes = read(
        "map.json",
        collection(
            feature("Point", [8.5, 47.4, 500], Name="mast", radius="25", power="tower", score="A"),
            feature("MultiPolygon", [[[*SQUARE, SQUARE[0]], HOLE]], role="No-fly", stroke="#f00"),
            feature("LineString", SQUARE),
            {"type": "Feature", "properties": {}, "geometry": None},
        ),
    )
    assert table["target"] == [{"name": "mast", "radius": 25, "at": [47.4, 8.5]}]
    assert table["zone"] == [{"polygon": swapped(SQUARE), "holes": [swapped(HOLE)]}]
    for words in ("skipped 1 line", "1 feature without geometry", "did not use power, score"):
        assert words in notes


def test_geojson_may_be_a_bare_geometry(read):
    points = {"type": "MultiPoint", "coordinates": SQUARE[:2]}
    table, _ = read("a.geojson", json.dumps({"type": "GeometryCollection", "geometries": [points]}))
    assert [target["at"] for target in table["target"]] == swapped(SQUARE[:2])


def test_a_projected_layer_is_converted(read):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    table, notes = read("a.geojson", collection(feature("Point", [500_000, 0]), crs=crs))
    assert table["target"][0]["at"] == pytest.approx([0, 9])
    assert "UTM zone 32N" in notes


@pytest.mark.parametrize(("squash", "is_disc"), [(1, True), (0.7, False)])
def test_a_circle_of_geojson_io_is_a_disc_if_it_is_round(read, site, squash, is_disc):
    drawn = [site(80 * squash * np.sin(a), 80 * np.cos(a)) for a in np.linspace(0, 2 * np.pi, 100)]
    circle = {"@circle": {"type": "Geodesic", "center": [site.lon, site.lat]}}
    [target] = read("a.geojson", collection(feature("Polygon", [swapped(drawn)], **circle)))[0][
        "target"
    ]
    assert target.get("radius") == (pytest.approx(80, abs=1e-3) if is_disc else None)
    assert ("polygon" in target) != is_disc


def test_kml_placemarks(read):
    data = '<SchemaData><SimpleData name="dwell">4</SimpleData></SchemaData>'
    table, notes = read(
        "a.kml",
        '\n<?xml version="1.0" encoding="UTF-8"?>'
        + kml(
            f"<name><![CDATA[A & <B>]]></name><ExtendedData>{data}</ExtendedData><LookAt/>{POINT}",
            f"<MultiGeometry>{POINT}{polygon(SQUARE, HOLE)}</MultiGeometry>",
            "<name>a note</name>",
            beside="<NetworkLink><Link><href>more.kml</href></Link></NetworkLink><GroundOverlay/>",
        ),
    )
    assert table["target"] == [
        {"name": "A & <B>", "dwell": 4, "at": [47.4, 8.5]},
        {"polygon": swapped(SQUARE), "holes": [swapped(HOLE)]},
    ]
    assert "1 network link (never followed), 1 overlay, 1 view, 1 placemark without" in notes


@pytest.mark.parametrize(
    ("placemarks", "lines", "points", "polygons"),
    [
        ([LINE], "auto", 3, 0),
        ([LINE, POINT], "auto", 1, 0),
        ([LINE, POINT], "points", 4, 0),
        ([LINE], "areas", 0, 1),
    ],
)
def test_lines_are_taken_when_alone_or_asked_for(read, placemarks, lines, points, polygons):
    targets = read("a.kml", kml(*placemarks), lines=lines)[0]["target"]
    assert (sum("at" in t for t in targets), sum("polygon" in t for t in targets)) == (
        points,
        polygons,
    )


def test_a_hole_listed_as_the_outline_is_mended(read):
    table, notes = read("a.kml", kml(polygon(HOLE, SQUARE)))
    [target] = table["target"]
    area = shapely.Polygon(target["polygon"], target["holes"]).area
    assert area == pytest.approx(0.01 - 0.0002)
    assert "mended 1 polygon" in notes


def test_both_loops_of_a_crossing_outline_are_kept(read):
    table, _ = read("a.kml", kml(polygon([SQUARE[i] for i in (0, 2, 1, 3)])))
    assert [len(target["polygon"]) for target in table["target"]] == [3, 3]


def test_a_kmz_need_not_name_its_document_doc(read):
    table, notes = read("a.kmz", zipped({"files/old.kml": kml(LINE), "Main.KML": kml(POINT)}))
    assert table["target"] == [{"at": [47.4, 8.5]}]
    assert "1 further KML file" in notes


def test_the_user_gives_shapes_their_role(tmp_path):
    (sites := tmp_path / "sites.kml").write_text(kml(POINT))
    (areas := tmp_path / "areas.kmz").write_bytes(zipped({"doc.kml": kml(polygon(SQUARE), POINT)}))
    mission = load_mission(sites, zones=[areas], radius=15, vehicle="quadcopter")
    assert [target.radius for target in mission.targets] == [15]
    assert [len(zone.polygon) for zone in mission.zones] == [4]


def test_gpx_waypoints_and_routes_without_repeats(read):
    alarm = "<x:WaypointExtension><x:Proximity>30</x:Proximity></x:WaypointExtension>"
    table, notes = read(
        "a.gpx",
        f'<gpx><wpt lat="1" lon="2"><name>A</name><extensions>{alarm}</extensions></wpt>'
        '<rte><rtept lat="1" lon="2"/><rtept lat="3" lon="4"/></rte>'
        '<trk><trkseg><trkpt lat="5" lon="6"/></trkseg></trk><trk><trkseg/></trk></gpx>',
    )
    assert table["target"] == [{"name": "A", "radius": 30, "at": [1, 2]}, {"at": [3, 4]}]
    assert "1 repeated route point, 1 empty track" in notes


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.kml", '<!DOCTYPE kml [<!ENTITY a "b">]>' + kml("<name>&a;</name>" + POINT), "entities"),
        ("a.gpx", '<!DOCTYPE gpx [<!ENTITY a SYSTEM "other.txt">]><gpx>&a;</gpx>', "entities"),
        ("a.kml", '<!DOCTYPE kml SYSTEM "other.dtd">' + kml("<name>&a;</name>"), "entities"),
        ("a.kml", "<kml>" + "<Folder>" * 100, "nested more than 64"),
        ("a.geojson", "[" * 100_000, "nested more than 64"),
        ("a.kml", kml("<name>A & B</name>"), "line 2: this is not valid XML"),
        ("a.kml", kml(POINT.replace("8.5,47.4", "8,5,47,4")), "line 2: a position is '8,5,47,4'"),
        ("a.kml", "<html/>", "not KML"),
        ("a.kml", kml(polygon(np.random.default_rng(0).random((900, 2)))), "crosses itself"),
        ("a.kmz", zipped({"a.png": ""}), "no KML file"),
        ("a.kmz", zipped({"doc.kml": kml(POINT)})[:-30], "damaged"),
        ("a.geojson", collection(feature("Point", [47.4, 108.5])), "feature 1: .* swapped"),
        ("a.geojson", collection(feature("Polygon", [SQUARE[:2]])), "2 corners"),
    ],
    ids=lambda value: value if len(value) < 40 else "...",
)
def test_refusals_name_the_cause(read, name, content, cause):
    with pytest.raises(MissionError, match=cause):
        read(name, content)


def test_limits(read, monkeypatch):
    monkeypatch.setattr(Source, "MAX_BYTES", 2**20)
    with pytest.raises(MissionError, match="unpacked, the file is larger than 1 MiB"):
        read("a.kmz", zipped({"doc.kml": " " * 2**21}))
    with pytest.raises(MissionError, match="more than 20,000 places"):
        read("a.csv", "lat,lon\n" + "1,2\n" * 20_001)
    monkeypatch.setattr(harvest, "MOST_VERTICES", 10)
    with pytest.raises(MissionError, match="more than 10 vertices"):
        read("a.kml", kml(*[polygon(SQUARE)] * 3))
