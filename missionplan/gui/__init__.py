"""The desktop app. Importing this package does not import Qt."""

from __future__ import annotations

import multiprocessing
import sys
from collections.abc import Sequence
from pathlib import Path

from missionplan.gui.requirements import obstacle


def main(paths: Sequence[str | Path] = ()) -> int:
    """Open the window on some files, and return the exit status once it is closed."""
    multiprocessing.freeze_support()
    if advice := obstacle():
        print(advice, file=sys.stderr)
        return 2
    from missionplan.gui.app import run

    return run(paths)
