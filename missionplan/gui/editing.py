"""The Edit menu's commands that go beyond the document: the clipboard and the whole selection."""

from __future__ import annotations

import numpy as np
from PyQt6.QtWidgets import QApplication

from missionplan.gui.map.pane import MapPane
from missionplan.gui.model import reshaping
from missionplan.gui.model.document import LISTED
from missionplan.gui.model.rows import Columns
from missionplan.gui.model.session import Session
from missionplan.mission.wording import count

_ASIDE = np.array([18, -18])  # pixels from a thing to its duplicate


class Editing:
    def __init__(self, session: Session, pane: MapPane) -> None:
        self._session, self._document, self._pane = session, session.document, pane

    def copy(self) -> None:
        targets = [
            self._document.item(r) for r in sorted(self._document.selection) if r.kind == "target"
        ]
        if targets:
            QApplication.clipboard().setText(self._columns().copied(targets))

    def paste(self) -> None:
        try:
            targets, ignored = self._columns().pasted(QApplication.clipboard().text())
        except ValueError as error:
            self._pane.news.say(f"Nothing was pasted. {error}", "bad")
            return
        self._document.add("Paste", [("target", target) for target in targets])
        self._pane.view.fit()
        aside = f" Ignored these columns: {', '.join(ignored)}." if ignored else ""
        self._pane.news.say(
            f"Pasted {count(len(targets), 'target')}.{aside}", "warning" if ignored else "info"
        )

    def duplicate(self) -> None:
        document, plane, pixel = (
            self._document,
            self._session.scene.plane,
            self._pane.view.viewport.pixel,
        )
        chosen = [ref for ref in document.selection if ref.kind in LISTED]
        copies = [
            (r.kind, reshaping.moved(document.item(r), _ASIDE * pixel, plane, pixel))
            for r in chosen
        ]
        document.add("Duplicate", copies)

    def select_targets(self) -> None:
        self._document.select(ref for ref in self._session.scene.shapes if ref.kind == "target")

    def _columns(self) -> Columns:
        return Columns(self._document.data.get("coordinates", "xy"))
