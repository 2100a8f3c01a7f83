"""The places of a mission as the search sees them: where the body can be, and for how long."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from missionplan.mission import geometry
from missionplan.mission.schema import Charger, End, Region, Start, Target, span
from missionplan.problem import Problem
from missionplan.search import passages
from missionplan.search.roadmap import Roadmap, as_complex

CHARGER_CALLS = 12  # spare calls at chargers, shared out among them


@dataclass(frozen=True)
class Place:
    """A disc of `radius` round `at`, or the polygon `area` if there is one."""

    region: Region
    at: complex
    radius: float
    area: shapely.Geometry | None = None
    dwell: float = 0.0
    windows: tuple[tuple[float, float], ...] = ()
    passages: tuple[np.ndarray, ...] = ()
    headings: tuple[float, float] | None = None
    at_rest: bool = False
    reachable: bool = True


def places_of(problem: Problem, roadmap: Roadmap | None) -> list[Place]:
    """The targets in the mission's order, the calls at chargers, then any start and end."""
    mission = problem.mission
    places = [_target(problem, target, roadmap) for target in mission.targets]
    if mission.chargers:
        calls = max(2, math.ceil((CHARGER_CALLS + len(places)) / len(mission.chargers) / 2))
        for charger in mission.chargers:
            places += [replace(_within(charger, 0.0, roadmap), at_rest=True)] * calls
    if mission.start and problem.end:
        places += [_terminal(end, mission.start, roadmap) for end in (mission.start, problem.end)]
    return places


def _within(region: Region, reach: float, roadmap: Roadmap | None) -> Place:
    """The free part of all that lies within `reach` of a region."""
    centre, radius = complex(*geometry.anchor(region)), geometry.bounding_radius(region) + reach
    is_round = not (region.polygon or region.axes)
    if is_round and (roadmap is None or region.moves):
        return Place(region, centre, radius)
    area = geometry.outline(region, 48)
    area = area.buffer(reach, quad_segs=12) if reach else area
    if roadmap is None or region.moves or roadmap.holds(area):
        if is_round:
            return Place(region, centre, radius)
    else:
        area = shapely.union_all([p for p in shapely.get_parts(area & roadmap.space) if p.area])
        if area.is_empty:
            return Place(region, roadmap.nearest_free(centre), 0.0, reachable=False)
    inner = area.centroid if area.contains(area.centroid) else area.point_on_surface()
    centre = complex(inner.x, inner.y)
    return Place(
        region, centre, abs(as_complex(shapely.get_coordinates(area)) - centre).max(), area
    )


def _target(problem: Problem, target: Target, roadmap: Roadmap | None) -> Place:
    place = _within(target, problem.reach(target), roadmap)
    if target.falloff and not problem.reach(target) and place.area is None:
        place = replace(place, radius=min(place.radius, target.falloff))
    ways: list[np.ndarray] = []
    if target.swath:
        blocked = roadmap and not problem.reach(target)
        ways = passages.sweeps(target, roadmap.space if roadmap and blocked else None)
    elif target.entry_heading or target.exit_heading:
        ways = passages.gates(target, geometry.outline(target, 256))
    dwell, windows = _time_needed(target)
    return replace(place, dwell=dwell, windows=windows, passages=tuple(ways))


def least_stay(target: Target) -> float:
    """The time inside that earns a target, at the best rate of return."""
    return max(target.dwell, target.required_return / target.return_rate)


def _time_needed(target: Target) -> tuple[float, tuple[tuple[float, float], ...]]:
    """The length of one stay that serves a target, and the windows for it."""
    dwell = max(target.dwell, least_stay(target) * (1.1 if target.falloff else 1))
    if not target.window:
        return dwell, ()
    if roomy := tuple(w for w in target.windows if w[1] - w[0] >= least_stay(target)):
        return min(dwell, max(closes - opens for opens, closes in roomy)), roomy
    # No one window is long enough: stay on from one into the next, as late as can be.
    owed, closes = least_stay(target), target.windows[-1][1]
    for opens, ends in reversed(target.windows):
        if ends - opens >= owed:
            return closes - (ends - owed), ((ends - owed, closes),)
        owed -= ends - opens
    return dwell, target.windows[-1:]


def _terminal(end: Start | End, start: Start, roadmap: Roadmap | None) -> Place:
    place = _within(Region(at=end.at or start.at, radius=end.radius), 0.0, roadmap)
    return replace(place, headings=None if end.heading is None else span(end.heading), at_rest=True)


def charging_power(place: Place) -> float:
    return place.region.power if isinstance(place.region, Charger) else 0.0
