"""Keeps a traced leg clear of what the search's roadmap does not know."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
import shapely

from missionplan.mission import geometry
from missionplan.mission.schema import Zone
from missionplan.search.chart import Chart
from missionplan.search.roadmap import Roadmap, as_xy
from missionplan.search.surroundings import surroundings
from missionplan.search.tracing.knots import Knot

BERTH = 1e-4  # of the extent, kept from a target that may not be entered again


def corners_between(chart: Chart, a: complex, b: complex, sites: Sequence[int]) -> list[complex]:
    """The way round fixed zones, and with `exactly_once` round all targets but these `sites`."""
    problem, roadmap = chart.problem, chart.roadmap
    corners = roadmap.way(a, b) if roadmap else []
    if not problem.goal.exactly_once or a == b:
        return corners
    targets = [t for k, t in enumerate(problem.mission.targets) if k not in sites and not t.moves]
    shapes = [geometry.outline(t, 24, enclosing=True) for t in targets]
    shapes = shapely.buffer(shapes, BERTH * problem.extent, quad_segs=2)
    shapes = shapes[~shapely.intersects(shapes, shapely.MultiPoint(as_xy([a, b])))]
    line = shapely.LineString(as_xy([a, *corners, b]))
    if not shapely.intersects(shapes, line).any():
        return corners
    near = shapely.union_all(shapes[shapely.dwithin(shapes, line, line.length / 2)])
    space = (roadmap.space if roadmap else surroundings(problem, ())[0]).difference(near)
    part = min(shapely.get_parts(space), key=shapely.Point(a.real, a.imag).distance)
    return Roadmap(part, 2e-7 * problem.extent).way(a, b)


def delayed(
    fly: Callable[[float], list[Knot]], now: float, zones: Sequence[Zone], clearance: float
) -> list[Knot]:
    """The quickest flight of a leg that meets none of the zones; the plain one if all do.

    `fly` takes the least duration.
    """
    knots = plain = fly(0.0)
    ends = [zone.active[1] - now for zone in zones if zone.active and math.isfinite(zone.active[1])]
    longest = 200 * max([plain[-1].t, *ends]) if plain[-1].t else 0
    while knots[-1].t < longest:
        if not any(_meets(knots, now, zone, clearance) for zone in zones):
            return knots
        knots = fly(1.15 * knots[-1].t)
    return plain


def _meets(knots: list[Knot], now: float, zone: Zone, clearance: float) -> bool:
    first, last = np.clip(np.subtract(zone.active or (-np.inf, np.inf), now), 0, knots[-1].t)
    if first == last:
        return False
    times = np.linspace(first, last, 100)
    at = as_xy(
        np.interp(times, [knot.t for knot in knots], [knot.at for knot in knots])
    ) - geometry.shift(zone, now + times)
    return shapely.dwithin(shapely.LineString(at), geometry.outline(zone, 32), clearance)
