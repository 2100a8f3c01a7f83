"""The shapes of legs, before they are given a pace."""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from missionplan.search.kernels.dubins import Word, exact_word
from missionplan.search.kernels.records import Pose
from missionplan.search.tracing.knots import unit

ARC_STEP = 0.85  # the most radians turned between two marks
CORNER_STEP = 0.3


class Mark(NamedTuple):
    """A point of a path, the length from the mark before, and the radius of the bend there."""

    at: complex
    course: complex
    length: float = 0.0
    radius: float = math.inf
    on_arc: bool = False


def length_of(path: Sequence[Mark]) -> float:
    return sum(mark.length for mark in path)


def polyline(points: Sequence[complex], *, rounded: bool) -> list[Mark]:
    """Straight lines. A `rounded` corner has the radius of an arc that cuts it."""
    steps = [b - a for a, b in itertools.pairwise(points)]
    marks = [Mark(points[0], unit(steps[0]))]
    for point, step, onward in zip(points[1:], steps, [*steps[1:], steps[-1]], strict=True):
        turn = abs(cmath.phase(onward / step)) if step and onward else math.pi
        radius = min(abs(step), abs(onward)) / max(2 * math.tan(turn / 2), 1e-9)
        radius = math.inf if turn < 1e-7 else radius * rounded
        marks.append(Mark(point, unit(unit(step) + unit(onward)), abs(step), radius))
    return marks


def thinned(a: complex, corners: Sequence[complex], b: complex) -> list[complex]:
    """Of the many corners round a curved zone, keep one for each `CORNER_STEP` of turn."""
    points, kept, turned = [a, *corners, b], [], math.inf
    for before, corner, after in zip(points, points[1:], points[2:], strict=False):
        turned += abs(cmath.phase(unit(after - corner) / unit(corner - before)))
        leaves_zone = abs(after - corner) > 2 * abs(corner - before)
        if turned > CORNER_STEP or leaves_zone or abs(corner - before) > 2 * abs(after - corner):
            kept.append(corner)
            turned = 0.0
    return kept


def arcs(start: Mark, word: Word, radius: float) -> list[Mark]:
    """The marks of a path of turns and a straight, the start's among them."""
    marks = [start]
    for turn, straight in ((word.first, word.straight), (word.middle, 0.0), (word.last, 0.0)):
        count = math.ceil(abs(turn) / ARC_STEP - 1e-6)
        for _ in range(count):
            at, course, twist = marks[-1].at, marks[-1].course, cmath.exp(1j * turn / count)
            at += -1j * math.copysign(radius, turn) * course * (twist - 1)
            marks.append(Mark(at, course * twist, radius * abs(turn) / count, radius, on_arc=True))
        if straight > 1e-9 * radius:
            at, course = marks[-1].at, marks[-1].course
            marks.append(Mark(at + course * straight, course, straight))
    return marks


def threaded(poses: Sequence[Pose], radius: float) -> list[Mark]:
    """The shortest path from each pose to the next."""
    marks = [Mark(poses[0].at, poses[0].course)]
    for a, b in itertools.pairwise(poses):
        marks += arcs(marks[-1], exact_word(b.at - a.at, a.course, b.course, radius), radius)[1:]
    return marks


def curved(a: Pose, corners: Sequence[complex], b: Pose, radius: float) -> list[Mark]:
    """Turn toward the first corner, follow the corners roughly, and turn into the last pose."""
    start = Mark(a.at, a.course)
    if not corners:
        return threaded([a, b], radius)
    out = exact_word(corners[0] - a.at, a.course, 0j, radius)
    back = exact_word(corners[-1] - b.at, -b.course, 0j, radius)
    leaving = arcs(start, out._replace(straight=0.0), radius)
    rim = arcs(Mark(b.at, -b.course), back._replace(straight=0.0), radius)[-1]
    between = polyline([leaving[-1].at, *corners, rim.at], rounded=True)
    entering = arcs(Mark(rim.at, -rim.course), Word(-back.first, 0.0, 0.0, 0.0), radius)
    return leaving + [m._replace(radius=max(m.radius, radius)) for m in between[1:]] + entering[1:]


def circling(start: Mark, length: float, radius: float, side: float) -> list[Mark]:
    """Whole circles of about this length in all, no tighter than `radius`."""
    circles = max(int(length / (2 * math.pi * radius)), 1)
    word = Word(math.copysign(2 * math.pi * circles, side), 0.0, 0.0, 0.0)
    return arcs(start, word, max(length / (2 * math.pi * circles), radius))


def lengthened(path: list[Mark], length: float, radius: float) -> list[Mark]:
    """A path between the same poses, about this long: by circles, or else by a swerve."""
    extra, first, last = length - length_of(path), path[0], path[-1]
    options = [path, circling(first, extra, radius, 1.0) + path[1:]]
    if extra < 2 * math.pi * radius:
        course, aside = unit(last.at - first.at), math.sqrt(extra * (length + extra)) / 2
        for share in (0.5, -0.5, 0.75, -0.75, 1.0, -1.0, 1.3, -1.3):
            apex = Pose((first.at + last.at) / 2 + 1j * course * share * aside, course, 0.0, 0)
            ends = [Pose(mark.at, mark.course, 0.0, 0) for mark in (first, last)]
            options.append(threaded([ends[0], apex, ends[1]], radius))
    return min(options, key=lambda option: abs(length_of(option) - length))
