"""Finds the places in a QGroundControl plan, of any version."""

from __future__ import annotations

import math
from typing import Any, TypeVar

import shapely

from missionplan import MissionError, Projection
from missionplan_formats.autopilot.item_reading import (
    ItemReader,
    add_fence_circle,
    add_fence_polygon,
)
from missionplan_formats.autopilot.mavlink import Item
from missionplan_formats.places import outlines, values
from missionplan_formats.places.harvest import (
    Harvest,
    blaming,
    require_few_places,
    require_few_vertices,
)
from missionplan_formats.places.outlines import Keys, Position

Part = TypeVar("Part", list[Any], dict[str, Any])


def read(root: Any, harvest: Harvest) -> None:
    mission = _part(root, "mission", {}) or (root if "items" in root else {})
    reader = ItemReader(harvest)
    home = _home(mission.get("plannedHomePosition"))
    reader.set_home(home)
    items = _part(mission, "items", [])
    require_few_places(len(items))
    for number, item in enumerate(items, 1):
        with blaming(subject=f"item {number}"):
            if isinstance(item, dict) and "complexItemType" in item:
                _pattern(item, number, reader, harvest)
            else:
                reader.add(_item(item), number)
    reader.finish()
    with blaming(subject="geoFence"):
        _fences(_part(root, "geoFence", {}), home, harvest)
    harvest.skipped["rally point"] += len(_part(_part(root, "rallyPoints", {}), "points", []))


def _part(holder: object, key: str, empty: Part) -> Part:
    """An object's list or object, which may be absent."""
    if not isinstance(holder, dict):
        raise _damaged(f"{values.quoted(holder)} stands where an object with '{key}' should")
    value = holder.get(key)
    if value is not None and not isinstance(value, type(empty)):
        raise _damaged(f"'{key}' is {values.quoted(value)}")
    return value or empty


def _damaged(problem: str) -> MissionError:
    return MissionError(problem, "Save the plan again from the ground station.")


def _position(given: object) -> Position:
    if not isinstance(given, list) or len(given) < 2:
        raise _damaged(f"a position is {values.quoted(given)}")
    return values.latlon(*given[:2])


def _ring(holder: object, key: str) -> list[Position]:
    positions = _part(holder, key, [])
    require_few_vertices(len(positions))
    return [_position(position) for position in positions]


def _home(given: object) -> Position | None:
    given = given.get("coordinate") if isinstance(given, dict) else given
    if given is None or (isinstance(given, list) and not any(given[:2])):
        return None
    with blaming(subject="plannedHomePosition"):
        return _position(given)


def _item(item: Any) -> Item:
    given = _part(item, "params", []) or [item.get(f"param{n}") for n in range(1, 5)]
    given = given + _part(item, "coordinate", []) if len(given) == 4 else given
    if len(given) != 7:
        raise _damaged(f"it has {len(given)} of the 7 parameters")
    command, frame = (int(values.number(item.get(key), key)) for key in ("command", "frame"))
    return Item(
        command, frame, *(math.nan if p is None else values.number(p, "a parameter") for p in given)
    )


def _pattern(item: Keys, number: int, reader: ItemReader, harvest: Harvest) -> None:
    """Surveys become areas to scan, so that the planner chooses their sweep afresh."""
    kind = str(item["complexItemType"]).lower()
    transects = _part(item, "TransectStyleComplexItem", {})
    camera = _part(transects or item, "CameraCalc", {})
    if kind in ("survey", "corridorscan"):
        spacing = camera.get("AdjustedFootprintSide") or _part(item, "grid", {}).get("spacing")
        noun = "survey" if kind == "survey" else "corridor"
        keys = {
            "role": "target",
            "name": f"{noun} {number}",
            "swath": values.number(spacing, "the transects' spacing"),
        }
        if kind == "survey":
            harvest.polygon([_ring(item, "polygon")], keys, noun)
        else:
            width = values.number(item.get("CorridorWidth"), "CorridorWidth")
            harvest.polygon(_widened(_ring(item, "polyline"), width / 2), keys, noun)
        harvest.skipped["item| of the old sweep"] += len(_part(transects, "Items", []))
    elif kind == "structurescan":
        walls = _ring(item, "polygon")
        harvest.polygon([walls], {"role": "zone", "name": f"structure {number}"}, "structure")
        distance = values.number(camera.get("DistanceToSurface"), "DistanceToSurface")
        for corner, at in enumerate(_widened(walls, distance, closed=True)[0], 1):
            harvest.point(
                at, {"role": "target", "name": f"structure {number} corner {corner}"}, "scan corner"
            )
    elif "landCoordinate" in item:
        harvest.found["landing"] += 1
        reader.land(_position(item["landCoordinate"]))
    else:
        harvest.skipped["unknown pattern"] += 1


def _widened(line: list[Position], reach: float, closed: bool = False) -> list[outlines.Ring]:
    if len(line) < 2 or not 0 < reach < 1e5:
        raise _damaged("the pattern has no length or no width")
    plane = Projection.around(line)
    core = (shapely.Polygon if closed else shapely.LineString)(plane.to_xy(line).clip(-1e9, 1e9))
    pieces = outlines.parts(core.buffer(reach, cap_style="flat", join_style="mitre"))
    if not pieces:
        raise _damaged("the pattern has no length")
    return outlines.rings_of(pieces[0], plane)


def _fences(fences: Keys, home: Position | None, harvest: Harvest) -> None:
    for entry in _part(fences, "circles", []):
        circle = _part(entry, "circle", {})
        if entry.get("homeCentered") is True and home:
            add_fence_circle(harvest, home, circle.get("radius"), inclusion=True)
        else:
            centre = _position(circle.get("center"))
            add_fence_circle(harvest, centre, circle.get("radius"), _is_inclusion(entry))
    for entry in _part(fences, "polygons", []):
        add_fence_polygon(harvest, _ring(entry, "polygon"), _is_inclusion(entry))
    if ring := _ring(fences, "polygon"):  # version 1 has one polygon, to stay inside
        add_fence_polygon(harvest, ring, inclusion=True)


def _is_inclusion(entry: Keys) -> bool:
    if not isinstance(entry.get("inclusion"), bool):
        raise _damaged(f"'inclusion' is {values.quoted(entry.get('inclusion'))}, not true or false")
    return entry["inclusion"]
