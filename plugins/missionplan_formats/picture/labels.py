"""Puts names beside their places, clear of each other and of the path where there is room."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from missionplan_formats.picture.canvas import printable

_SIZE = 8.5
_LETTER_WIDTH = 0.58 * _SIZE
_BEARINGS = np.radians([90, -90, 0, 180, 45, 135, -45, -135])
_BACKING = {"boxstyle": "round,pad=0.12", "facecolor": "white", "alpha": 0.6, "linewidth": 0}


@dataclass(frozen=True)
class Label:
    """`text` for a place that reaches `radius` from `at`. With `inside`, it may stand within."""

    text: str
    at: np.ndarray
    radius: float
    colour: str
    inside: bool = False


def place(axes: Axes, labels: list[Label], keep_clear: np.ndarray) -> None:
    """The axes' limits must be final. Lengths here are points, as the figure has 72 to the inch."""
    to_page, frame = axes.transData, axes.get_window_extent()
    scale = frame.width / np.ptp(axes.get_xlim())
    busy = to_page.transform(np.vstack([keep_clear, *(label.at for label in labels)]))
    taken = np.empty((0, 4))
    for label in labels:
        text, centre = printable(label.text, 28), to_page.transform(label.at)
        half, radius = np.array([len(text) * _LETTER_WIDTH, 1.3 * _SIZE]) / 2, label.radius * scale
        outward = np.c_[np.cos(_BEARINGS), np.sin(_BEARINGS)]
        spots = centre + outward * (max(radius, 5) + 2) + np.sign(outward.round(6)) * half
        if label.inside and radius > 0.8 * half[0]:
            spots = np.vstack([centre, spots])
        on_path = (abs(spots[:, None] - busy) < half + 1).all(axis=2).sum(axis=1).astype(float)
        on_path[0] -= len(spots) > len(_BEARINGS)  # its own anchor is no obstacle
        on_text = (abs(spots[:, None] - taken[:, :2]) < half + taken[:, 2:]).all(axis=2).sum(axis=1)
        off_map = ((spots - half < frame.min) | (spots + half > frame.max)).any(axis=1)
        best = int(np.argmin(np.minimum(on_path, 50) + 100 * on_text + 1000 * off_map))
        if not off_map[best]:
            taken = np.vstack([taken, np.r_[spots[best], half]])
            x, y = to_page.inverted().transform(spots[best])
            style = {"size": _SIZE, "color": label.colour, "bbox": _BACKING, "zorder": 9}
            axes.text(x, y, text, style, ha="center", va="center")
