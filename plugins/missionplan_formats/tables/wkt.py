"""Well-known text, in which QGIS and Google My Maps put shapes into a spreadsheet's cells."""

from __future__ import annotations

import numpy as np
import shapely

from missionplan import MissionError
from missionplan_formats.places.harvest import Harvest, require_few_vertices
from missionplan_formats.places.outlines import Keys, Position
from missionplan_formats.places.values import latlon, quoted

_MOST_COLLECTIONS = 64


def add_shape(harvest: Harvest, text: str, keys: Keys) -> None:
    require_few_vertices(text.count(","))
    shallow = text.upper().count("COLLECTION") <= _MOST_COLLECTIONS
    try:
        with np.errstate(all="ignore"):  # an infinite number is refused with its position
            _add(harvest, shapely.from_wkt(text if shallow else ""), keys)
    except (shapely.errors.ShapelyError, NotImplementedError):
        cure = "Write well-known text, such as POINT (8.54 47.39), with the longitude first."
        raise MissionError(f"the shape is {quoted(text)}", cure) from None


def _add(harvest: Harvest, shape: shapely.Geometry, keys: Keys) -> None:
    if shape.is_empty:
        harvest.skipped["empty shape"] += 1
    elif isinstance(shape, shapely.Point):
        harvest.point(_positions(shape)[0], keys)
    elif isinstance(shape, shapely.LineString):
        harvest.line(_positions(shape), keys)
    elif isinstance(shape, shapely.Polygon):
        harvest.polygon([_positions(ring) for ring in shapely.get_rings(shape)], keys)
    else:
        for part in shape.geoms:
            _add(harvest, part, keys)


def _positions(shape: shapely.Geometry) -> list[Position]:
    return [latlon(lat, lon) for lon, lat in shapely.get_coordinates(shape).tolist()]
