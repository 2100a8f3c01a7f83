"""Lays a problem out as the arrays that the kernels read."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from missionplan.interfaces.legs import CurvedLegs, InertialLegs, StraightLegs
from missionplan.mission import geometry
from missionplan.mission.schema import Region, Target, Zone, span
from missionplan.problem import Problem
from missionplan.search import passages, rates
from missionplan.search.kernels import records
from missionplan.search.kernels.records import CURVED, INERTIAL, NONE, STRAIGHT, World
from missionplan.search.places import Place, charging_power, places_of
from missionplan.search.roadmap import Roadmap, as_complex, as_xy, free_space

NEIGHBOURS = 96
TIE_BREAK = 1e-6  # the weight of time where the cost has none


@dataclass(frozen=True)
class Tuning:
    """What may differ between runs.

    `pace` and `thirst` correct the legs and the drain, and `tolls` single curved legs among zones.
    A loop begins at site `anchor`. A `rough` run takes all legs to be straight, which is quicker.
    """

    speed: float
    pace: float = 1.0
    thirst: float = 1.0
    anchor: int = 0
    rough: bool = False
    tolls: tuple[tuple[tuple[int, int], float], ...] = ()


def surroundings(problem: Problem, zones: Sequence[Zone]) -> tuple[shapely.Geometry, list[Zone]]:
    """A box with room for any sensible tour, and the zones that reach into it."""
    mission = problem.mission
    ends = [Region(at=e.at, radius=e.radius) for e in (mission.start, mission.end) if e and e.at]
    shapes = [
        geometry.outline(r, 8, enclosing=True) for r in (*mission.targets, *mission.chargers, *ends)
    ]
    margin = 0.5 * problem.extent + problem.reach() + problem.vehicle.clearance
    margin += 4 * problem.legs.turn_radius if isinstance(problem.legs, CurvedLegs) else 0
    outlines = np.array([geometry.outline(zone, 8, enclosing=True) for zone in zones], object)
    near = np.zeros(len(zones), bool)
    fence = mission.fence
    if fence and fence.polygon and not fence.moves:  # the way round a bay may lie far out
        shapes.append(geometry.outline(fence).convex_hull.difference(geometry.outline(fence)))
    while True:  # a zone that crosses the box may have to be rounded outside it
        box = shapely.box(*shapely.total_bounds([*shapes, *outlines[near]]))
        box = box.buffer(margin, join_style="mitre")
        inner = shapely.union_all([shapely.box(*shapely.total_bounds(shapes)), *outlines[near]])
        reached = shapely.dwithin(outlines, inner, margin) if len(zones) else near
        if (reached == near).all():
            return box, [zone for zone, kept in zip(zones, near, strict=True) if kept]
        near = reached


def home_part(problem: Problem, space: shapely.Geometry) -> shapely.Polygon | None:
    """The connected part of a space that holds the start, or in a loop the most targets."""
    mission, parts = problem.mission, [p for p in shapely.get_parts(space) if p.area]
    if mission.start:
        return min(parts, key=shapely.Point(mission.start.at).distance, default=None)
    shapes = [geometry.outline(target) for target in mission.targets]
    return max(parts, key=lambda part: shapely.intersects(part, shapes).sum(), default=None)


def roadmap_round(problem: Problem, zones: Sequence[Zone]) -> Roadmap | None:
    fence = problem.mission.fence
    fence = None if fence and fence.moves else fence
    if not (zones or fence):
        return None
    box, near = surroundings(problem, zones)
    part = home_part(problem, free_space(box, near, fence, problem.vehicle.clearance))
    return Roadmap(part, 2e-7 * problem.extent) if part and (near or fence) else None


class Chart:
    """The sites of a problem, with ways round the fixed zones that are given."""

    def __init__(self, problem: Problem, zones: Sequence[Zone]) -> None:
        self.problem, self.zones = problem, tuple(zones)
        self.roadmap = roadmap_round(problem, zones)
        self.places = places_of(problem, self.roadmap)
        self.cost = rates.integrand(problem, problem.cost)
        self._fit = cache(lambda rate, speed: rates.fit(problem, rate, speed))
        self._budgets = [rates.integrand(problem, budget.cost) for budget in problem.budgets]
        self._power = problem.vehicle.power
        self.resource = problem.vehicle.resource()
        self.timed = problem.depends_on_clock or bool(self.resource or problem.goal.precedence)
        self.legs = self._leg_kind()
        self.ways = [way for place in self.places for way in place.passages]
        self._world = self._lay_out()

    def speeds(self) -> list[float]:
        """The cruise speeds worth searching at, the likeliest first."""
        spending = [self.cost, *self._budgets, *([self._power] if self.resource else [])]
        thrifty = [rates.thriftiest_speed(self.problem, rate) for rate in spending]
        top = self.problem.legs.speed
        found = [top if self.problem.depends_on_clock else thrifty[0], *thrifty]
        found += [top] if self.problem.budgets else []
        # Without a leg model, the solver may need a gentler guess to find its way.
        found += [] if self.problem.vehicle.legs() else [top / 2, top / 4]
        return list(dict.fromkeys([*found, (min(found) + max(found)) / 2]))

    @cached_property
    def is_exact(self) -> bool:
        """Whether the search's legs are the best motion there is, with nothing left to solve."""
        problem, rules, sites = self.problem, self._world.rules, self._world.sites
        mission = problem.mission
        linear = all(rates.is_linear(problem, rate) for rate in (self.cost, *self._budgets))
        barriers = [*mission.zones, *filter(None, [mission.fence])]
        cornered = all(
            b.polygon and not b.moves and not getattr(b, "active", None) for b in barriers
        )
        points = not sites["radius"].any() and not (rules["moving"] or self.ways)
        discs = rules["plain"] and not self.timed and not len(self._world.edges)
        return bool(
            isinstance(problem.vehicle.legs(), StraightLegs)
            and len(problem.states) == 2
            and linear
            and not problem.goal.exactly_once
            and (not barriers or (cornered and not problem.vehicle.clearance))
            and all(target.max_speed is None for target in mission.targets)
            and (points or discs)
        )

    @cached_property
    def is_reversible(self) -> bool:
        """Whether a tour costs the same both ways round, as far as the search can tell."""
        problem, start, end = self.problem, self.problem.mission.start, self.problem.end
        closed = not (start and end) or (
            (start.at, start.radius, start.heading, end.heading) == (end.at, end.radius, None, None)
        )
        plain = problem.vehicle.legs() and not (self.timed or self.ways or problem.reach())
        return bool(closed and plain and not any(problem.legs.wind))

    def _leg_kind(self) -> int:
        legs = self.problem.legs
        if isinstance(legs, CurvedLegs):
            return CURVED
        hurried = any(self._fit(r, legs.speed).per_second for r in (self.cost, *self._budgets))
        # Where only length counts, a mass does best to stop at each corner.
        return INERTIAL if isinstance(legs, InertialLegs) and (hurried or self.timed) else STRAIGHT

    def world(self, tuning: Tuning) -> World:
        problem, legs, start = self.problem, self.problem.legs, self.problem.mission.start
        rules, speed = self._world.rules.copy(), tuning.speed
        rules["speed"] = rules["corner_speed"] = speed
        kind = rules["legs"] = STRAIGHT if tuning.rough else self.legs
        rules["plain"] &= kind == STRAIGHT
        if isinstance(legs, CurvedLegs):
            rules["corner_speed"] = min(speed, math.sqrt(legs.lateral_accel * legs.turn_radius))
        rules["pace"], rules["origin"] = (
            tuning.pace,
            len(self.places) - 2 if start else tuning.anchor,
        )
        cost = self._fit(self.cost, speed)
        per_metre = cost.per_metre_at(speed) or 1.0
        # Length breaks ties where waiting hides the time saved.
        floor = per_metre * (1e-3 if self.timed else 0)
        per_second = max(cost.per_second, TIE_BREAK * per_metre * speed)
        rules["cost"] = (per_second, max(cost.per_metre, floor), 0.0, 0.0)
        if self.resource:
            level = next(s for s in problem.states if s.name == self.resource.state)
            drain = np.multiply(self._fit(self._power, speed), tuning.thirst)
            rules["drain"] = (*drain, (level.high - level.low) * self.resource.capacity)
            first = level.high if level.start is None else level.start
            rules["level"] = (first - level.low) * self.resource.capacity
        budgets = [
            (*self._fit(rate, speed), max(budget.limit, 1e-300))
            for rate, budget in zip(self._budgets, problem.budgets, strict=True)
        ]
        sites = self._world.sites.copy()
        sites["max_speed"] = np.minimum(sites["max_speed"], math.inf if kind else speed)
        if kind == STRAIGHT and cost.per_second + sum(b[0] for b in budgets) + self.timed:
            sites["inset"] = np.minimum(sites["radius"], sites["dwell"] * sites["max_speed"] / 2)
        crossing = problem.extent / speed + (speed / rates.top_accel(problem) if self.legs else 0)
        crossing += 10 * rules["turn_radius"] / speed + self._world.passages["time"].max(initial=0)
        latest = abs(self._world.windows).max(initial=0)
        rules["horizon"] = crossing + sites["dwell"].max(initial=0) + latest
        dearest = 30 * per_metre * speed * rules["horizon"]
        scores = sites["score"][(sites["score"] > 0) & ~sites["required"]]
        rules["exchange"] = dearest / scores.min() if len(scores) else 0.0
        rules["duty"] = 30 * dearest + 2 * rules["exchange"] * scores.sum()
        tolls = np.zeros(self._world.bends.shape if kind == CURVED else (0, 0))
        for pair, metres in tuning.tolls if tolls.size else ():
            tolls[pair] = metres
        return self._world._replace(
            tolls=tolls, rules=rules, sites=sites, budgets=np.array(budgets, records.RATE)
        )

    def _lay_out(self) -> World:
        problem, places, roadmap = self.problem, self.places, self.roadmap
        sites = np.array([self._site(place) for place in places], records.SITE)
        numbers = {target.name: k for k, target in enumerate(problem.mission.targets)}
        pairs = problem.goal.precedence
        earlier = [[numbers[a] for a, b in pairs if b == place.region.name] for place in places]
        tables: dict[str, tuple[list[Any], Any, tuple[int, ...]]] = {
            "edges": ([_edges(place.area) for place in places], complex, (2,)),
            "windows": ([place.windows for place in places], float, (2,)),
            "track": ([_track(place.region) for place in places], float, (3,)),
            "passages": (
                [[self._passage(p, w) for w in p.passages] for p in places],
                records.PASSAGE,
                (),
            ),
            "earlier": (earlier, np.int64, ()),
        }
        arrays = {name: _concatenate(sites[name], *table) for name, table in tables.items()}
        points = as_xy(sites["at"])
        ranks = np.arange(2, min(len(sites), NEIGHBOURS) + 1) if len(sites) > 1 else [1]
        rules = self._rules(sites)
        bends, room = np.zeros((0, 0), np.int64), np.zeros((0, 0))
        if roadmap:
            bends = roadmap.bends(np.array([roadmap.nearest_free(at) for at in sites["at"]]))
            if self.legs == CURVED:
                room, rules["grid_corner"], rules["grid_cell"] = roadmap.grid
        return World(
            rules=rules,
            sites=sites,
            near=np.ascontiguousarray(KDTree(points).query(points, ranks)[1], np.int64),
            budgets=np.zeros(0, records.RATE),
            bends=bends,
            corners=roadmap.corners if roadmap else np.zeros(0, complex),
            outward=roadmap.outward if roadmap else np.zeros(0, complex),
            tolls=np.zeros((0, 0)),
            between=np.ascontiguousarray(roadmap.between) if roadmap else np.zeros((0, 0)),
            room=room,
            **arrays,
        )

    def _rules(self, sites: np.ndarray) -> np.void:
        problem, legs, start = self.problem, self.problem.legs, self.problem.mission.start
        rules = np.zeros(1, records.RULES)[0]
        rules["legs"], rules["accel"] = self.legs, rates.top_accel(problem)
        rules["wind"], rules["min_speed"] = complex(*legs.wind), rates.slowest(problem)
        if isinstance(legs, CurvedLegs):
            rules["turn_radius"], rules["lateral_accel"] = legs.turn_radius, legs.lateral_accel
        else:
            rules["boxed"] = legs.norm == "linf"
        rules["timed"], rules["zoned"] = self.timed, self.roadmap is not None
        rules["moving"] = (sites["drift"] > 0).any()
        awkward = rules["boxed"] or rules["zoned"] or rules["moving"] or any(legs.wind) or self.ways
        lingers = ((sites["dwell"] > 0) & (sites["radius"] > 0)).any()
        rules["plain"] = not (awkward or lingers)
        rules["finish"] = len(sites) - 1 if start else NONE
        if start and problem.end:
            rules["earliest"], latest = span(start.time)
            rules["leeway"], rules["open_end"] = latest - rules["earliest"], problem.end.anywhere
        if self.legs != STRAIGHT or rules["zoned"] or rules["moving"] or self.ways or self.timed:
            sites["passable"] = False
        return rules

    def _site(self, place: Place) -> np.void:
        region, site = place.region, np.zeros(1, records.SITE)[0]
        site["at"], site["radius"], site["dwell"] = place.at, place.radius, place.dwell
        site["closed"], site["power"] = not place.reachable, charging_power(place)
        site["max_speed"], site["spread"] = math.inf, math.pi
        if isinstance(region, Target):
            site["score"], site["required"] = region.score, self.problem.is_required(region)
            site["max_speed"] = math.inf if region.max_speed is None else region.max_speed
            is_touch = not place.dwell and region.max_speed is None and place.area is None
            seen_from_afar = self.problem.reach(region) > 0
            site["passable"] = is_touch and place.radius > 0 and not seen_from_afar
            site["passable"] &= not self.problem.goal.exactly_once
        if place.at_rest or (place.dwell and not place.radius and not region.moves):
            site["max_speed"] = 0.0 if rates.top_accel(self.problem) < math.inf else math.inf
        if place.headings:
            width = passages.sector_width(place.headings)
            site["course"] = passages.course_of(place.headings[0] + width / 2)
            site["spread"] = math.radians(width / 2)
        site["drift"], site["velocity"] = (
            geometry.top_speed(region),
            complex(*region.velocity or (0, 0)),
        )
        if region.orbit:
            site["arm"] = complex(*geometry.anchor(region)) - complex(*region.orbit.about)
            site["spin"] = 2 * math.pi / region.orbit.period
        return site

    def _passage(self, place: Place, way: np.ndarray) -> tuple[Any, ...]:
        assert isinstance(place.region, Target)
        legs, steps = self.problem.legs, np.diff(way)
        courses, length = steps / np.maximum(abs(steps), 1e-300), float(abs(steps).sum())
        accel, turning = (
            rates.top_accel(self.problem),
            abs(np.angle(courses[1:] * courses[:-1].conj())).sum(),
        )
        top = min(legs.speed, place.region.max_speed or math.inf)
        speed = min(top, math.sqrt(accel * abs(steps[0])))
        length += turning * legs.turn_radius if isinstance(legs, CurvedLegs) else 0
        time = max(length / top + turning / 2 * top / accel, place.dwell)
        return way[0], courses[0], way[-1], courses[-1], speed, time, length


def _edges(area: shapely.Geometry | None) -> list[tuple[complex, complex]]:
    rings = [as_complex(ring.coords) for ring in shapely.get_rings(shapely.get_parts(area))]
    return [edge for ring in rings for edge in itertools.pairwise(ring)]


def _track(region: Region) -> list[tuple[float, ...]]:
    times = [row[0] for row in region.track or ()]
    return [(time, *geometry.shift(region, time)) for time in times]


def _concatenate(
    slices: np.ndarray, groups: Sequence[Any], dtype: Any, shape: tuple[int, ...]
) -> np.ndarray:
    """Join each site's rows into one table, and note in `slices` which are whose."""
    slices["end"] = np.cumsum([len(group) for group in groups])
    slices["first"][1:] = slices["end"][:-1]
    return np.array([row for group in groups for row in group], dtype).reshape(-1, *shape)
