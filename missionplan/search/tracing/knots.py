"""A motion as a few knots, with simple curves between them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from missionplan.interfaces.legs import InertialLegs, LegModel, StraightLegs


class Knot(NamedTuple):
    """`velocity` is over ground, and `course` is a unit vector through the air."""

    t: float
    at: complex
    velocity: complex
    course: complex


def unit(vector: complex, otherwise: complex = 1) -> complex:
    return vector / abs(vector) if vector else otherwise


def bent_to(knots: list[Knot], end: complex) -> list[Knot]:
    """Spread a miss of the end over the whole way."""
    miss, duration = end - knots[-1].at, knots[-1].t or 1.0
    moved = [knot._replace(at=knot.at + miss * knot.t / duration) for knot in knots[:-1]]
    return [*moved, knots[-1]._replace(at=end)]


def along_arc(chord: Any, turn: Any, share: Any) -> Any:
    """From the start of an arc to a share of its length."""
    return (
        chord
        * share
        * np.sinc(turn * share / math.tau)
        / np.sinc(turn / math.tau)
        * np.exp(0.5j * turn * (share - 1))
    )


def sample(knots: Sequence[Knot], times: np.ndarray, legs: LegModel) -> list[np.ndarray]:
    """Positions, velocities and unwrapped yaw, on the lines, cubics or arcs between the knots."""
    t, at, velocity, course = map(np.array, zip(*knots, strict=True))
    k = np.clip(np.searchsorted(t, times, "right") - 1, 0, len(t) - 2)
    h = np.maximum(t[k + 1] - t[k], 1e-300)
    s, chord = (times - t[k]) / h, at[k + 1] - at[k]
    if isinstance(legs, StraightLegs):
        return [at[k] + s * chord, chord / h, np.unwrap(np.angle(chord))]
    yaw = np.unwrap(np.angle(course))
    turn = yaw[k + 1] - yaw[k]
    if isinstance(legs, InertialLegs):
        early, late = velocity[k] * h - chord, velocity[k + 1] * h - chord
        bulge = s * (1 - s) * ((1 - s) * early - s * late)
        return [
            at[k] + s * chord + bulge,
            velocity[k] + s * np.diff(velocity)[k],
            yaw[k] + s * turn,
        ]
    wind = complex(*legs.wind)
    first = abs(velocity - wind)[k]
    last = abs(velocity - wind)[k + 1] if legs.accel < math.inf else first
    speed = first + s * (last - first)
    share = np.where(first + last > 0, s * (first + speed) / (first + last + 1e-300), s)
    way = along_arc(chord - wind * h, turn, share) + wind * h * s
    return [at[k] + way, speed * np.exp(1j * (yaw[k] + share * turn)) + wind, yaw[k] + share * turn]
