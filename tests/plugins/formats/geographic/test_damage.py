"""Whatever happens to a file, reading it gives a mission or a MissionError."""

import json
import random
import re

import pytest

from missionplan import MissionError, load_mission
from missionplan.files.writing import export

TYPED = {
    "a.csv": "Sites\nname;role;lat;lon;radius (ft);dwell;window;actiontype1;actionparam1\n"
    "A;start;47°24'N;8,5;;\nB;;47,41;8,51;12,5;3;[0, 900];0;100\nC;zone;47,42;8,52;30",
    "b.csv": 'WKT,name\n"POLYGON ((8 47, 8.1 47, 8 47.1, 8 47))",A\n"MULTIPOINT (8.2 47)",B',
    "a.tsp": "NAME: a\nDIMENSION: 3\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\nDEPOT_SECTION\n2",
    "a.fen": "47.01 8.01\n47 8\n47 8.1\n47.1 8\n47 8\n",
    "a.poly": "# saved\n47 8\n47 8.1\n47.1 8\n47 8\n",
    "b.plan": '{"mission": {"items": [{"complexItemType": "CorridorScan", "CorridorWidth": 9, '
    '"polyline": [[47, 8], [47.01, 8]], "TransectStyleComplexItem": {"CameraCalc": '
    '{"AdjustedFootprintSide": 5}}}, {"complexItemType": "StructureScan", "polygon": '
    '[[47, 8.1], [47.01, 8.1], [47, 8.11]], "CameraCalc": {"DistanceToSurface": 5}}]}, '
    '"geoFence": {"circles": [{"inclusion": true, "circle": {"center": [47, 8], "radius": 9e4}}], '
    '"polygons": [{"inclusion": true, "polygon": [[46, 7], [48, 7], [47, 10]]}]}}',
}
WRITTEN = ["a.geojson", "a.kml", "a.kmz", "a.gpx", "a.plan", "a.waypoints", "a.fence.waypoints"]
WORDS = [
    b"",
    b"nan",
    b"1e999",
    b"-1",
    b"0",
    b"90",
    b"-180",
    b"1e300",
    b"null",
    b"\xff",
    b'"',
    b"<",
    b"[",
    b",",
    b"\n",
]
VALUES = [
    None,
    True,
    -1,
    0,
    90,
    1e300,
    10**400,
    "",
    "x",
    "\ud800",
    [],
    [[]],
    [None, None],
    {},
    {"type": 1},
]
ROUNDS = 60


def scratched(data, chance):
    """Bytes cut, doubled or flipped, or a word replaced."""
    begin = chance.randrange(len(data))
    end = begin + chance.choice([1, 2, 10, 100, len(data)])
    word = chance.choice(list(re.finditer(rb"[\w.-]+", data)))
    return chance.choice(
        [
            data[:begin] + data[end:],
            data[:end] + data[begin:],
            data[:begin] + chance.randbytes(1) + data[begin + 1 :],
            *[data[: word.start()] + chance.choice(WORDS) + data[word.end() :]] * 4,
        ]
    )


def mistyped(value, chance):
    """Valid JSON, with one value of another kind."""
    if not (value and isinstance(value, list | dict)) or chance.random() < 0.12:
        return chance.choice(VALUES)
    key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value[key] = mistyped(value[key], chance)
    return value


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [*TYPED, *WRITTEN])
def test_damaged_files_give_our_error(tmp_path, site, grazing_plan, name):
    sound = TYPED[name].encode() if name in TYPED else export(grazing_plan(site), name).data
    chance, path, refusals = random.Random(name), tmp_path / name, 0
    for round_ in range(ROUNDS):
        if sound.startswith(b"{") and round_ % 2:
            path.write_text(json.dumps(mistyped(json.loads(sound), chance)))
        else:
            path.write_bytes(scratched(sound, chance))
        try:
            load_mission(path, vehicle="quadcopter")
        except MissionError as error:
            assert error.file
            refusals += 1
    assert refusals
