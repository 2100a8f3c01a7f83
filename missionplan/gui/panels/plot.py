"""The look and the behaviour that all plots share."""

from __future__ import annotations

from typing import Any

import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QWheelEvent
from PyQt6.QtWidgets import QGraphicsItem

from missionplan.gui import theme
from missionplan.gui.map import ink


class Plot(pg.PlotWidget):
    """A bare plot in the theme's colours, which the mouse neither pans nor zooms."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plotItem.ctrlMenu.setParent(self, Qt.WindowType.Popup)  # or it outlives the plot
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        self.plotItem.disableAutoRange()
        self.plotItem.layout.setContentsMargins(0, 0, 12, 0)
        for side in ("left", "bottom"):
            axis = self.plotItem.getAxis(side)
            axis.setStyle(
                tickFont=ink.font(0.85),
                maxTickLevel=0,
                tickLength=0,
                tickTextOffset=4,
                hideOverlappingLabels=False,
            )
            axis.enableAutoSIPrefix(False)

    def wipe(self) -> theme.Theme:
        """Remove all items, and take on the current theme."""
        colours = theme.current()
        self.plotItem.clear()
        self.setBackground(colours.panel)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setPen(colours.border)
            self.plotItem.getAxis(side).setTextPen(colours.muted)
        return colours

    def add_still(self, item: Any) -> None:
        """Add an item that is painted once, however often a cursor passes over it."""
        item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self.plotItem.addItem(item)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
