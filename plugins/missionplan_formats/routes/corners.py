"""Places a route's corners: just inside their targets, and away from the zones.

An optimal tour grazes both, so that its chords would cut into zones, and rounding alone would
make it miss targets.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from missionplan import Target, geometry
from missionplan_formats.routes.barriers import Barriers
from missionplan_formats.routes.course import Course

LEAST_ROOM = 0.03
"""Metres that a route always keeps from a zone. Autopilots round positions to a centimetre."""

_INSET = 0.1
_COMPASS = np.array([[np.cos(a), np.sin(a)] for a in np.arange(16) * np.pi / 8])

Score = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Corner:
    """`at` has x, y and z. `aim` is where the camera must look by the time `t`, if anywhere."""

    t: float
    at: np.ndarray
    room: float
    aim: np.ndarray | None


def place_corner(course: Course, barriers: Barriers, t: float, wanted: float) -> Corner:
    """The corner for one time, with the `wanted` room where its targets allow."""

    def room(points: np.ndarray) -> np.ndarray:
        return barriers.room_at(points, t)

    def room_while_serving(points: np.ndarray) -> np.ndarray:
        return np.where(depth(points) >= least_depth, room(points), -np.inf)

    targets, at, aim = course.serving(t), course.at(course.body, t), None
    depth, xy = _depth_in(targets, t), at[:2]
    is_end = t in (course.t[0], course.t[-1])
    if course.looks_aside and (course.pins.get(t) or course.is_following(t)):
        aim = _climbed(course.at(course.label, t), depth, _INSET)
    if not is_end and targets and not course.looks_aside:
        inset = _climbed(xy, depth, _INSET)
        xy = inset if room(inset[None])[0] >= min(room(xy[None])[0], wanted) else xy
        least_depth = min(depth(xy[None])[0], _INSET / 2)
        xy = _climbed(xy, room_while_serving, wanted)
    elif not is_end:
        xy = _climbed(xy, room, wanted)
    xy = _climbed(xy, room, 2 * LEAST_ROOM)
    return Corner(t, np.r_[xy, at[2]], float(room(xy[None])[0]), aim)


def _depth_in(targets: Sequence[Target], t: float) -> Score:
    def depth(points: np.ndarray) -> np.ndarray:
        gaps = [geometry.gap(target, points, t) for target in targets]
        return -np.max(gaps, axis=0) if gaps else np.full(len(points), np.inf)

    return depth


def _climbed(point: np.ndarray, score: Score, goal: float) -> np.ndarray:
    """A point nearby whose score, a distance, comes as near the goal as a short climb gets."""
    best = score(point[None])[0]
    step = 1.05 * (goal - best)
    for _ in range(10):
        if best >= goal or step < LEAST_ROOM / 10:
            break
        options = point + step * _COMPASS
        scores = score(options)
        if scores.max() > best + step / 4:
            point, best = options[scores.argmax()], scores.max()
            step = min(step, 1.5 * (goal - best) + LEAST_ROOM / 10)
        else:
            step /= 2
    return point
