"""Flies single legs, as the search's leg models imagine them."""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Sequence

import numpy as np

from missionplan.search.kernels.inertial import exact_dash
from missionplan.search.kernels.legs import WIND_ROUNDS
from missionplan.search.kernels.records import CURVED, INERTIAL, NONE, Pose, Record
from missionplan.search.tracing import paths
from missionplan.search.tracing.knots import Knot, along_arc, bent_to, unit
from missionplan.search.tracing.paths import Mark


class Pilot:
    """Each leg's knots count their time from 0."""

    def __init__(self, rules: Record) -> None:
        self.rules, self.legs, self.boxed = rules, int(rules["legs"]), bool(rules["boxed"])
        self.speed, self.accel = float(rules["speed"]), float(rules["accel"])
        self.radius, self.wind = float(rules["turn_radius"]), complex(rules["wind"])
        self.min_speed = float(rules["min_speed"])
        self.lateral = float(rules["lateral_accel"]) if self.legs == CURVED else self.accel

    def fly(self, a: Pose, corners: Sequence[complex], b: Pose, least: float = 0.0) -> list[Knot]:
        """From one pose by some corners to another, taking at least `least` seconds."""
        if self.legs == CURVED:
            return self._curve(a, paths.thinned(a.at, corners, b.at), b, least)
        if self.legs == INERTIAL and not corners:
            return self._dash(a, b, least)
        rounded = self.legs == INERTIAL
        corners = paths.thinned(a.at, corners, b.at) if rounded else corners
        path = paths.polyline([a.at, *corners, b.at], rounded=rounded)
        path[0], path[-1] = path[0]._replace(course=a.course), path[-1]._replace(course=b.course)
        return self._slowed(path, a.speed * rounded, b.speed * rounded, least)

    def thread(self, poses: Sequence[Pose], least: float = 0.0) -> list[Knot]:
        """On curves through some poses, in still air."""
        path = paths.threaded(poses, self.radius)
        if paths.length_of(path) < least * self.min_speed:
            extra = least * self.min_speed - paths.length_of(path)
            path = paths.circling(path[0], extra, self.radius, 1.0) + path[1:]
        return self._slowed(path, poses[0].speed, poses[-1].speed, least)

    def run(self, a: Pose, b: Pose, top: float) -> list[Knot]:
        """Straight over the ground, no faster than `top`."""
        path = paths.polyline([a.at, b.at], rounded=False)
        moving = self.legs in (INERTIAL, CURVED)
        knots = self._paced(path, a.speed * moving, b.speed * moving, min(top, self.speed))
        return [knot._replace(course=a.course) for knot in knots]

    def halted(self, pose: Pose) -> Pose:
        """Where a tour that may end anywhere does end."""
        if self.accel == math.inf:
            return pose._replace(passage=NONE)
        return Pose(
            pose.at + pose.course * pose.speed**2 / (2 * self.accel), pose.course, 0.0, NONE
        )

    def circle(self, pose: Pose, duration: float, centre: complex) -> list[Knot]:
        """Wait without standing still, turning to the side of `centre`."""
        side = ((centre - pose.at) / pose.course).imag
        path = paths.circling(
            Mark(pose.at, pose.course), duration * self.min_speed, self.radius, side
        )
        return self._paced(path, self.min_speed, self.min_speed, self.min_speed)

    def _dash(self, a: Pose, b: Pose, least: float) -> list[Knot]:
        """Accelerate to a steady velocity, cruise, and accelerate to the last."""
        way, first, last = b.at - a.at, a.course * a.speed, b.course * b.speed
        time, peak = abs(way) / self.speed, 0j
        for _ in range(WIND_ROUNDS if self.wind else 1):
            air = way - self.wind * time, first - self.wind, last - self.wind
            time, peak = exact_dash(self.rules, *air)
        peak += self.wind
        if least > time or self.boxed:
            time = max(time, least)
            peak = self._steady(way, first, last, time)
        ramps = (
            np.minimum(self._ramp(peak - first), time),
            np.minimum(self._ramp(last - peak), time),
        )
        marks = [*ramps[0], *(time - ramps[1])]
        if not self.boxed:  # the best thrust turns as it goes
            marks += [ramps[0][0] / 2, time - ramps[1][0] / 2]
        t = np.array([0.0, *sorted(marks), time])
        t = np.r_[t[:-1][np.diff(t) > 1e-3 * min(time, self.speed / self.accel)], time]
        t[0] = 0.0
        velocity = np.zeros(len(t), complex)
        for axis, up, down in zip((1, 1j), *ramps, strict=True):
            speeds = [(v / axis).real for v in (first, peak, peak, last)]
            velocity += axis * np.interp(t, [0, up, max(time - down, up), time], speeds)
        velocity[[0, -1]] = first, last
        at = a.at + np.r_[0, np.cumsum(np.diff(t) * (velocity[1:] + velocity[:-1]) / 2)]
        knots = [Knot(*row, unit(row[2])) for row in zip(t, at, velocity, strict=True)]
        return bent_to(knots, b.at)

    def _ramp(self, change: complex) -> np.ndarray:
        """The time that each axis takes for a change of velocity."""
        sizes = [change.real, change.imag] if self.boxed else [abs(change)] * 2
        return np.abs(sizes) / self.accel

    def _steady(self, way: complex, first: complex, last: complex, time: float) -> complex:
        """The cruising velocity that covers the way in the time, found axis by axis."""

        def axes(vector: complex) -> np.ndarray:
            return np.array([vector.real, vector.imag])

        cruise = way / time
        for _ in range(30):
            up, down = self._ramp(cruise - first), self._ramp(last - cruise)
            up, down = np.array([up, down]) / np.maximum((up + down) / time, 1)
            rest = axes(way) - (axes(first) * up + axes(last) * down) / 2
            cruise = complex(*rest / (time - (up + down) / 2))
        return cruise

    def _curve(self, a: Pose, corners: Sequence[complex], b: Pose, least: float) -> list[Knot]:
        """The path lies in the air, through which the end drifts for as long as it takes."""
        time = abs(b.at - a.at) / self._top(unit(b.at - a.at), self.speed)
        for _ in range(WIND_ROUNDS if self.wind else 1):
            drift = self.wind * time
            along = [c - drift * abs(c - a.at) / (abs(c - a.at) + abs(b.at - c)) for c in corners]
            path = paths.curved(a, along, b._replace(at=b.at - drift), self.radius)
            if paths.length_of(path) < least * self.min_speed:
                path = paths.lengthened(path, least * self.min_speed, self.radius)
            knots = self._slowed(path, a.speed, b.speed, least)
            time = knots[-1].t
        blown = [
            k._replace(at=k.at + self.wind * k.t, velocity=k.velocity + self.wind) for k in knots
        ]
        return bent_to(blown, b.at)

    def _slowed(self, path: list[Mark], first: float, last: float, least: float) -> list[Knot]:
        knots = self._paced(path, first, last, self.speed)
        if not 0 < knots[-1].t < least:
            return knots
        share = 1.0
        for _ in range(8):
            share = max(share * knots[-1].t / least, self.min_speed / self.speed)
            knots = self._paced(path, first, last, self.speed, share)
        stretch = max(least / knots[-1].t, 1.0)
        return [knot._replace(t=knot.t * stretch) for knot in knots]

    def _top(self, course: complex, speed: float) -> float:
        """The highest speed over ground on a course."""
        if self.boxed:
            room = [
                (speed + math.copysign(1, c) * w) / abs(c) for c, w in self._by_axis(course) if c
            ]
            return max(min(room), 1e-3 * speed)
        wind = self.wind / course
        return max(wind.real + math.sqrt(max(speed**2 - wind.imag**2, 0)), 1e-3 * speed)

    def _by_axis(self, course: complex) -> list[tuple[float, float]]:
        return [(course.real, self.wind.real), (course.imag, self.wind.imag)]

    def _paced(
        self, path: list[Mark], first: float, last: float, top: float, share: float = 1.0
    ) -> list[Knot]:
        """The quickest run along a path, at a `share` of the top speed."""
        chords = [unit(b.at - a.at, a.course) for a, b in itertools.pairwise(path)]
        tops = [share * (top if self.legs == CURVED else self._top(c, top)) for c in chords]
        if self.lateral < math.inf:
            corner = math.sqrt(self.lateral * self.radius)
            tops = [min(v, corner) if m.on_arc else v for v, m in zip(tops, path[1:], strict=True)]
        if self.accel == math.inf:
            times = np.cumsum([0.0, *(m.length / v for m, v in zip(path[1:], tops, strict=True))])
            rows = zip(times, path, [*tops, *(tops[-1:] or [top])], strict=True)
            return [Knot(t, mark.at, speed * mark.course, mark.course) for t, mark, speed in rows]
        bends = [math.sqrt(self.lateral * mark.radius) for mark in path[1:-1]]
        speeds = [first, *map(min, bends, tops, tops[1:]), last]
        for k in range(1, len(path) - 1):
            speeds[k] = min(
                speeds[k], math.sqrt(speeds[k - 1] ** 2 + 2 * self.accel * path[k].length)
            )
        for k in range(len(path) - 2, 0, -1):
            room = 2 * self.accel * path[k + 1].length
            speeds[k] = min(speeds[k], math.sqrt(speeds[k + 1] ** 2 + room))
        knots = [Knot(0.0, path[0].at, first * path[0].course, path[0].course)]
        for mark, chord, v, before, after in zip(
            path[1:], chords, tops, speeds, speeds[1:], strict=False
        ):
            knots += self._stretch(knots[-1], mark, chord, (before, v, after))
        return knots

    def _stretch(
        self, start: Knot, end: Mark, chord: complex, speeds: tuple[float, float, float]
    ) -> list[Knot]:
        """Ramp to a cruising speed, and ramp to the speed at the end."""
        (first, top, last), length = speeds, end.length
        accel = self.accel / (max(abs(chord.real), abs(chord.imag)) if self.boxed else 1)
        cruise = min(top, math.sqrt(accel * length + (first**2 + last**2) / 2))
        up, down = (abs(cruise**2 - v**2) / (2 * accel) for v in (first, last))
        if up + down > length:
            up, down = up * length / (up + down), down * length / (up + down)
        knots, done, speed, t = [], 0.0, first, start.t
        turn = cmath.phase(end.course / start.course) * end.on_arc
        for along in (up, length - down):
            if along - done > 1e-9 * length and length - along > 1e-9 * length:
                t, done, speed = t + 2 * (along - done) / (speed + cruise), along, cruise
                at = start.at + along_arc(end.at - start.at, turn, along / length)
                course = chord * cmath.exp(1j * turn * (along / length - 0.5))
                knots.append(Knot(t, at, cruise * course, course))
        t += 2 * (length - done) / max(speed + last, 1e-300)
        return [*knots, Knot(t, end.at, last * end.course, end.course)]
