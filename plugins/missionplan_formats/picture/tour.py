"""The map of a plan."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from missionplan import Layout, Plan, lay_out, sample
from missionplan_formats.picture import canvas, labels, trail
from missionplan_formats.picture.scene import Scene

_LEFT, _WIDTH, _RIGHT, _TOP, _BOTTOM, _BATTERY = 0.9, 7.6, 1.0, 0.9, 1.15, 1.6  # inches


def draw(figure: Figure, plan: Plan) -> None:
    layout = lay_out(plan.mission)
    flown = sample(plan) if plan.trajectory else {}
    scene = Scene(plan, layout.mission, flown)
    resource = layout.vehicle.resource() if flown else None
    axes = _map_axes(figure, scene.landmarks(), _BOTTOM + (_BATTERY if resource else 0))
    _name_axes(axes, layout)
    canvas.headline(figure, _LEFT, plan.mission.name or "Tour", _subtitle(plan, layout))

    legend = scene.draw_targets(axes) | scene.draw_barriers(axes) | scene.draw_chargers(axes)
    legend = scene.draw_ends(axes) | legend
    path = np.empty((0, 2))
    if flown:
        line = trail.draw_path(axes, flown, width=2.2 if len(plan.order) < 150 else 1.2)
        legend |= trail.draw_look(axes, flown, plan)
        bar = figure.colorbar(line, cax=axes.inset_axes((1.02, 0, 0.018, 1)))
        bar.set_label("speed over ground (m/s)")
        bar.ax.spines[:].set_visible(False)
        path = trail.ink(flown)
    if resource:
        state = next(s for s in layout.vehicle.states() if s.name == resource.state)
        below = figure.add_axes(canvas.box(figure, _LEFT, _BOTTOM, _WIDTH, _BATTERY - 0.65))
        trail.draw_battery(below, flown, plan, state)
    labels.place(axes, scene.labels, path)
    corner = canvas.box(figure, _LEFT - 0.1, 0.62, 0, 0)[:2]
    figure.legend(legend.values(), legend, loc="upper left", bbox_to_anchor=corner, ncols=6)


def _map_axes(figure: Figure, landmarks: np.ndarray, bottom: float) -> Axes:
    """Size the figure to the mission's shape, with equal scales along both axes."""
    low, high = landmarks.min(axis=0), landmarks.max(axis=0)
    span = high - low + 0.14 * ((high - low).max() or 10.0)
    height = float(np.clip(_WIDTH * span[1] / span[0], 3.0, _WIDTH))
    figure.set_size_inches(_LEFT + _WIDTH + _RIGHT, bottom + height + _TOP)
    axes = figure.add_axes(canvas.box(figure, _LEFT, bottom, _WIDTH, height))
    half = np.array([_WIDTH, height]) * max(span[0] / _WIDTH, span[1] / height) / 2
    xlim, ylim = np.transpose([(low + high) / 2 - half, (low + high) / 2 + half])
    axes.set(xlim=xlim, ylim=ylim)
    return axes


def _name_axes(axes: Axes, layout: Layout) -> None:
    if plane := layout.projection:
        lon = f"{abs(plane.lon):.5f}° {'W' if plane.lon < 0 else 'E'}"
        lat = f"{abs(plane.lat):.5f}° {'S' if plane.lat < 0 else 'N'}"
        axes.set(xlabel=f"metres east of {lon}", ylabel=f"metres north of {lat}")
    else:
        axes.set(xlabel="x (m)", ylabel="y (m)")


def _subtitle(plan: Plan, layout: Layout) -> str:
    if not plan.trajectory:
        return "No plan was found"
    totals, served = plan.totals, f"{len(plan.order):,} of {len(plan.mission.targets):,} targets"
    parts = [served if plan.status == "complete" else f"Partial plan: {served}"]
    parts += [f"{canvas.number(totals['time'])} s", canvas.length(totals["distance"])]
    if totals["energy"]:
        parts.append(canvas.energy(totals["energy"]))
    if totals["score"] != len(plan.order):
        parts.append(f"score {totals['score']:g}")
    if (legs := layout.vehicle.legs()) and any(legs.wind):
        source = (np.degrees(np.arctan2(*legs.wind)) + 180) % 360
        parts.append(f"wind {np.hypot(*legs.wind):.3g} m/s from {source:.0f}°")
    return "   ·   ".join(parts)
