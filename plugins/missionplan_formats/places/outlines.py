"""Makes simple polygons of the outlines that maps hold. Positions are (latitude, longitude)."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from missionplan import MissionError, Projection, Region, geometry

Position = tuple[float, float]
Ring = Sequence[Position]
Keys = dict[str, Any]

_MOST_CROSSINGS = 50
_FAR = 1e9  # metres; stands in for the antipode, which the plane puts at infinity
_SLIVER = 1e-9  # of a polygon's area
_DRAWING_ERROR = 0.005  # of an ellipse's size


def corners(ring: Ring) -> list[Position]:
    """A ring without its closing position, or any that repeats the one before."""
    kept = [position for i, position in enumerate(ring) if i == 0 or position != ring[i - 1]]
    return kept[:-1] if len(kept) > 1 and kept[0] == kept[-1] else kept


def is_simple(rings: Sequence[Ring]) -> bool:
    return bool(unwrapped(rings).is_valid)


def unwrapped(rings: Sequence[Ring]) -> shapely.Polygon:
    """A polygon in degrees east and north, whose longitudes run on across the antimeridian."""
    first = rings[0][0][1]
    shell, *holes = (np.array(ring)[:, ::-1] for ring in rings)
    for ring in (shell, *holes):
        ring[:, 0] = np.unwrap(np.r_[first, ring[:, 0]], period=360)[1:]
    return shapely.Polygon(shell, holes)


def mended(rings: Sequence[Ring]) -> list[list[Ring]]:
    """Simple polygons that cover what some crossing or misordered rings enclose."""
    _require_few_crossings(unwrapped(rings))
    plane = Projection.around(rings[0])
    areas = [_enclosed(plane.to_xy(ring)) for ring in rings]
    if len(rings) == 1 and shapely.Polygon(plane.to_xy(rings[0])).is_valid:
        return [list(rings)]  # it goes round a pole, which degrees cannot draw
    # Some official maps list the hole first.
    outline, *holes = sorted(areas, key=lambda area: -area.area)
    holes_inside = [hole for hole in holes if outline.intersects(hole)]
    beside = [hole for hole in holes if not outline.intersects(hole)]
    whole = shapely.union_all([outline.difference(shapely.union_all(holes_inside)), *beside])
    return [rings_of(part, plane) for part in parts(whole)]


def joined_at_antimeridian(polygons: Sequence[Sequence[Ring]]) -> list[Sequence[Ring]]:
    """Undo the cut that GeoJSON makes in a polygon at longitude 180."""
    edges = {lon for rings in polygons for _, lon in rings[0] if abs(lon) == 180}
    if len(edges) < 2 or not all(len(ring) > 2 for rings in polygons for ring in rings):
        return list(polygons)
    east = [[[(lat, lon % 360) for lat, lon in ring] for ring in rings] for rings in polygons]
    if not all(map(is_simple, east)):
        return list(polygons)
    return [
        [
            [(lat, math.remainder(lon, 360)) for lon, lat in ring.coords]
            for ring in shapely.get_rings(part)
        ]
        for part in parts(shapely.union_all([unwrapped(rings) for rings in east]))
    ]


def is_drawing_of(ring: Ring, keys: Mapping[str, Any]) -> bool:
    """Whether a ring still draws the disc or ellipse that its feature's `keys` describe."""
    try:
        region = Region(**keys)
    except ValueError:
        return False
    if region.at is None or region.is_point or abs(region.at[0]) > 90 or abs(region.at[1]) > 360:
        return False
    flat = region.model_copy(update={"at": (0.0, 0.0)})
    points = Projection(*region.at).to_xy(ring)
    allowed = _DRAWING_ERROR * geometry.bounding_radius(flat) + 0.01
    return len(ring) >= 12 and bool(abs(geometry.gap(flat, points)).max() <= allowed)


def shared_area(areas: Sequence[Keys], home: Position | None) -> Keys | None:
    """What several fences have in common. Those that leave out `home` are for other flights."""
    plane = Projection(*(home or areas[0].get("at") or areas[0]["polygon"][0]))
    shapes = [_flat(area, plane) for area in areas]
    origin = shapely.Point(0, 0)
    binding = [i for i, shape in enumerate(shapes) if home and shape.intersects(origin)]
    binding = binding or list(range(len(areas)))
    common = shapely.intersection_all([shapes[i] for i in binding])
    for i in binding:
        if shapes[i].area <= common.area * (1 + _SLIVER):
            return areas[i]
    if not (pieces := parts(common)):
        return None
    return polygon_keys(rings_of(min(pieces, key=origin.distance), plane))


def polygon_keys(rings: Sequence[Ring]) -> Keys:
    shell, *holes = ([list(position) for position in ring] for ring in rings)
    return {"polygon": shell} | ({"holes": holes} if holes else {})


def parts(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """The polygons of a shape, but for slivers."""
    return [part for part in shapely.get_parts(shape) if part.area > _SLIVER * shape.area]


def rings_of(polygon: shapely.Polygon, plane: Projection) -> list[Ring]:
    return [
        corners([(lat, lon) for lat, lon in plane.to_latlon(ring.coords).round(10).tolist()])
        for ring in shapely.get_rings(polygon)
    ]


def _require_few_crossings(polygon: shapely.Polygon) -> None:
    """A slip of the mouse can be mended. Corners out of order cannot, and trying takes hours."""
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]
    edges = shapely.linestrings(np.vstack([np.stack([r[:-1], r[1:]], axis=1) for r in rings]))
    tree, crossings = shapely.STRtree(edges), 0
    for some in np.array_split(edges, len(edges) // 16 + 1):
        crossings += tree.query(some, "crosses").shape[1] / 2
        if crossings > _MOST_CROSSINGS:
            problem = f"a polygon crosses itself more than {_MOST_CROSSINGS} times"
            raise MissionError(problem, "List its corners in their order round the edge.")


def _enclosed(points: np.ndarray) -> shapely.Geometry:
    points = np.nan_to_num(points, posinf=_FAR, neginf=-_FAR)
    return shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)


def _flat(area: Keys, plane: Projection) -> shapely.Geometry:
    if "polygon" not in area:
        centre = np.nan_to_num(plane.to_xy(area["at"]), posinf=_FAR, neginf=-_FAR)
        return shapely.Point(centre).buffer(min(area.get("radius", 0), _FAR), quad_segs=16)
    shell, *holes = (_enclosed(plane.to_xy(r)) for r in (area["polygon"], *area.get("holes", ())))
    return shell.difference(shapely.union_all(holes))
