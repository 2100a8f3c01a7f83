"""Draws targets, zones, chargers and the fence."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from missionplan import Region, geometry

Legend = dict[str, Artist]
Placed = tuple[Region, float]
"""A region, and the time at which it is shown."""


def position(region: Region, time: float) -> np.ndarray:
    return geometry.anchor(region) + geometry.shift(region, time)


def corners(region: Region, time: float) -> np.ndarray:
    return shapely.get_coordinates(geometry.outline(region, 16)) + geometry.shift(region, time)


def draw(
    axes: Axes, placed: Sequence[Placed], colour: str, fill: float, marker: str = "", **style: Any
) -> Artist:
    """Draw regions alike, and return their key for the legend. `marker` shows those too small."""
    look = {"facecolor": to_rgba(colour, fill), "edgecolor": colour, "linewidth": 1.0, **style}
    areas = [_path(region, time) for region, time in placed if not region.is_point]
    axes.add_collection(PathCollection(areas, zorder=2, **look), autolim=False)
    speck = np.ptp(axes.get_xlim()) / 200
    specks = [position(*item) for item in placed if geometry.bounding_radius(item[0]) < speck]
    dot: dict[str, Any] = {"marker": marker or "o", "color": colour, "linestyle": "", "zorder": 6}
    if specks:
        axes.plot(*np.transpose(specks), markersize=5 if len(placed) < 150 else 2.5, **dot)
    return Patch(**look) if len(specks) < len(placed) else Line2D([], [], markersize=5, **dot)


def draw_motion(axes: Axes, region: Region, since: float, until: float, colour: str) -> Artist:
    """A region's track, and its ghost where the track begins."""
    if region.orbit:  # further turns would only blur the circle
        until = min(until, since + abs(region.orbit.period))
    track = geometry.anchor(region) + geometry.shift(region, np.linspace(since, until, 200))
    (line,) = axes.plot(*track.T, color=colour, linewidth=1, linestyle=(0, (1, 2)), zorder=3)
    draw(axes, [(region, since)], colour, 0.0, linestyle=(0, (1, 2)), linewidth=0.8)
    return line


def _path(region: Region, time: float) -> Path:
    shape = shapely.orient_polygons(geometry.outline(region, 72))  # so that holes stay empty
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shape)]
    moved = geometry.shift(region, time)
    return Path.make_compound_path(*(Path(ring + moved, closed=True) for ring in rings))
