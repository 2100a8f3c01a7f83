"""The user's own plugin folder, which is writable whatever the app's environment is.

It holds single-file plugins, and a folder for each installed package with those of its
dependencies that the app lacks. All go last on `sys.path`, so none can shadow what the app uses.
"""

from __future__ import annotations

import importlib
import os
import sys
from pathlib import Path

import platformdirs

PACKAGES = "installed-packages"
DISABLED = "disabled.txt"

_on_path: list[str] = []


def folder() -> Path:
    chosen = os.environ.get("MISSIONPLAN_PLUGINS")
    usual = platformdirs.user_data_path("missionplan", appauthor=False) / "plugins"
    return Path(chosen).expanduser().absolute() if chosen else usual


def files() -> list[Path]:
    return sorted(folder().glob("[!._]*.py"))


def packages() -> list[Path]:
    return sorted(path for path in (folder() / PACKAGES).glob("[!.]*") if path.is_dir())


def disabled() -> set[str]:
    try:
        return set((folder() / DISABLED).read_text("utf-8", "replace").splitlines())
    except OSError:
        return set()


def app_path() -> list[str]:
    """`sys.path` without the plugin folder. A spawned process inherits that with the rest."""
    ours = {*_on_path, str(folder()), *map(str, packages())}
    return [entry for entry in sys.path if entry not in ours]


def put_on_path() -> None:
    """Make the plugins importable, here and in the worker processes that are started later."""
    wanted = [str(path) for path in ([folder()] if files() else []) + packages()]
    sys.path[:] = app_path() + wanted
    _on_path[:] = wanted
    importlib.invalidate_caches()


def forget(place: Path) -> None:
    """Drop the modules imported from a file or folder, whose content is about to change."""
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str) and Path(file).is_relative_to(place):
            del sys.modules[name]
