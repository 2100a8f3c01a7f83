"""A route of straight legs, and its second check against zones and targets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from missionplan import Target, geometry
from missionplan_formats.routes.barriers import Barriers
from missionplan_formats.routes.corners import LEAST_ROOM, Corner
from missionplan_formats.routes.course import Course, Span, needs_time
from missionplan_formats.routes.thinning import BlockedError, Manner, distance_to_leg

_NEAR = 0.1  # metres from a target that still count as in it
_SAME_PLACE = 0.01
_UNSCANNED = 0.001


@dataclass(frozen=True)
class Stop:
    """A waypoint. The camera looks at `aim` on the way to it, and until it is left."""

    at: np.ndarray
    arrive: float
    leave: float
    aim: np.ndarray | None
    punctual: bool = False
    """Whether a target's dwell, window or motion depends on when it is reached."""


def stops_of(corners: Sequence[Corner], course: Course, manner: Manner) -> list[Stop]:
    """Corners as waypoints, with the time that slow legs have to spare spent in holds."""
    aims = [corner.aim for corner in corners]
    for index in reversed(range(len(aims) - 1)):
        aims[index] = aims[index + 1] if aims[index] is None else aims[index]
    stops = [Stop(corners[0].at, corners[0].t, corners[0].t, aims[0])]

    def add(stop: Stop) -> None:
        last = stops[-1]
        is_there = manner.crawl and np.linalg.norm(stop.at - last.at) < _SAME_PLACE
        if is_there and (stop.aim is None or is_same_aim(stop.aim, last.aim)):
            stops[-1] = Stop(
                last.at, last.arrive, stop.leave, last.aim, last.punctual or stop.punctual
            )
        else:
            stops.append(stop)

    for (first, last), aim in zip(pairwise(corners), aims[1:], strict=True):
        targets = course.serving(last.t)
        punctual = any(needs_time(t) or t.window or t.moves for t in targets)
        if wait := manner.wait_before(first, last):
            add(Stop(first.at, first.t, first.t + wait, aim, punctual))
        add(Stop(last.at, last.t, last.t, aim, punctual))
    return stops


def is_same_aim(one: np.ndarray | None, other: np.ndarray | None) -> bool:
    if one is None or other is None:
        return one is other
    return bool(np.hypot(*(one - other)) < _SAME_PLACE)


class Route:
    """Stops that are known to keep out of the zones: else it raises `BlockedError`."""

    def __init__(self, stops: Sequence[Stop], course: Course, barriers: Barriers) -> None:
        self.stops, self._course = stops, course
        self.t = np.ravel([(stop.arrive, stop.leave) for stop in stops])
        self.path = np.repeat([stop.at for stop in stops], 2, axis=0)
        self.room, self.nearest = barriers.tightest(self.t, self.path[:, :2])
        if self.room < LEAST_ROOM / 2:
            cure = "Plan again with some clearance, as in --set vehicle.clearance=3."
            raise BlockedError(f"straight legs would cross {self.nearest}", cure)

    def deviation(self) -> float:
        """The farthest that the plan gets from the leg that stands for it."""
        course = self._course
        return max(
            distance_to_leg(course.body[course.rows(begin, end)], first, last).max(initial=0.0)
            for (begin, end), (first, last) in zip(
                pairwise(self.t), pairwise(self.path), strict=True
            )
        )

    def shortfalls(self) -> Iterator[str]:
        """The targets that the plan serves and the route does not, each with by how much."""
        for target, spans in self._course.stays:
            if (
                lack := self._unscanned(target, spans)
                if target.swath
                else self._lack(target, spans)
            ):
                yield f"'{target.name}' ({lack})"

    def _lack(self, target: Target, spans: Sequence[Span]) -> str:
        nearest, inside = np.inf, 0.0
        for times in map(self._times, spans):
            gaps = geometry.gap(target, self._label(times), times)
            nearest = min(nearest, gaps.min())
            inside += np.diff(times) @ (gaps[1:] <= _NEAR)
        needed = max(target.dwell, target.required_return / target.return_rate)
        if nearest > _NEAR:
            return f"missed by {nearest:.1f} m"
        return f"{needed - inside:.1f} s short" if inside < 0.99 * needed - 0.05 else ""

    def _unscanned(self, target: Target, spans: Sequence[Span]) -> str:
        paths = [self._label(np.r_[self._times(span), span[1]]) for span in spans]
        swept = (
            shapely.MultiLineString(paths).simplify(0.01).buffer((target.swath or 0) / 2 + _NEAR)
        )
        area = geometry.outline(target)
        share = area.difference(swept).area / (area.area or 1.0)
        return f"{share:.1%} not scanned" if share > _UNSCANNED else ""

    def _times(self, span: Span) -> np.ndarray:
        begin, end = span
        return np.unique(
            np.r_[np.linspace(begin, end, 100), self.t[(begin < self.t) & (self.t < end)]]
        )

    def _label(self, times: np.ndarray) -> np.ndarray:
        label = np.c_[
            np.interp(times, self.t, self.path[:, 0]), np.interp(times, self.t, self.path[:, 1])
        ]
        if self._course.looks_aside:
            current = np.searchsorted(self.t[1::2], times).clip(max=len(self.stops) - 1)
            for row, index in enumerate(current):
                aim = self.stops[index].aim
                label[row] = label[row] if aim is None else aim
        return label
