"""Finds out whether a window can open. Qt would abort the process rather than tell."""

from __future__ import annotations

import ctypes
import importlib.util
import os
import sys
from collections.abc import Mapping
from pathlib import Path

HEADLESS = "To plan without a window, run: missionplan --no-gui MISSION"

# Each system library that Qt's wheels link to, and the Debian package that holds it.
FOR_QT = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
FOR_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def obstacle(environment: Mapping[str, str] = os.environ) -> str | None:
    """What keeps the window from opening and what to do about it, or None."""
    if importlib.util.find_spec("PyQt6") is None:
        problem: str | None = "PyQt6 is not installed. Run: pip install PyQt6"
    else:
        problem = _linux_obstacle(environment) if sys.platform == "linux" else None
    return problem and f"The desktop app cannot start. {problem}\n{HEADLESS}"


def _linux_obstacle(environment: Mapping[str, str]) -> str | None:
    display = environment.get("DISPLAY")
    usual = "wayland" if _has_wayland(environment) else "xcb"
    platform = environment.get("QT_QPA_PLATFORM") or usual
    on_x11 = platform == "xcb" or (platform == "wayland" and usual == "xcb")
    if on_x11 and not display:
        return "There is no display: neither DISPLAY nor WAYLAND_DISPLAY names one."
    needed = FOR_QT | (FOR_X11 if on_x11 else {})
    if missing := {name: package for name, package in needed.items() if not _loads(name)}:
        return (
            f"Qt needs system libraries that are missing: {', '.join(missing)}.\n"
            f"On Debian or Ubuntu, run: sudo apt install {' '.join(missing.values())}"
        )
    if on_x11 and display and not _answers(display):
        return f"The display {display} does not answer. Over SSH, connect with: ssh -X"
    return None


def _has_wayland(environment: Mapping[str, str]) -> bool:
    socket = environment.get("WAYLAND_DISPLAY")
    return bool(socket and Path(environment.get("XDG_RUNTIME_DIR", ""), socket).exists())


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _answers(display: str) -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(display.encode(), None))
    if xcb.xcb_connection_has_error(connection):
        xcb.xcb_disconnect(connection)
        return False
    # Left open: a server with no other client would reset, and refuse Qt a moment later.
    return True
