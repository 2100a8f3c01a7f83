"""One run of a batch, in a process of its own: a crash costs that run and no other."""

from __future__ import annotations

import hashlib
import json
import multiprocessing
import re
import signal
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from threading import Event, Thread
from typing import TYPE_CHECKING, Any

from missionplan import planner
from missionplan.mission.schema import Mission
from missionplan.registry import installed

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_SECONDS_TO_LEAVE = 5.0


class JobError(RuntimeError):
    """A run that ended with no result."""


@dataclass(frozen=True)
class Job:
    """A `mission`'s keys and `plan`'s `settings`. `swept` has the values that set it apart."""

    name: str
    mission: Mapping[str, Any]
    settings: Mapping[str, Any]
    swept: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def file_name(self) -> str:
        """Ends in a digest of all that shapes the plan, so that a changed run is not skipped."""
        digest = hashlib.sha256(json.dumps([self.mission, self.settings]).encode()).hexdigest()
        words = "-".join([self.name, *self.swept.values(), f"seed{self.settings['seed']}"])
        return f"{re.sub(r'[^A-Za-z0-9_.-]+', '_', words).lstrip('.-')[:100]}-{digest[:10]}.json"


def run_apart(job: Job, stop: Event | None = None) -> dict[str, Any]:
    """The keys of the job's plan file. Raises `JobError` if it fails, is killed or is stopped."""
    # Dask's workers are daemons, which may have no children lest they be orphaned. Ours cannot be.
    multiprocessing.current_process().daemon = False
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,))
    process.start()
    theirs.close()
    try:
        ours.send(job)
        while not ours.poll(0.2):
            if stop and stop.is_set():
                raise JobError("stopped")
        result = ours.recv()
    except (EOFError, OSError):
        raise JobError("its process was killed") from None
    finally:
        ours.close()
        process.join(_SECONDS_TO_LEAVE)
        process.kill()
        process.join()
    if isinstance(result, str):
        raise JobError(result)
    return result


def _serve(parent: Connection) -> None:
    """Plan one job. Should the parent hang up or die, stop and tidy up."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    hung_up = Event()

    def watch() -> None:
        with suppress(OSError):
            parent.poll(None)
        hung_up.set()

    with suppress(EOFError, OSError):
        job = parent.recv()
        Thread(target=watch, daemon=True).start()
        parent.send(_outcome(job, hung_up))


def _outcome(job: Job, stop: Event) -> dict[str, Any] | str:
    began = time.monotonic()
    try:
        with installed().blaming():
            plan = planner.plan(Mission.from_dict(job.mission), stop=stop, **job.settings)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return plan.to_dict() | {"planning_time": round(time.monotonic() - began, 3)}
