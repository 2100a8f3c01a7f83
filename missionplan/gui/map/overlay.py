"""What floats over the map: the scale bar, the vehicle's instruments, the tiles' credit."""

from __future__ import annotations

import math

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QFontMetricsF, QLinearGradient, QPainter

from missionplan.gui.map import ink
from missionplan.gui.map.picture import Sight
from missionplan.gui.model.replay import Pose, Replay
from missionplan.gui.model.wording import clock
from missionplan.gui.theme import Theme, tint
from missionplan.mission.wording import quantity

_EDGE = 10
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def paint_overlay(painter: QPainter, sight: Sight, t: float, credit: str) -> None:
    painter.setFont(ink.font(0.9))
    _scale_bar(painter, sight)
    floor = float(sight.viewport.height)
    if sight.patches and credit:
        size = QFontMetricsF(painter.font()).size(0, credit)
        floor -= size.height() + 2
        box = QRectF(
            sight.viewport.width - size.width() - 10, floor, size.width() + 10, size.height() + 2
        )
        ink.tag(painter, box, credit, sight.theme.text, sight.theme.ground)
    if sight.replay and not sight.is_stale:
        corner = QPointF(sight.viewport.width - _EDGE, floor - _EDGE)
        _instruments(painter, sight.replay, t, sight.theme, corner)


def _scale_bar(painter: QPainter, sight: Sight) -> None:
    viewport, theme = sight.viewport, sight.theme
    metres = viewport.round_length(130)
    width, y = metres / viewport.pixel, viewport.height - _EDGE
    bar = np.array([[0, -5], [0, 0], [width, 0], [width, -5]]) + np.array([_EDGE, y])
    for pen in (ink.pen(tint(theme.ground, 0.7), 4), ink.pen(theme.text, 1.3)):
        painter.setPen(pen)
        painter.drawPolyline(ink.polygon(bar))
    painter.drawText(QPointF(_EDGE + 6, y - 6), quantity(metres, "m"))


def _instruments(
    painter: QPainter, replay: Replay, t: float, theme: Theme, corner: QPointF
) -> None:
    """A low strip, which keeps to the margin that a fitted view leaves."""
    pose, top_speed = replay.pose(t), replay.speed.max() or 1.0
    readings = _readings(replay, pose, t)
    metrics = QFontMetricsF(painter.font())
    line, widest = (
        metrics.height(),
        _readings(replay, pose._replace(speed=top_speed), replay.span[1]),
    )
    widths = [max(metrics.horizontalAdvance(text), 52) + 18 for text in widest.values()]
    card = QRectF(0, 0, sum(widths) + 4, 2 * line + 19)
    card.moveBottomRight(corner)
    painter.setPen(ink.pen(theme.border))
    painter.setBrush(tint(theme.panel, 0.9))
    painter.drawRoundedRect(card, 7, 7)
    left = card.left() + 11
    for (name, value), width in zip(readings.items(), widths, strict=True):
        for row, (text, colour) in enumerate([(name, theme.muted), (value, theme.text)]):
            painter.setPen(QColor(colour))
            painter.drawText(QPointF(left, card.top() + 5 + row * line + metrics.ascent()), text)
        gauge = QRectF(left, card.bottom() - 11, width - 18, 5)
        if name == "Speed":
            _speed_gauge(painter, gauge, pose.speed / top_speed, theme)
        elif name == "Battery" and pose.charge is not None:
            _battery_gauge(painter, gauge, pose.charge, replay.reserve, theme)
        left += width


def _readings(replay: Replay, pose: Pose, t: float) -> dict[str, str]:
    done = int(np.searchsorted(replay.served_times, t, "right"))
    readings = {
        "Time": clock(t, replay.span),
        "Served": f"{done} of {len(replay.plan.mission.targets)}",
        "Speed": f"{pose.speed:,.{1 if replay.speed.max() >= 2 else 2}f} m/s",
    }
    if pose.charge is not None:
        readings["Battery"] = f"{pose.charge:.0%}"
    if any(replay.wind):
        source = _COMPASS[round(math.atan2(*replay.wind) / math.tau * 8 + 4) % 8]
        readings["Wind"] = f"{source} {quantity(math.hypot(*replay.wind), 'm/s', 2)}"
    return readings


def _speed_gauge(painter: QPainter, box: QRectF, share: float, theme: Theme) -> None:
    """It is also the key to the trail's colours."""
    shades = QLinearGradient(box.topLeft(), box.topRight())
    for position, colour in zip(np.linspace(0, 1, len(theme.speeds)), theme.speeds, strict=True):
        shades.setColorAt(position, QColor(colour))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(shades)
    painter.drawRoundedRect(box, 2.5, 2.5)
    needle = np.array([box.left() + share * box.width(), box.center().y()])
    ink.dot(painter, needle, 4, theme.text, ink.pen(theme.panel, 1.5))


def _battery_gauge(
    painter: QPainter, box: QRectF, charge: float, reserve: float, theme: Theme
) -> None:
    level = theme.good if charge > reserve + 0.1 else theme.warning
    painter.setPen(Qt.PenStyle.NoPen)
    for share, colour in ((1.0, theme.border), (charge, level), (reserve, theme.bad)):
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(box.adjusted(0, 0, (share - 1) * box.width(), 0), 2.5, 2.5)
