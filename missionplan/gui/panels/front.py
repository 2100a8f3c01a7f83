"""The time-energy front. A click on a point shows its plan."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtGui import QAction

from missionplan.gui.model.session import Result, Session
from missionplan.gui.panels.plot import Plot
from missionplan.gui.widgets import (
    Panel,
    button,
    column,
    frame,
    label,
    placeholder,
    row,
    tool_button,
)
from missionplan.mission.wording import quantity

_ABOUT = (
    "What does a faster tour cost in energy? Plan the mission several times, from the most frugal "
    "tour to the fastest, and compare them here."
)


class FrontPanel(Panel):
    def __init__(self, session: Session, sweep: QAction, export: QAction) -> None:
        super().__init__()
        self._session = session
        self.plot, self.caption = Plot(), label(wrap=True)
        self.plot.plotItem.layout.setContentsMargins(4, 4, 16, 6)
        self.plot.setMaximumHeight(460)
        self.points = pg.ScatterPlotItem(hoverable=True, hoverSize=15, tip=None)
        self.points.sigClicked.connect(self._choose)
        hint = label("Click a point to see its tour.", "muted")
        buttons = (tool_button(action, with_text=True) for action in (sweep, export))
        footer = frame(row(next(buttons), None, next(buttons), margin=4), "bar")
        layout = column(
            column(self.caption, hint, margin=12, gap=2), self.plot, None, footer, gap=0
        )
        layout.setStretch(1, 100)
        self._content = frame(layout)
        self._empty = placeholder(_ABOUT, button("Find the trade-off…", sweep.trigger))
        self.setLayout(column(self._content, self._empty))
        session.plan_changed.connect(self.invalidate)

    def refresh(self) -> None:
        front, shown = sorted(self._session.front, key=_spent), self._session.plan
        self._content.setVisible(bool(front))
        self._empty.setVisible(not front)
        if not front:
            return
        colours, (seconds, joules) = self.plot.wipe(), np.array(list(map(_spent, front))).T
        unit, size = ("Wh", 3600.0) if joules.max() >= 3600 else ("J", 1.0)
        are_shown = [shown is not None and result.plan.totals == shown.totals for result in front]
        pen = pg.mkPen(colours.accent, width=1.5)
        self.plot.plotItem.addItem(
            pg.PlotCurveItem(seconds, joules / size, pen=pen, antialias=True)
        )
        self.points.setData(
            seconds,
            joules / size,
            data=front,
            pen=pen,
            size=[14 if is_shown else 10 for is_shown in are_shown],
            brush=[
                pg.mkBrush(colours.accent if is_shown else colours.panel) for is_shown in are_shown
            ],
            antialias=True,
        )
        self.plot.plotItem.addItem(self.points)
        self.plot.plotItem.setLabel("bottom", "Time (s)", color=colours.muted)
        self.plot.plotItem.setLabel("left", f"Energy ({unit})", color=colours.muted)
        self.plot.plotItem.setRange(
            xRange=_padded(seconds), yRange=_padded(joules / size), padding=0
        )
        self.caption.setText("Time against energy")
        if any(are_shown):
            time, energy = seconds[are_shown][0], joules[are_shown][0]
            against = f": {time / seconds[0] - 1:+.0%} time, {energy / joules[0] - 1:+.0%} energy"
            against = ": the fastest" if are_shown[0] else against
            self.caption.setText(f"{quantity(time, 's')} and {quantity(energy, 'J')}{against}")

    def _choose(self, item: object, points: Any) -> None:
        self._session.show(points[0].data(), self._session.front_planned)


def _spent(result: Result) -> tuple[float, float]:
    return result.plan.totals["time"], result.plan.totals["energy"]


def _padded(values: np.ndarray) -> tuple[float, float]:
    room = 0.08 * (np.ptp(values) or values.max() or 1.0)
    return values.min() - room, values.max() + room
