"""Lays a problem out as the arrays that the kernels read."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from missionplan.interfaces.legs import CurvedLegs
from missionplan.mission import geometry
from missionplan.mission.schema import Region, Target, sector_width, span
from missionplan.problem import Problem
from missionplan.search import passages, rates
from missionplan.search.kernels import records
from missionplan.search.kernels.records import CURVED, INERTIAL, NONE, STRAIGHT, World
from missionplan.search.places import Place, charging_power
from missionplan.search.roadmap import Roadmap, as_complex, as_xy

NEIGHBOURS = 96


@dataclass(frozen=True)
class Layout:
    """`legs` is the kind of leg model; a `timed` tour is walked with a clock."""

    problem: Problem
    places: list[Place]
    roadmap: Roadmap | None
    legs: int
    timed: bool

    @property
    def has_ways(self) -> bool:
        return any(place.passages for place in self.places)

    def world(self) -> World:
        problem, places, roadmap = self.problem, self.places, self.roadmap
        sites = np.array([self._site(place) for place in places], records.SITE)
        numbers = {target.name: k for k, target in enumerate(problem.mission.targets)}
        pairs = problem.goal.precedence
        earlier = [[numbers[a] for a, b in pairs if b == place.region.name] for place in places]
        ways = [[self._passage(place, way) for way in place.passages] for place in places]
        tables: dict[str, tuple[list[Any], Any, tuple[int, ...]]] = {
            "edges": ([_edges(place.area) for place in places], complex, (2,)),
            "windows": ([place.windows for place in places], float, (2,)),
            "track": ([_track(place.region) for place in places], float, (3,)),
            "passages": (ways, records.PASSAGE, ()),
            "earlier": (earlier, np.int64, ()),
        }
        arrays = {name: _concatenate(sites[name], *table) for name, table in tables.items()}
        points = as_xy(sites["at"])
        ranks = np.arange(2, min(len(sites), NEIGHBOURS) + 1) if len(sites) > 1 else [1]
        rules = self._rules(sites)
        bends = other_bends = np.zeros((0, 0), np.int64)
        room = np.zeros((0, 0))
        if roadmap:
            free = np.array([roadmap.nearest_free(at) for at in sites["at"]])
            bends = roadmap.bends(free)
            if self.legs == INERTIAL:
                other_bends = roadmap.other_bends(free, bends)
            if self.legs == CURVED:
                room, rules["grid_corner"], rules["grid_cell"] = roadmap.grid
        return World(
            rules=rules,
            sites=sites,
            near=np.ascontiguousarray(KDTree(points).query(points, ranks)[1], np.int64),
            budgets=np.zeros(0, records.RATE),
            bends=bends,
            other_bends=other_bends,
            corners=roadmap.corners if roadmap else np.zeros(0, complex),
            outward=roadmap.outward if roadmap else np.zeros(0, complex),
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
        awkward = (
            rules["boxed"] or rules["zoned"] or rules["moving"] or any(legs.wind) or self.has_ways
        )
        lingers = ((sites["dwell"] > 0) & (sites["radius"] > 0)).any()
        rules["plain"] = not (awkward or lingers)
        rules["finish"] = len(sites) - 1 if start else NONE
        if start and problem.end:
            rules["earliest"], latest = span(start.time)
            rules["leeway"], rules["open_end"] = latest - rules["earliest"], problem.end.anywhere
        if (
            self.legs != STRAIGHT
            or rules["zoned"]
            or rules["moving"]
            or self.has_ways
            or self.timed
        ):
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
            width = sector_width(place.headings)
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
        accel = rates.top_accel(self.problem)
        turning = abs(np.angle(courses[1:] * courses[:-1].conj())).sum()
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
