"""Whatever is done to a file, it either opens or raises `MissionError`."""

import copy
import json
import tomllib
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from missionplan import MissionError, load_mission, load_plan, verify_plan
from missionplan.files.examples import examples

pytestmark = pytest.mark.filterwarnings("error")

TEXTS = [path.read_bytes() for path in examples().values()]
SPLINTERS = st.sampled_from([*(bytes([b]) for b in b"[]{}\"'=,.-#\n\\\0\xff09e"), b"nan", b"1e999"])
NUMBERS = st.sampled_from([0, -1, 1, 0.5, 1e-300, 1e308, -1e308, 10**400, float("nan"), True])
VALUES = st.recursive(
    NUMBERS | st.sampled_from(["", "x", "energy", "\ud800", None]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["type", "at", "limit", "preset", "name"]), inner, max_size=2
        )
    ),
    max_leaves=6,
)


@st.composite
def scratched(draw, originals):
    data = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 3))):
        at, lost = draw(st.integers(0, len(data))), draw(st.sampled_from([0, 1, 5, 40, 10_000]))
        data = data[:at] + draw(SPLINTERS) + data[at + lost :]
    return data


def with_one_wrong_value(data, table):
    table = holder = copy.deepcopy(table)
    while True:
        key = data.draw(
            st.sampled_from(list(holder if type(holder) is dict else range(len(holder))))
        )
        if not (holder[key] and type(holder[key]) in (dict, list) and data.draw(st.integers(0, 3))):
            holder[key] = data.draw(VALUES)
            return table
        holder = holder[key]


def opens_or_explains(read, path):
    try:
        read(path)
    except MissionError as error:
        assert str(path) in str(error)
        assert error.cure


@settings(max_examples=300)
@given(scratched(TEXTS))
def test_a_scratched_mission(mission_file, content):
    mission_file.write_bytes(content)
    opens_or_explains(load_mission, mission_file)


@settings(max_examples=400)
@given(st.sampled_from(TEXTS), st.data())
def test_a_mission_with_a_wrong_value(content, data):
    try:
        load_mission(with_one_wrong_value(data, tomllib.loads(content.decode())))
    except MissionError as error:
        assert error.cure


@settings(max_examples=200)
@given(st.data())
def test_a_damaged_plan(triangle_plan, tmp_path, data):
    path, keys = tmp_path / "plan.json", triangle_plan.to_dict()
    if data.draw(st.booleans()):
        path.write_bytes(data.draw(scratched([json.dumps(keys).encode()])))
    else:
        path.write_text(json.dumps(with_one_wrong_value(data, keys)))
    opens_or_explains(load_plan, path)
    opens_or_explains(load_mission, path)
    with suppress(MissionError):
        report = verify_plan(load_plan(path))
        assert report.faults or report.totals
