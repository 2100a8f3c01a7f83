"""Moves a plugin into the user's folder, tries it in another process, and undoes a failure."""

from __future__ import annotations

import multiprocessing
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from pathlib import Path

from missionplan.manage.changes import changing, discard
from missionplan.manage.dependencies import stage_package
from missionplan.mission.errors import MissionError
from missionplan.registry import PluginInfo, Registry, home, installed
from missionplan.registry.discovery import found_at

WARNING = "A plugin is code that runs with your rights. Install only those that you trust."
LOADING_SECONDS = 120


def install(what: str, on_note: Callable[[str], None] = lambda note: None) -> list[PluginInfo]:
    """Install a `.py` file, or what pip takes: a name, folder, wheel or git URL.

    An earlier version is replaced. If anything fails, all stays as it was.
    """
    what = os.path.expanduser(what.strip())
    with changing() as scratch:
        if what.endswith(".py") and "://" not in what:
            staged = _stage_file(Path(what), scratch)
        else:
            (scratch / home.PACKAGES).mkdir()
            staged = stage_package(what, scratch / home.PACKAGES, on_note)
        if not found_at(staged):
            cure = "A plugin's package has an entry point in the group 'missionplan'."
            raise MissionError(f"{what} holds no plugin, so it was not installed", cure)
        on_note("Trying it out")
        place = home.folder() / staged.relative_to(scratch)
        known = {info.name for info in installed().plugins if info.fault}
        known -= {found.name for found in found_at(place)}
        with _in_place(staged, place, scratch):
            if fault := _fault_on_trial(known):
                raise MissionError(f"{what} was not installed: {fault}")
    return [info for info in installed().plugins if info.found.place == place]


@contextmanager
def _in_place(staged: Path, place: Path, scratch: Path) -> Iterator[None]:
    place.parent.mkdir(exist_ok=True)
    earlier = discard(place, scratch) if place.exists() else None
    try:
        staged.rename(place)
        yield
    except BaseException:
        if not staged.exists():
            place.rename(staged)
        if earlier:
            earlier.rename(place)
        raise


def _stage_file(file: Path, scratch: Path) -> Path:
    if file.name.startswith(("_", ".")):
        raise MissionError(f"a plugin cannot be called {file.name}", "Name it after what it adds.")
    try:
        return Path(shutil.copyfile(file, scratch / file.name))
    except OSError as error:
        raise MissionError(f"cannot read {file}: {error.strerror}", "Check the path.") from None


def _fault_on_trial(known: set[str]) -> str:
    """Load all plugins where they cannot crash this process. `known` were broken before."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_try_out, args=(known, sender))
    process.start()
    sender.close()
    try:
        if receiver.poll(LOADING_SECONDS):
            return receiver.recv()
        return f"it is still loading after {LOADING_SECONDS} s"
    except EOFError:
        return "loading it crashes Python"
    finally:
        process.kill()
        process.join()
        receiver.close()


def _try_out(known: set[str], sender: Connection) -> None:
    sys.dont_write_bytecode = True
    broken = [info for info in Registry().plugins if info.fault and info.name not in known]
    sender.send("; ".join(f"plugin '{info.name}' {info.fault}" for info in broken))
