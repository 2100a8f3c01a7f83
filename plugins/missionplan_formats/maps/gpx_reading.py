"""Finds the places in a GPX document."""

from __future__ import annotations

from missionplan import MissionError, Source
from missionplan_formats.maps import markup, settings
from missionplan_formats.maps.markup import Node
from missionplan_formats.places import attributes, values
from missionplan_formats.places.harvest import (
    Harvest,
    blaming,
    require_few_places,
    require_few_vertices,
)
from missionplan_formats.places.outlines import Keys, Position


def read(source: Source, harvest: Harvest) -> None:
    require_few_places(source.text.count("<wpt") + source.text.count("<rtept"))
    require_few_vertices(source.text.count("<trkpt"))
    root = markup.parse(source.text).children[0]
    if root.tag != "gpx":
        raise MissionError(f"this is <{root.tag}>, not GPX", "Check its ending.")
    for metadata in root.all("metadata"):
        if written := _extensions(metadata).get(settings.KEY):
            settings.restore(harvest, written)
    seen: set[Position] = set()
    for waypoint in root.all("wpt"):
        seen.add(_position(waypoint))
        with blaming(waypoint.line):
            harvest.point(_position(waypoint), _keys(waypoint, harvest), "waypoint")
    for route in root.all("rte"):
        harvest.found["route"] += 1
        for point in route.all("rtept"):
            if (at := _position(point)) in seen:  # a route repeats the waypoints that it is made of
                harvest.skipped["repeated route point"] += 1
                continue
            seen.add(at)
            with blaming(point.line):
                harvest.point(at, _keys(point, harvest), "route point")
    for track in root.all("trk"):
        with blaming(track.line):
            _track(track, harvest)


def _track(track: Node, harvest: Harvest) -> None:
    """GPX has no polygons, so a track that has a role is an outline, and further segments holes."""
    role = attributes.role_of(_extensions(track).get("role"))
    if role == "tour":
        harvest.skipped["line| of an earlier tour"] += 1
        return
    keys = _keys(track, harvest)
    segments = [[_position(point) for point in part.all("trkpt")] for part in track.all("trkseg")]
    if not any(segments):
        harvest.skipped["empty track"] += 1
    elif role:
        harvest.polygon(segments, keys)
    else:
        harvest.line([at for segment in segments for at in segment], keys, "track")


def _keys(node: Node, harvest: Harvest) -> Keys:
    given = {"name": node.text_of("name"), "type": node.text_of("type")}
    own = _extensions(node)
    return harvest.keys_of(given | ({"type": ""} if "role" in own else {}) | own)


def _extensions(node: Node) -> dict[str, str]:
    """Our own data, and the radius of Garmin's proximity alarm."""
    return {
        entry.attributes.get("name", "radius"): entry.text
        for extensions in node.all("extensions")
        for entry in extensions.below("data", "Proximity")
        if entry.tag == "Proximity" or "name" in entry.attributes
    }


def _position(node: Node) -> Position:
    with blaming(node.line):
        return values.latlon(node.attributes.get("lat"), node.attributes.get("lon"))
