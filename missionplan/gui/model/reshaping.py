"""Edits of a region's outline and motion, each of which returns a new item."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from missionplan.gui.model.document import Keys, with_keys
from missionplan.gui.model.plane import Plane, rounded, with_positions
from missionplan.gui.model.scene import Shape

OUTLINES = {
    "disc": ("at", "radius"),
    "ellipse": ("at", "axes", "rotation"),
    "polygon": ("polygon", "holes"),
}
MOTIONS = ("velocity", "track", "orbit")

_LEAST_ARM = 24  # pixels from a disc's centre to its handle, so that a point has one too
_CROWDED_EDGE = 28


@dataclass(frozen=True, eq=False)
class Handle:
    """A grip on an outline. Dragging an "edge" makes it a new corner after corner `number`."""

    role: Literal["radius", "axis", "corner", "edge"]
    xy: np.ndarray
    ring: int = 0
    number: int = 0


def outline_of(item: Keys) -> str:
    return "polygon" if "polygon" in item else "ellipse" if "axes" in item else "disc"


def motion_of(item: Keys) -> str | None:
    return next((key for key in MOTIONS if key in item), None)


def handles(shape: Shape, pixel: float) -> list[Handle]:
    """The grips of a shape, on a map where a pixel is `pixel` metres wide."""
    region = shape.region
    if region.polygon:
        grips = []
        for r, ring in enumerate(shape.rings):
            steps = np.roll(ring, -1, axis=0) - ring
            roomy = np.flatnonzero(np.hypot(*steps.T) > _CROWDED_EDGE * pixel)
            grips += [Handle("corner", xy, r, n) for n, xy in enumerate(ring)]
            grips += [Handle("edge", ring[n] + steps[n] / 2, r, int(n)) for n in roomy]
        return grips
    if region.axes:
        turn = cmath.rect(1, math.radians(region.rotation))
        arms = (region.axes[0] * turn, region.axes[1] * turn * 1j)
        return [
            Handle("axis", shape.centre + np.array([arm.real, arm.imag]), number=n)
            for n, arm in enumerate(arms)
        ]
    return [Handle("radius", shape.centre + np.array([max(shape.reach, _LEAST_ARM * pixel), 0]))]


def moved(item: Keys, offset: np.ndarray, plane: Plane, pixel: float) -> Keys:
    step = rounded(offset, pixel)
    return with_positions(item, lambda at: plane.to_file(plane.to_xy(at) + step, pixel / 1e6))


def dragged(shape: Shape, handle: Handle, xy: np.ndarray, plane: Plane, pixel: float) -> Keys:
    """The item with one of its handles at `xy`."""
    item, arm = shape.item, complex(*(xy - shape.centre))
    length = float(rounded(abs(arm), pixel))
    if handle.role == "radius":
        return with_keys(item, {"radius": length if abs(arm) > 4 * pixel else None})
    if handle.role == "axis":
        axes = list(item["axes"])
        axes[handle.number] = length or pixel
        turn = math.degrees(cmath.phase(arm)) - 90 * handle.number - plane.turn(item)
        return item | {"axes": axes, "rotation": float(round((turn + 180) % 360 - 180))}
    rings = _rings(item)
    first = handle.number + (handle.role == "edge")
    rings[handle.ring][first : handle.number + 1] = [plane.to_file(xy, pixel).tolist()]
    return _with_rings(item, rings)


def without_corner(item: Keys, handle: Handle) -> Keys:
    """A hole that would be left with two corners goes; the outer edge keeps its last three."""
    rings = _rings(item)
    if len(rings[handle.ring]) > 3:
        del rings[handle.ring][handle.number]
    elif handle.ring > 0:
        del rings[handle.ring]
    return _with_rings(item, rings)


def with_outline(shape: Shape, outline: str, plane: Plane, usual_size: float) -> Keys:
    """The item as another kind of shape, of about the same size."""
    size = shape.reach or usual_size
    grain = size / 100
    at = shape.item.get("at") or plane.to_file(shape.centre, grain).tolist()
    if outline == "polygon":
        square = shape.centre + size * np.sqrt(0.5) * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        new: Keys = {"polygon": plane.to_file(square, grain).tolist()}
    elif outline == "ellipse":
        new = {"at": at, "axes": rounded([size, 0.6 * size], grain).tolist()}
    else:
        new = {"at": at, "radius": float(rounded(size, grain))}
    return with_keys(shape.item, {key: None for keys in OUTLINES.values() for key in keys} | new)


def with_motion(shape: Shape, motion: str | None, plane: Plane, usual_size: float) -> Keys:
    """The item with a gentle motion of another kind, for the user to adjust."""
    grain = usual_size / 10
    aside = shape.centre + np.array([3 * usual_size, 0])
    here, there = plane.to_file([shape.centre, aside], grain).tolist()
    examples = {
        "velocity": [float(rounded(usual_size / 20, grain / 10)), 0.0],
        "track": [[0.0, *here], [60.0, *there]],
        "orbit": {"about": there, "period": 300.0},
    }
    return with_keys(shape.item, {key: examples[key] if key == motion else None for key in MOTIONS})


def _rings(item: Keys) -> list[list[list[float]]]:
    return [list(ring) for ring in (item["polygon"], *item.get("holes", ()))]


def _with_rings(item: Keys, rings: list[list[list[float]]]) -> Keys:
    return with_keys(item, {"polygon": rings[0], "holes": rings[1:] or None})
