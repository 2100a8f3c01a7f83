"""Walks a tour stop by stop, flying each leg and noting each stay."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np
import shapely

from missionplan.mission import geometry
from missionplan.mission.schema import Charger, Target
from missionplan.problem.guessing import signals_for, sketch_of
from missionplan.problem.route import Route, Stay
from missionplan.search import passages
from missionplan.search.candidate import Candidate
from missionplan.search.kernels.records import CURVED, NONE, STRAIGHT, Pose
from missionplan.search.roadmap import as_complex, as_xy
from missionplan.search.tracing import detours
from missionplan.search.tracing.knots import Knot, sample, unit
from missionplan.search.tracing.pilot import Pilot
from missionplan.search.tracing.steadying import SteadyLeg, can_steady, steady_legs
from missionplan.search.tracing.weaver import Weaver

ALWAYS = (-math.inf, math.inf)


class Span(NamedTuple):
    """A stay, by its times."""

    region: Target | Charger
    enter: float
    leave: float
    duration: float = 0.0
    window: tuple[float, float] = ALWAYS


def trace(candidate: Candidate, *, cautious: bool = False, steady: bool = False) -> Route:
    """A `cautious` route lets moving zones pass, and a `steady` one gives up speed to be flyable.

    Otherwise both are left to the solver.
    """
    return _Tracer(candidate, cautious).route(steady=steady and can_steady(candidate))


class _Tracer:
    def __init__(self, candidate: Candidate, cautious: bool) -> None:
        self.candidate, self.chart = candidate, candidate.chart
        self.problem, self.rules = self.chart.problem, candidate.world.rules
        self.pilot, self.instant = Pilot(self.rules), 1e-10 * float(self.rules["horizon"])
        self.passing_zones = [
            zone
            for zone in self.problem.mission.zones
            if (cautious if zone.moves else zone.active and zone not in self.chart.zones)
        ]
        self.weaver = Weaver(candidate)
        self.spans: list[Span] = []
        origin, now = candidate.order[0], candidate.departure
        pose = self._pose(origin, now)
        if pose.passage != NONE:
            passage = candidate.world.passages[pose.passage]
            pose = pose._replace(at=pose.at + passage["exit"] - passage["entry"])
            pose = pose._replace(course=complex(passage["exit_course"]))
        self.pose = pose
        self.knots = [Knot(now, pose.at, pose.course * pose.speed, pose.course)]

    @property
    def now(self) -> float:
        return self.knots[-1].t

    def route(self, *, steady: bool) -> Route:
        order, legs = self.candidate.order, steady_legs(self.candidate) if steady else {}
        heads = [*order[1:], order[0]] if self.rules["finish"] == NONE else order[1:]
        for tail, head in zip(order, heads, strict=False):
            if steady:
                self._go_steadily(head, legs[head])
            else:
                self._go(tail, head)
        return self._meshed()

    def _extend(self, knots: list[Knot]) -> None:
        """Even a leg of no length gets a step, which the solver may then grow."""
        begun = self.now
        self.knots[-1] = self.knots[-1]._replace(velocity=knots[0].velocity)
        for knot in knots[1:] or knots:
            self.knots.append(knot._replace(t=max(begun + knot.t, self.now + self.instant)))

    def _pose(self, site: int, when: float) -> Pose:
        stop, place = self.candidate.stops[site], self.chart.places[site]
        at = stop["at"] + as_complex(geometry.shift(place.region, when))
        halts = self._hold(site) > 0 and not self.pilot.min_speed and stop["passage"] == NONE
        speed = 0.0 if halts or self.pilot.legs == STRAIGHT else float(stop["speed"])
        return Pose(complex(at), complex(stop["course"]), speed, int(stop["passage"]))

    def _hold(self, site: int) -> float:
        """The time spent waiting at a stop. A short one is left to the solver, to slow down for."""
        hold, dwell = float(self.candidate.stops["hold"][site]), self.chart.places[site].dwell
        if self.pilot.legs == STRAIGHT:
            return min(hold, dwell)
        return 0.0 if hold <= 0.3 * dwell else min(hold, dwell) if self.pilot.min_speed else dwell

    def _go(self, tail: int, head: int) -> None:
        place, hold, window = self.chart.places[head], self._hold(head), self._window(head)
        lead = 0.0 if self.candidate.stops["passage"][head] != NONE else (place.dwell - hold) / 2
        self._reach(tail, head, window[0] + lead)
        if isinstance(place.region, Charger):
            self._charge(head, place.region)
        elif isinstance(place.region, Target) and self.pose.passage != NONE:
            self._follow(place.region, self.chart.ways[self.pose.passage], place.dwell, window)
        elif isinstance(place.region, Target):
            arrival = self.now
            if hold:
                self._wait(head, self.pose, hold)
            duration = place.region.dwell if place.region.falloff else place.dwell
            self.spans.append(Span(place.region, arrival - lead, self.now + lead, duration, window))

    def _go_steadily(self, head: int, leg: SteadyLeg) -> None:
        region, (before, wait, after) = self.chart.places[head].region, leg.dwell
        self._extend(leg.knots)
        arrival, pose = self.now, self._pose(head, self.now)
        if isinstance(region, Target):
            if wait:
                self._wait(head, pose, wait)
            self.spans.append(Span(region, arrival - before, self.now + after))

    def _reach(self, tail: int, head: int, when: float) -> None:
        """Fly a leg that ends no sooner than `when`. A moving site takes a few tries to meet."""
        a, moves = self.pose, self.chart.places[head].region.moves
        when, guests = (
            max(when, self.candidate.passing(head) if moves else self.now),
            self.candidate.guests(tail),
        )
        for _ in range(4 if moves else 1):
            dangling = head == self.rules["finish"] and self.rules["open_end"]
            b = self.pilot.halted(a) if dangling else self._pose(head, when)
            touches = [self._touch(guest, a.at, b.at) for guest in guests]
            corners = sorted(set(touches) - {a.at, b.at}, key=lambda point: abs(point - a.at))
            parks = self.pilot.legs == CURVED and not b.speed
            least = 0.0 if parks else when - self.now
            knots = self._leg(a, corners or self._corners(tail, head, a, b), b, least)
            when = max(when, self.now + knots[-1].t)
        first, self.pose = len(self.knots) - 1, b
        self._extend(knots)
        if self.now < when and not self.pilot.min_speed:
            self._wait(head, b, when - self.now)
        for guest, touch in zip(guests, touches, strict=True):
            time = min(self.knots[first:], key=lambda knot: abs(knot.at - touch)).t
            self.spans.append(Span(self.problem.mission.targets[guest], time, time))

    def _window(self, site: int) -> tuple[float, float]:
        windows, passing = self.chart.places[site].windows, self.candidate.passing(site)
        return min(windows, key=lambda w: max(w[0] - passing, passing - w[1]), default=ALWAYS)

    def _touch(self, guest: int, a: complex, b: complex) -> complex:
        along = ((self.chart.places[guest].at - a) / (b - a)).real if a != b else 0.0
        return a if along <= 1e-9 else b if along >= 1 - 1e-9 else a + along * (b - a)

    def _corners(self, tail: int, head: int, a: Pose, b: Pose) -> list[complex]:
        bends, other_way = self.candidate.world.bends, self.candidate.other_ways.get((tail, head))
        if other_way and self.chart.roadmap:
            return self.chart.roadmap.chain(*other_way)
        if self.pilot.legs == CURVED and bends.size and bends[tail, head] == NONE:
            return []  # the search has steered this leg's curves clear
        return detours.corners_between(self.chart, a.at, b.at, (tail, head))

    def _leg(self, a: Pose, corners: list[complex], b: Pose, least: float) -> list[Knot]:
        poses = self.weaver.poses(a, b) if self.weaver.applies else None

        def fly(delay: float) -> list[Knot]:
            if poses and len(poses) > 2:
                return self.pilot.thread(poses, max(least, delay))
            return self.pilot.fly(a, () if poses else corners, b, max(least, delay))

        if not self.passing_zones:
            return fly(0.0)
        return detours.delayed(fly, self.now, self.passing_zones, self.problem.vehicle.clearance)

    def _wait(self, site: int, pose: Pose, duration: float) -> None:
        """Stay with a site: stand, keep pace with it, or circle."""
        place = self.chart.places[site]
        if self.pilot.min_speed:
            self._extend(self.pilot.circle(pose, duration, place.at))
            return
        turns = place.region.orbit or place.region.track
        times = np.linspace(0, duration, 5 if turns else 2)
        moved = as_complex(geometry.shift(place.region, self.now + times))
        rows = zip(times, pose.at + moved - moved[0], np.gradient(moved, times), strict=True)
        self._extend([Knot(*row, pose.course) for row in rows])

    def _charge(self, site: int, charger: Charger) -> None:
        arrival, power = self.now, max(charger.power - self.rules["drain"]["per_second"], 1e-9)
        energy = self.candidate.charge_taken(site) + 1e-3 * self.rules["drain"]["limit"]
        self._wait(site, self.pose, energy / power)
        self.spans.append(Span(charger, arrival, self.now))

    def _follow(
        self, target: Target, way: np.ndarray, dwell: float, window: tuple[float, float]
    ) -> None:
        """Fly the lanes of a sweep, or through a gate."""
        way = way + (self.pose.at - way[0])
        top, wind = target.max_speed or math.inf, self.pilot.wind * (self.pilot.legs == CURVED)
        speed = min(self.pose.speed, math.sqrt(self.pilot.accel * (target.swath or math.inf) / 2))
        times, every_site = [self.now], range(len(self.chart.places))
        for step, (tail, head) in enumerate(itertools.pairwise(way)):
            is_turn = target.swath and step % 2
            along = unit(way[step + 2] - head if is_turn else head - tail)
            crab = np.arcsin(np.clip(-(wind / along).imag / self.pilot.speed, -1, 1))
            is_last = step == len(way) - 2
            pose = Pose(
                head, along * np.exp(1j * crab), self.pose.speed if is_last else speed, NONE
            )
            if is_turn:
                corners = detours.corners_between(self.chart, tail, head, every_site)
                self._extend(self.pilot.fly(self.pose, corners, pose))
            else:
                self._extend(self.pilot.run(self.pose._replace(course=pose.course), pose, top))
            if target.swath and not is_turn:
                begin, lane, end = passages.lane_regions(target, tail, head)
                entered, left = times[-1], self.now
                for span in (begin, entered, entered), (lane, entered, left), (end, left, left):
                    self.spans.append(Span(*span, 0.0, window))
            self.pose = pose
            times.append(self.now)
        if not target.swath:
            self.spans.append(Span(target, times[1], times[-2], dwell, window))

    def _meshed(self) -> Route:
        """Put a node at each knot and at each end of a stay, and have the vehicle fill in."""
        begin, end = self.knots[0].t, self.now
        spans = [self._fitted(span, begin, end) for span in self.spans]
        t = np.array([knot.t for knot in self.knots])
        edges = np.unique([time for span in spans for time in (span.enter, span.leave)])
        apart = abs(edges - t[_nearest(t, edges)]) > self.instant / 2
        t = np.union1d(t, edges[apart])
        ends = _nearest(t, np.array([(span.enter, span.leave) for span in spans])).tolist()
        stays = tuple(
            Stay(span.region, first, last, span.duration, span.window)
            for span, (first, last) in zip(spans, ends, strict=True)
        )
        at, velocity, yaw = sample(self.knots, t, self.problem.legs)
        look = at + self._glances(stays, t, at)
        sketch = sketch_of(t, at, velocity, yaw, look, self.pilot.wind)
        return Route(signals_for(self.problem, sketch), stays)

    def _fitted(self, span: Span, begin: float, end: float) -> Span:
        """Slide a stay into the tour's own time."""
        slide = max(begin - span.enter, 0) - max(span.leave - end, 0)
        return span._replace(
            enter=max(span.enter + slide, begin), leave=min(span.leave + slide, end)
        )

    def _glances(self, stays: tuple[Stay, ...], t: np.ndarray, at: np.ndarray) -> np.ndarray:
        """From the body to the label: to a target during its stay, swinging round in between."""
        glances = {}
        for stay in stays if self.problem.reach() else ():
            if isinstance(stay.region, Target):
                shape = geometry.outline(stay.region, 32)
                for node in range(stay.first, stay.last + 1):
                    body = shapely.Point(as_xy(at[node]) - geometry.shift(stay.region, t[node]))
                    eye, seen = as_complex(shapely.shortest_line(body, shape).coords)
                    glances[node] = seen - eye
        nodes = sorted(node for node, glance in glances.items() if glance)
        if not nodes:
            return np.zeros(len(t), complex)
        angle = np.interp(t, t[nodes], np.unwrap(np.angle([glances[node] for node in nodes])))
        nodes = sorted({0: 0j} | glances)
        length = np.interp(t, t[nodes], [abs(glances.get(node, 0)) for node in nodes])
        return np.maximum(length, 1e-9 * self.problem.extent) * np.exp(1j * angle)


def _nearest(t: np.ndarray, times: np.ndarray) -> np.ndarray:
    return np.rint(np.interp(times, t, np.arange(len(t)))).astype(int)
