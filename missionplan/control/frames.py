"""Positions as seen from a region that may move."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from missionplan.algebra import maths
from missionplan.algebra.expression import Value
from missionplan.control.grid import Grid, Vector
from missionplan.mission import geometry
from missionplan.mission.schema import Region

TRACK_ROUNDING = 1e-4  # of the grid's time scale: how softly a track turns its corners
TRACK_CORNERS = 16


def seen_from(grid: Grid, region: Region, point: Vector, t: Value, rows: Any) -> Vector:
    """Where a point at time t would be if the region stood still. `rows` are the nodes meant."""
    if region.track:
        dx, dy = _along_track(grid, region, t, grid.route.t[rows])
    elif region.orbit:
        arm_x, arm_y = (geometry.anchor(region) - region.orbit.about).tolist()
        angle = t * (2 * math.pi / region.orbit.period)
        cos, sin = maths.cos(angle) - 1, maths.sin(angle)
        dx, dy = arm_x * cos - arm_y * sin, arm_x * sin + arm_y * cos
    else:
        dx, dy = (t * speed for speed in region.velocity or (0.0, 0.0))
    return point[0] - dx, point[1] - dy


def _along_track(grid: Grid, region: Region, t: Value, guess: np.ndarray) -> Vector:
    """A track as a sum of rounded ramps, one for each of its corners near the guessed times."""
    assert region.track
    times = np.array(region.track)[:, 0]
    distance = abs(times[:, None] - np.atleast_1d(guess)).min(axis=1)
    times = np.sort(times[np.argsort(distance)[:TRACK_CORNERS]])
    shifts = geometry.shift(region, times)
    speeds = np.diff(shifts, axis=0) / np.diff(times)[:, None]
    dx, dy = shifts[0].tolist()
    for corner, (east, north) in zip(
        times, np.diff(speeds, axis=0, prepend=0, append=0).tolist(), strict=True
    ):
        since = t - float(corner)
        ramp = (since + maths.sqrt(since**2 + (TRACK_ROUNDING * grid.time) ** 2)) * 0.5
        dx, dy = dx + ramp * east, dy + ramp * north
    return dx, dy


def squared_radius(region: Region, point: Vector, shrink: float = 0.0) -> Value:
    """1 on the edge of a disc or ellipse, which `shrink` makes smaller, and 0 at its centre."""
    assert region.at
    x, y = point[0] - region.at[0], point[1] - region.at[1]
    a, b = region.axes or (region.radius, region.radius)
    if a != b:
        cos, sin = math.cos(math.radians(region.rotation)), math.sin(math.radians(region.rotation))
        x, y = x * cos + y * sin, y * cos - x * sin
    return (x / (a - shrink)) ** 2 + (y / (b - shrink)) ** 2
