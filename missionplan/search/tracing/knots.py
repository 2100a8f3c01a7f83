"""A motion as a few knots, with cubic curves between them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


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


def sample(knots: Sequence[Knot], times: np.ndarray, *, smooth: bool) -> list[np.ndarray]:
    """Positions, velocities and unwrapped yaw. Unless `smooth`, the knots are joined by lines."""
    t, at, velocity, course = map(np.array, zip(*knots, strict=True))
    k = np.clip(np.searchsorted(t, times, "right") - 1, 0, len(t) - 2)
    h = np.maximum(t[k + 1] - t[k], 1e-300)
    s, chord = (times - t[k]) / h, at[k + 1] - at[k]
    yaw = np.interp(times, t, np.unwrap(np.angle(course)))
    if not smooth:
        return [at[k] + s * chord, chord / h, yaw]
    early, late = velocity[k] * h - chord, velocity[k + 1] * h - chord
    bulge = s * (1 - s) * ((1 - s) * early - s * late)
    return [at[k] + s * chord + bulge, velocity[k] + s * (velocity[k + 1] - velocity[k]), yaw]
