"""Makes the legs of a mass flyable as they are, by slowing down wherever they are not.

The search lets a leg just miss its end, and only reckons with dwells and the way round a zone.
Slowing down always helps in the end: from rest to rest a leg is straight, and at rest it can wait.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely

from missionplan.mission import geometry
from missionplan.mission.schema import Target
from missionplan.search.candidate import Candidate
from missionplan.search.kernels.records import INERTIAL, NONE, Pose
from missionplan.search.roadmap import as_xy
from missionplan.search.tracing import paths
from missionplan.search.tracing.knots import Knot, sample
from missionplan.search.tracing.pilot import Pilot

# Of its speed, as a waypoint is slowed. Slowing all a little mends the many very near misses.
SHARES = (0.998, 0.99, 0.96, 0.9, 0.8, 0.65, 0.5, 0.3, 0.0)
SLACK = 2e-5  # of a limit or a leg's length; well within the check's tolerances
PIECES = 6  # into which a step is cut to test it against the zones
TICKS = 100  # into which a dwell is cut to time it


class Dwell(NamedTuple):
    """Seconds in a region: on the way to its stop, standing there, and on the way out."""

    before: float
    wait: float
    after: float


class SteadyLeg(NamedTuple):
    knots: list[Knot]
    dwell: Dwell


@dataclass(eq=False)
class _Waypoint:
    """A stop, or with no `site` a corner of a zone."""

    at: complex
    course: complex
    speed: float
    site: int = NONE
    slowed: int = 0
    inward: list[Knot] = field(default_factory=list)
    onward: list[Knot] = field(default_factory=list)

    @property
    def pose(self) -> Pose:
        return Pose(self.at, self.course, self.speed * SHARES[self.slowed], NONE)


def can_steady(tour: Candidate) -> bool:
    """Slowing down would miss an appointment, and a sensor or a battery has its own limits."""
    problem = tour.chart.problem
    bound = problem.depends_on_clock or problem.goal.exactly_once or tour.chart.ways
    limited = problem.reach() or tour.chart.resource
    return bool(tour.world.rules["legs"] == INERTIAL and not (bound or limited))


def steady_legs(tour: Candidate) -> dict[int, SteadyLeg]:
    """The leg to each stop."""
    pilot, hops = Pilot(tour.world.rules), list(itertools.pairwise(_waypoints(tour)))
    due = hops
    while due:
        for a, b in due:
            a.onward = b.inward = _hop(pilot, a.pose, b.pose)
        hasty = {end for a, b in due if not _is_flyable(tour, pilot, a.onward) for end in (a, b)}
        hasty |= {end for end in {*itertools.chain(*due)} if _dwell(tour, end).wait}
        hasty = {waypoint for waypoint in hasty if waypoint.pose.speed}
        for waypoint in hasty:
            waypoint.slowed += 1
        due = [hop for hop in hops if not hasty.isdisjoint(hop)]
    legs = {}
    for a, b in hops:
        if a.site != NONE:
            knots = a.onward[:1]
        knots += [knot._replace(t=knots[-1].t + knot.t) for knot in a.onward[1:]]
        if b.site != NONE:
            legs[b.site] = SteadyLeg(knots, _dwell(tour, b))
    return legs


def _dwell(tour: Candidate, waypoint: _Waypoint) -> Dwell:
    if waypoint.site == NONE or not (place := tour.chart.places[waypoint.site]).dwell:
        return Dwell(0.0, 0.0, 0.0)
    if isinstance(target := place.region, Target) and (target.max_speed or target.falloff):
        return Dwell(0.0, place.dwell, 0.0)
    shape, tick = geometry.outline(target), place.dwell / TICKS

    def ticks_inside(knots: list[Knot], begin: float, step: float) -> int:
        times = begin + step * np.arange(1, min(TICKS, knots[-1].t // tick) + 1)
        at = sample(knots, times, tour.chart.problem.legs)[0]
        return int(np.cumprod(shapely.contains_xy(shape, at.real, at.imag)).sum())

    before = ticks_inside(waypoint.inward, waypoint.inward[-1].t, -tick)
    ends_loop = waypoint.site == tour.order[0]
    after = 0 if ends_loop else ticks_inside(waypoint.onward, 0.0, tick)
    return Dwell(before * tick, max(TICKS - before - after, 0) * tick, after * tick)


def _waypoints(tour: Candidate) -> list[_Waypoint]:
    rules, poses = tour.world.rules, tour.stops[["at", "course", "speed"]][list(tour.order)]
    stops = [
        _Waypoint(at, course, speed, site)
        for (at, course, speed), site in zip(poses.tolist(), tour.order, strict=True)
    ]
    if rules["finish"] == NONE:
        stops.append(stops[0])
    elif rules["open_end"]:
        stops[-1].at, stops[-1].speed, stops[-2].speed = stops[-2].at, 0.0, 0.0
    waypoints = stops[:1]
    for a, b in itertools.pairwise(stops):
        waypoints += [*_corners(tour, a, b), b]
    return waypoints


def _corners(tour: Candidate, a: _Waypoint, b: _Waypoint) -> list[_Waypoint]:
    """Each is passed as fast as the arc that would cut it allows."""
    if not (roadmap := tour.chart.roadmap):
        return []
    other_way, rules = tour.other_ways.get((a.site, b.site)), tour.world.rules
    corners = roadmap.chain(*other_way) if other_way else []
    if not roadmap.holds(shapely.LineString(as_xy([a.at, *corners, b.at]))):
        corners = roadmap.way(a.at, b.at)
    return [
        _Waypoint(mark.at, mark.course, min(rules["speed"], (rules["accel"] * mark.radius) ** 0.5))
        for mark in paths.polyline([a.at, *corners, b.at], rounded=True)[1:-1]
    ]


def _hop(pilot: Pilot, a: Pose, b: Pose) -> list[Knot]:
    return pilot.fly(a, (), b) if a.speed or b.speed else pilot.run(a, b, pilot.speed)


def _is_flyable(tour: Candidate, pilot: Pilot, knots: list[Knot]) -> bool:
    t, at, velocity, _ = map(np.array, zip(*knots, strict=True))
    h, change = np.diff(t), np.diff(velocity)
    order = np.inf if pilot.boxed else 2
    miss = abs(np.diff(at) - h * (velocity[:-1] + change / 2)).sum()
    if (
        miss > SLACK * abs(np.diff(at)).sum()
        or np.linalg.norm(as_xy(velocity - pilot.wind), order, 1).max() > pilot.speed * (1 + SLACK)
        or (np.linalg.norm(as_xy(change), order, 1) > h * pilot.accel * (1 + SLACK)).any()
    ):
        return False
    if not (roadmap := tour.chart.roadmap):
        return True
    # A parabola lies between its chords and its tangents.
    s = np.arange(PIECES)[:, None] / PIECES
    chords = at[:-1] + s * h * (velocity[:-1] + s * change / 2)
    tangents = chords + h / PIECES / 2 * (velocity[:-1] + s * change)
    lines = [np.r_[at[0], line.T.ravel(), at[-1]] for line in (chords, tangents)]
    return roadmap.holds(shapely.MultiLineString(list(map(as_xy, lines))))
