"""Paints a crowd of small moving discs quickly, by stamping pictures of them."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
from PyQt6.QtGui import QImage, QPainter

from missionplan.gui.map import ink
from missionplan.gui.map.symbols import State, Symbols
from missionplan.gui.model.document import Ref
from missionplan.gui.model.plane import Plane
from missionplan.gui.model.scene import Motion, Shape
from missionplan.gui.model.viewport import Viewport

_LARGEST = 40  # pixels of radius
_RIM = 8


class Swarm:
    def __init__(self, shapes: Mapping[Ref, Shape], symbols: Symbols, ratio: float) -> None:
        """Takes those of the shapes that it can paint, as `refs`."""
        self._symbols, self._ratio = symbols, ratio
        pixel = symbols.viewport.pixel
        taken = {
            ref: shape
            for ref, shape in shapes.items()
            if ref.kind == "target" and shape.is_round and shape.reach < _LARGEST * pixel
        }
        self.refs = list(taken)
        self._motion = Motion(list(taken.values()))
        self._centres = np.reshape([shape.centre for shape in taken.values()], (-1, 2))
        self._radii = [round(shape.reach / pixel) for shape in taken.values()]
        self._stamps: dict[tuple[int, State], QImage] = {}

    def paint(self, painter: QPainter, t: float, state_of: Callable[[Ref, float], State]) -> None:
        middles = self._symbols.viewport.to_screen(self._centres + self._motion.at(t))
        corners = middles - np.reshape(self._radii, (-1, 1)) - _RIM
        corners = np.clip(corners, -1e4, 1e5).round().astype(int).tolist()
        for ref, radius, (x, y) in zip(self.refs, self._radii, corners, strict=True):
            look = radius, state_of(ref, t)
            painter.drawImage(x, y, self._stamps.get(look) or self._stamp(ref, *look))

    def _stamp(self, ref: Ref, radius: int, state: State) -> QImage:
        side = 2 * (radius + _RIM)
        small = Symbols(Viewport(side, side), self._symbols.theme, crowded=True)
        disc = Shape({"at": [0.0, 0.0], "radius": radius}, Plane())
        image = self._stamps[radius, state] = ink.blank(small.viewport, self._ratio)
        with ink.smooth(QPainter(image)) as painter:
            small.area(painter, ref, disc, state)
            small.marker(painter, ref, disc, state, small.viewport.size / 2, 0)
        return image
