"""Draws the motion: the path coloured by speed, the look point's track, and the battery."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from missionplan import Plan, Signal
from missionplan_formats.picture.canvas import CHARGER, INK, SENSOR, SPEEDS, ZONE
from missionplan_formats.picture.regions import Legend

Samples = dict[str, np.ndarray]

_SHADES = 64


def at(flown: Samples, times: Any, *columns: str) -> np.ndarray:
    return np.stack([np.interp(times, flown["t"], flown[name]) for name in columns], axis=-1)


def evenly(flown: Samples, shares: np.ndarray) -> np.ndarray:
    """The times at which given shares of the path have been covered."""
    covered = np.r_[0, np.cumsum(np.hypot(np.diff(flown["x"]), np.diff(flown["y"])))]
    return np.interp(shares * covered[-1], covered, flown["t"])


def ink(flown: Samples) -> np.ndarray:
    """Points all along the path and the label's track, for names to keep clear of."""
    times = evenly(flown, np.linspace(0, 1, 1500))
    return np.vstack([at(flown, times, "x", "y"), at(flown, times, "label_x", "label_y")])


def draw_path(axes: Axes, flown: Samples, width: float) -> LineCollection:
    """One line for each stretch of like speed, which keeps an SVG file small."""
    points, speed = np.c_[flown["x"], flown["y"]], flown["ground_speed"]
    scale = Normalize(0, speed.max() or 1.0)
    shades = np.round(scale(speed[:-1]) * _SHADES)
    firsts = np.flatnonzero(np.diff(shades, prepend=-1))
    stretches = [points[a : b + 1] for a, b in zip(firsts, [*firsts[1:], len(points)], strict=True)]
    line = LineCollection(stretches, cmap=SPEEDS, norm=scale, capstyle="round", joinstyle="round")
    line.set(array=speed[firsts], linewidth=width, zorder=5)
    axes.add_collection(line, autolim=False)
    arrows = evenly(flown, np.arange(0.5, 12) / 12)
    for row in np.searchsorted(flown["t"], arrows).clip(max=len(speed) - 1):
        if speed[row] > 0.01 * speed.max():
            colour = SPEEDS(scale(speed[row]))
            axes.plot(
                *points[row],
                marker=_arrow(float(flown["course"][row])),
                markersize=4 * width,
                color=colour,
                zorder=5,
            )
    return line


def _arrow(course: float) -> np.ndarray:
    outline = np.array([1, -1 + 0.7j, -0.5, -1 - 0.7j, 1]) * np.exp(1j * np.radians(90 - course))
    return np.c_[outline.real, outline.imag]


def draw_look(axes: Axes, flown: Samples, plan: Plan) -> Legend:
    """The label's track and its lines of sight, unless the label is the body."""
    if np.allclose(flown["label_x"], flown["x"]) and np.allclose(flown["label_y"], flown["y"]):
        return {}
    track = (flown["label_x"], flown["label_y"])
    (line,) = axes.plot(*track, color=SENSOR, linewidth=1, linestyle=(0, (4, 2)), zorder=4)
    times = [(visit.enter + visit.leave) / 2 for visit in plan.visits]
    sights = np.stack([at(flown, times, "x", "y"), at(flown, times, "label_x", "label_y")], axis=1)
    axes.add_collection(LineCollection(list(sights), color=SENSOR, linewidth=1.3, zorder=6))
    axes.plot(*sights[:, 1].T, "o", markersize=3.5, color=SENSOR, zorder=6)
    return {"look point": line, "line of sight": Line2D([], [], color=SENSOR, linewidth=1.3)}


def draw_battery(axes: Axes, flown: Samples, plan: Plan, state: Signal) -> None:
    """The resource against time, with its reserve and the charging stops."""
    axes.plot(flown["t"], flown[state.name], color=INK, linewidth=1.5)
    if np.isfinite(state.low):
        axes.axhline(state.low, color=ZONE, linewidth=0.8, linestyle="--")
    for refill in plan.refills:
        axes.axvspan(refill.enter, refill.leave, color=CHARGER, alpha=0.25, linewidth=0)
    axes.margins(x=0, y=0.15)
    axes.set(xlabel="time (s)", ylabel=f"{state.name} ({state.unit})" if state.unit else state.name)
    if not state.unit and state.high == 1:
        axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
        axes.set_ylabel("charge")
