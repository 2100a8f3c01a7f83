"""The time-energy front."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from missionplan import Plan
from missionplan_formats.picture import canvas
from missionplan_formats.picture.canvas import MUTED, SPEEDS


def draw(figure: Figure, plans: Mapping[float, Plan]) -> None:
    seconds, joules = np.transpose([(p.totals["time"], p.totals["energy"]) for p in plans.values()])
    size, unit = canvas.energy_unit(joules.max())
    figure.set_size_inches(8, 5.6)
    name = next(iter(plans.values())).mission.name
    canvas.headline(figure, 0.9, name or "Trade-off", "Time against energy; each point is a tour")
    axes = figure.add_axes(canvas.box(figure, 0.9, 0.65, 6.7, 4.05))
    axes.plot(seconds, joules / size, color=MUTED, linewidth=1)
    shades = SPEEDS(np.linspace(0, 1, len(plans)))
    axes.scatter(seconds, joules / size, s=70, color=shades, edgecolor="white", zorder=3)
    for alpha, point in zip(plans, zip(seconds, joules / size, strict=True), strict=True):
        axes.annotate(f"alpha {alpha:.5g}", point, xytext=(7, 6), textcoords="offset points")
    axes.margins(x=0.14, y=0.1)
    axes.set(xlabel="time (s)", ylabel=f"energy ({unit})")
