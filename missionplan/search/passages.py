"""Fixed ways through a target: the sweeps that scan it, and the lines that obey its headings."""

from __future__ import annotations

import itertools

import numpy as np
import shapely

from missionplan.mission import geometry
from missionplan.mission.schema import Target, sector_width
from missionplan.search.roadmap import as_complex, as_xy

LANE_SLACK = 0.01  # how far the label may stray from a lane, as a share of the swath
SWEEP_DIRECTIONS = 4
GATE_APPROACH = 0.02  # how far outside a target its gate begins, as a share of its width


def course_of(bearing: float) -> complex:
    """The unit vector of a compass bearing in degrees."""
    return complex(1j * np.exp(-1j * np.radians(bearing)))


def sweeps(target: Target, free: shapely.Geometry | None) -> list[np.ndarray]:
    """Back-and-forth scans, as the ends of their lanes: the shortest few, from each corner."""
    swath = target.swath or 0.0
    area = geometry.outline(target, enclosing=True)
    hull = as_complex(shapely.get_coordinates(area.convex_hull))
    sides = np.diff(hull)[np.argsort(-abs(np.diff(hull)))][:12] if len(hull) > 1 else [1]
    angles = {round(float(np.angle(side)) % np.pi, 6) for side in sides} | {0.0, np.pi / 2}
    rows = [_lanes(area, np.exp(1j * angle), swath, free) for angle in sorted(angles)]
    scans = [
        [_back_and_forth(lanes[::order], backwards) for order in (1, -1) for backwards in (0, 1)]
        for lanes in rows
        if lanes
    ]
    scans.sort(key=lambda ways: abs(np.diff(ways[0])).sum() + swath * len(ways[0]))
    return [way for ways in scans[:SWEEP_DIRECTIONS] for way in ways]


def _lanes(
    area: shapely.Geometry, along: complex, swath: float, free: shapely.Geometry | None
) -> list[np.ndarray]:
    """Rows of lane ends. A lane spans all of the area within its strip, less any zones."""
    level = shapely.transform(area, lambda xy: as_xy(as_complex(xy) / along))
    _, south, _, north = level.bounds
    count = max(int(np.ceil((north - south) / (swath * (1 - 2 * LANE_SLACK)))), 1)
    edges, rows = np.linspace(south, north, count + 1), []
    for low, high in itertools.pairwise(edges):
        strip = level.intersection(shapely.box(level.bounds[0], low, level.bounds[2], high))
        west, _, east, _ = strip.bounds if level.area else level.bounds
        ends = (
            np.array([west, max(east, west + LANE_SLACK * swath)]) + 0.5j * (low + high)
        ) * along
        lane = shapely.LineString(as_xy(ends))
        pieces = as_complex(
            shapely.get_coordinates(
                [
                    part
                    for part in shapely.get_parts(lane.intersection(free) if free else lane)
                    if part.length
                ]
            )
        )
        if len(pieces):
            rows.append(pieces[np.argsort((pieces / along).real, kind="stable")])
    return rows


def _back_and_forth(rows: list[np.ndarray], backwards: int) -> np.ndarray:
    return np.concatenate([row[:: -1 if (k + backwards) % 2 else 1] for k, row in enumerate(rows)])


def lane_regions(target: Target, tail: complex, head: complex) -> list[Target]:
    """What the label must meet to fly a lane: its first point, a narrow strip, its last point."""
    assert target.swath
    slack = LANE_SLACK * target.swath * (head - tail) / abs(head - tail)
    strip = [tail + slack * (-1 + side) for side in (1j, -1j)]
    strip += [head + slack * (1 + side) for side in (-1j, 1j)]
    limits = {"name": target.name, "max_speed": target.max_speed, "max_range": target.max_range}
    first, last = (Target(at=(end.real, end.imag), name=target.name) for end in (tail, head))
    return [first, Target(polygon=as_xy(strip).tolist(), **limits), last]


def gates(target: Target, area: shapely.Geometry) -> list[np.ndarray]:
    """Lines from the edge to the middle of an area and out again, on the headings allowed."""
    middle = area.centroid if area.contains(area.centroid) else area.point_on_surface()
    centre, far = complex(middle.x, middle.y), 2 * geometry.bounding_radius(target)

    def rim(course: complex) -> complex:
        ray = shapely.LineString(as_xy([centre, centre + far * course]))
        hits = as_complex(shapely.get_coordinates(ray.intersection(area.boundary)))
        return complex(hits[abs(hits - centre).argmin()])

    def beyond(course: complex) -> complex:
        return rim(course) + GATE_APPROACH * far * course

    def courses(sector: tuple[float, float] | None) -> list[complex]:
        if sector is None:
            return [course_of(bearing) for bearing in range(0, 360, 45)]
        shares = (0.5,) if sector_width(sector) < 30 else (0.1, 0.5, 0.9)
        return [course_of(sector[0] + share * sector_width(sector)) for share in shares]

    return [
        np.array([beyond(-inward), rim(-inward), centre, rim(outward), beyond(outward)])
        for inward in courses(target.entry_heading)
        for outward in courses(target.exit_heading)
        if (target.entry_heading and target.exit_heading) or abs(inward + outward) > 0.5
    ]
