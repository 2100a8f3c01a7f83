"""Work in another process, which can be ended at any moment and leaves nothing behind."""

from __future__ import annotations

import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection

import psutil

from missionplan.mission.errors import MissionError
from missionplan.registry import PluginError, installed

Send = Callable[[object], None]

_CENSUS_EVERY = 0.5


@dataclass(frozen=True)
class Ended:
    """A job's last message. `error` is bad input, and `crash` tells of any other failure."""

    error: MissionError | None = None
    crash: str = ""


class Job:
    """Calls `work(send)` in a fresh process. All that it sends comes out of `poll`."""

    def __init__(self, work: Callable[[Send], None]) -> None:
        context = multiprocessing.get_context("spawn")
        self._inbox, outbox = context.Pipe(duplex=False)
        self._folder = tempfile.mkdtemp(prefix="missionplan-")
        self._process = context.Process(target=_run, args=(work, outbox, self._folder))
        self._process.start()
        outbox.close()
        self.pid = self._process.pid or 0
        self._family = {psutil.Process(self.pid)}
        self._counted = time.monotonic()

    def poll(self) -> list[object]:
        """The messages that have come. After `Ended`, call `end`."""
        if time.monotonic() - self._counted > _CENSUS_EVERY:
            # Once the worker is killed, nothing else tells which processes were its own.
            self._family, self._counted = _with_descendants(self._family), time.monotonic()
        messages: list[object] = []
        alive = self._process.is_alive()
        try:
            while self._inbox.poll():
                messages.append(self._inbox.recv())
                if isinstance(messages[-1], Ended):
                    return messages
        except (EOFError, OSError):
            alive = False
        return messages if alive else [*messages, Ended(crash="Its process was killed.")]

    def end(self) -> None:
        _kill(self._family)
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)
        self._process.join()
        self._process.close()
        self._inbox.close()
        shutil.rmtree(self._folder, ignore_errors=True)


def _with_descendants(processes: Iterable[psutil.Process]) -> set[psutil.Process]:
    family: set[psutil.Process] = set()
    for process in sorted(processes, key=lambda process: process.pid):
        if process not in family:
            with suppress(psutil.Error):
                family |= {process, *process.children(recursive=True)}
    return family


def _kill(processes: Iterable[psutil.Process]) -> None:
    """Freeze them first, so that none starts a child or writes a file behind our back."""
    for act in (psutil.Process.suspend, psutil.Process.kill):
        processes = _with_descendants(processes)
        for process in processes:
            with suppress(psutil.Error):
                act(process)


def _run(work: Callable[[Send], None], outbox: Connection, folder: str) -> None:
    if sys.platform != "win32":
        os.setsid()
    os.environ.update(TMPDIR=folder, TEMP=folder, TMP=folder)
    tempfile.tempdir = folder
    threading.Thread(target=_die_with_parent, args=(folder,), daemon=True).start()
    try:
        with installed().blaming():
            work(outbox.send)
    except MissionError as error:
        outbox.send(Ended(error=error))
    except PluginError as error:
        outbox.send(Ended(crash=str(error)))
    except Exception:
        outbox.send(Ended(crash=traceback.format_exc()))
    else:
        outbox.send(Ended())


def _die_with_parent(folder: str) -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        _kill(psutil.Process().children())
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(1)
