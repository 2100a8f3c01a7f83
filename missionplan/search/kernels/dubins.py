"""Shortest paths of bounded curvature."""

import math
from typing import NamedTuple

from missionplan.search.compiled import entry, inline, kernel
from missionplan.search.kernels.plane import angle_between, dot, norm, unit
from missionplan.search.kernels.records import Record


class Word(NamedTuple):
    """Turns in radians, positive to the left. Between them lies a straight or a third turn."""

    first: float
    straight: float
    middle: float
    last: float


@inline
def word_length(word: Word, radius: float) -> float:
    return word.straight + radius * (abs(word.first) + abs(word.middle) + abs(word.last))


@inline
def _turn(start: complex, end: complex, side: float) -> float:
    angle = side * angle_between(start, end)
    return side * (angle + 2 * math.pi if angle < -1e-9 else max(angle, 0.0))


@kernel
def shortest(way: complex, first: complex, last: complex, radius: float) -> Word:
    """The shortest path along `way` that begins and ends on the given courses."""
    best, length = Word(0.0, 0.0, 0.0, 0.0), math.inf
    for side in (1.0, -1.0):
        for end_side in (1.0, -1.0):
            centres = way + 1j * radius * (end_side * last - side * first)
            offset = (side - end_side) * radius
            straight = dot(centres, centres) - offset**2
            if straight < 0 or straight >= length**2:
                continue
            straight = math.sqrt(straight)
            course = (
                unit(centres * complex(straight, offset)) if straight > 1e-9 * radius else first
            )
            word = Word(_turn(first, course, side), straight, 0.0, _turn(course, last, end_side))
            if word_length(word, radius) < length:
                best, length = word, word_length(word, radius)
            if side == end_side and straight < 4 * radius and length > math.pi * radius:
                word = _three_turns(centres, first, last, side, radius)
                if word_length(word, radius) < length:
                    best, length = word, word_length(word, radius)
    return best


@inline
def _three_turns(centres: complex, first: complex, last: complex, side: float, r: float) -> Word:
    half = norm(centres) / 2
    middle = unit(centres) * complex(half, side * math.sqrt(max(4 * r**2 - half**2, 0.0)))
    into, out = 1j * side * middle, 1j * side * (middle - centres)
    return Word(_turn(first, into, side), 0.0, _turn(into, out, -side), _turn(out, last, side))


@kernel
def toward(way: complex, first: complex, radius: float) -> Word:
    """The shortest turn and straight that end at a point, on any course."""
    best, length = Word(0.0, 0.0, 0.0, 0.0), math.inf
    for side in (1.0, -1.0):
        from_centre = way - 1j * radius * side * first
        straight = math.sqrt(max(dot(from_centre, from_centre) - radius**2, 0.0))
        word = Word(
            _turn(first, from_centre * complex(straight, side * radius), side), straight, 0.0, 0.0
        )
        if norm(from_centre) >= radius * (1 - 1e-9) and word_length(word, radius) < length:
            best, length = word, word_length(word, radius)
    return best


@kernel
def run_time(rules: Record, length: float, first: float, last: float, top: float) -> float:
    """The time to cover a length, from one speed to another, never above `top`."""
    if rules.accel == math.inf:
        return length / top
    peak = min(math.sqrt(rules.accel * length + (first**2 + last**2) / 2), top)
    peak = max(peak, first, last, 1e-300)
    return length / peak + ((peak - first) ** 2 + (peak - last) ** 2) / (2 * rules.accel * peak)


@inline
def word_time(rules: Record, word: Word, first: float, last: float) -> float:
    """The time for a path whose turns are taken at the cornering speed."""
    length = word_length(word, rules.turn_radius)
    if rules.accel == math.inf:
        return length / rules.speed
    turning = (length - word.straight) * (1 / rules.corner_speed - 1 / rules.speed)
    # A slight turn is cut wide, with no need to slow down for it.
    first = max(first, rules.speed * (1 - abs(word.first))) if first > 0 else first
    last = max(last, rules.speed * (1 - abs(word.last))) if last > 0 else last
    return turning + run_time(rules, length, first, last, rules.speed)


@entry
def exact_word(way: complex, first: complex, last: complex, radius: float) -> Word:
    """`shortest`, or with `last` 0, `toward`."""
    return toward(way, first, radius) if last == 0 else shortest(way, first, last, radius)
