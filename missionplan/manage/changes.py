"""Finds a plugin by name, and removes it or switches it on or off."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from missionplan.files.disk import write_atomically
from missionplan.mission.errors import MissionError, suggestion
from missionplan.registry import PluginInfo, home, installed
from missionplan.registry.discovery import Found, discover


def find(name: str) -> PluginInfo:
    """The plugin that has this name, comes in a package of this name, or offers it."""
    found = _found(name)
    return next(info for info in installed().plugins if info.name == found.name)


def remove(name: str) -> None:
    """Delete a plugin from the user's folder, with the dependencies that came with it."""
    found = _found(name)
    if found.place is None:
        cure = f"Switch it off with: missionplan plugins disable {found.name}"
        if found.origin == "built in":
            raise MissionError(f"the plugin '{found.name}' is built in", cure)
        cure += f", or run: pip uninstall {found.package}"
        raise MissionError(f"the plugin '{found.name}' was installed by another tool", cure)
    gone = {other.name for other in discover() if other.place == found.place}
    with changing() as scratch:
        discard(found.place, scratch)
        _set_disabled(home.disabled() - gone)


def enable(name: str) -> None:
    name = _found(name).name
    with changing():
        _set_disabled(home.disabled() - {name})


def disable(name: str) -> None:
    """Keep a plugin, but no longer import it."""
    name = _found(name).name
    with changing():
        _set_disabled(home.disabled() | {name})


def _found(name: str) -> Found:
    """Loads plugins only as a last resort, so that one which crashes Python can be removed."""
    there = discover()
    matches = [found for found in there if found.name == name]
    matches += [found for found in there if _spelling(found.package) == _spelling(name)]
    matches = matches or [
        info.found
        for info in installed().plugins
        if any(offered.name == name for _, offered in info.offers)
    ]
    if not matches:
        cure = suggestion(name, [found.name for found in there])
        raise MissionError(f"no plugin '{name}' is installed", cure)
    return matches[0]


@contextmanager
def changing() -> Iterator[Path]:
    """Give a scratch folder inside the user's, so that moving between the two is atomic."""
    folder = home.folder()
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory("", ".scratch-", folder, True) as scratch:
            yield Path(scratch)
    except OSError as error:
        cure = "Set MISSIONPLAN_PLUGINS to a folder that you can write to."
        raise MissionError(f"cannot change {folder}: {error.strerror}", cure) from None
    finally:
        for path in (folder / home.PACKAGES, *made):
            if path.is_dir() and not any(path.iterdir()):
                path.rmdir()
        installed.cache_clear()


def discard(place: Path, scratch: Path) -> Path:
    """Move a plugin out of sight in one step; the scratch folder's end deletes it."""
    home.forget(place)
    shutil.rmtree(home.folder() / "__pycache__", ignore_errors=True)
    return place.rename(scratch / "discarded")


def _set_disabled(names: set[str]) -> None:
    path = home.folder() / home.DISABLED
    if names:
        write_atomically(path, "".join(f"{name}\n" for name in sorted(names)).encode())
    else:
        path.unlink(missing_ok=True)


def _spelling(package: str) -> str:
    return package.lower().replace("_", "-")
