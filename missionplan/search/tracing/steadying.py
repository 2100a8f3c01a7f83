"""Makes the legs of a mass flyable as they are, by slowing down wherever they are not.

The search lets a leg just miss its end, and only reckons the cost of going round a zone. Slowing
down always helps in the end, because from rest to rest a leg is a straight line.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
import shapely

from missionplan.search.candidate import Candidate
from missionplan.search.kernels.records import INERTIAL, NONE, Pose
from missionplan.search.roadmap import as_xy
from missionplan.search.tracing import paths
from missionplan.search.tracing.knots import Knot
from missionplan.search.tracing.pilot import Pilot

# Of its speed, as a waypoint is slowed. Slowing all a little mends the many very near misses.
SHARES = (0.998, 0.99, 0.96, 0.9, 0.8, 0.65, 0.5, 0.3, 0.0)
SLACK = 2e-5  # of a limit or a leg's length; well within the check's tolerances
PIECES = 6  # into which a step is cut to test it against the zones


@dataclass(eq=False)
class _Waypoint:
    """A stop, or with no `site` a corner of a zone."""

    at: complex
    course: complex
    speed: float
    site: int = NONE
    slowed: int = 0

    @property
    def pose(self) -> Pose:
        return Pose(self.at, self.course, self.speed * SHARES[self.slowed], NONE)


def can_steady(tour: Candidate) -> bool:
    """Slowing down would miss an appointment, and a sensor has limits of its own."""
    problem = tour.chart.problem
    bound = problem.depends_on_clock or problem.goal.exactly_once or problem.reach()
    return bool(tour.world.rules["legs"] == INERTIAL and not (bound or tour.chart.ways))


def steady_legs(tour: Candidate) -> dict[int, list[Knot]]:
    """The leg out of each stop. The vehicle halts wherever it has to dwell."""
    pilot, hops = Pilot(tour.world.rules), list(itertools.pairwise(_waypoints(tour)))
    flown: dict[tuple[_Waypoint, _Waypoint], list[Knot]] = {}
    due = hops
    while due:
        flown |= {(a, b): _hop(pilot, a.pose, b.pose) for a, b in due}
        faulty = [hop for hop in due if not _is_flyable(tour, pilot, flown[hop])]
        hasty = {waypoint for hop in faulty for waypoint in hop if waypoint.pose.speed}
        for waypoint in hasty:
            waypoint.slowed += 1
        due = [hop for hop in hops if not hasty.isdisjoint(hop)]
    legs: dict[int, list[Knot]] = {}
    for a, b in hops:
        if a.site != NONE:
            leg = legs[a.site] = flown[a, b][:1]
        leg += [knot._replace(t=leg[-1].t + knot.t) for knot in flown[a, b][1:]]
    return legs


def _waypoints(tour: Candidate) -> list[_Waypoint]:
    rules, stops = tour.world.rules, []
    for site in tour.order:
        stop, halts = tour.stops[site], tour.chart.places[site].dwell > 0
        speed = 0.0 if halts else float(stop["speed"])
        stops.append(_Waypoint(complex(stop["at"]), complex(stop["course"]), speed, site))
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
    corners = roadmap.chain(*other_way) if other_way else roadmap.way(a.at, b.at)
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
