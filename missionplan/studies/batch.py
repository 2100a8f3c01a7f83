"""Plans many jobs into a folder. The plan files are its only state, so it resumes after a kill."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event
from typing import Any

from missionplan.files.disk import blaming, read_source, write_atomically
from missionplan.mission.errors import MissionError
from missionplan.mission.plan import Plan
from missionplan.studies.job import Job, run_apart

Submit = Callable[[Job], "Future[dict[str, Any]]"]

_SECONDS_TO_CONNECT = 10


@dataclass(frozen=True)
class Result:
    """`status` is the plan's, or "failed" with the `error`, or "pending"."""

    job: Job
    status: str = "pending"
    cost: float | None = None
    totals: dict[str, float] = field(default_factory=dict)
    planning_time: float | None = None
    error: str = ""

    @classmethod
    def of(cls, job: Job, keys: dict[str, Any]) -> Result:
        plan = Plan.from_dict(keys)
        return cls(job, plan.status, plan.cost, plan.totals, keys.get("planning_time"))


def run_batch(
    jobs: Sequence[Job],
    folder: Path,
    *,
    at_once: int = 1,
    scheduler: str | None = None,
    on_change: Callable[[Sequence[Result]], None] = lambda results: None,
    stop: Event | None = None,
) -> list[Result]:
    """Run the jobs that `folder` has no plan for: here, or by the Dask `scheduler` at an address.

    Plans are written by this process, so a cluster needs no shared disk.
    """
    with blaming(folder):
        folder.mkdir(parents=True, exist_ok=True)
    results = [_saved(job, folder) for job in jobs]
    on_change(results)
    waiting = [index for index, result in enumerate(results) if result.status == "pending"]
    if not waiting:
        return results
    with _cluster(scheduler) if scheduler else _this_machine(at_once) as submit:
        running = {submit(jobs[index]): index for index in waiting}
        while running and not (stop and stop.is_set()):
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                index = running.pop(future)
                results[index] = _collect(jobs[index], future, folder)
                on_change(results)
    return results


def _saved(job: Job, folder: Path) -> Result:
    try:
        return Result.of(job, read_source(folder / job.file_name).json)
    except MissionError:
        return Result(job)


def _collect(job: Job, future: Future[dict[str, Any]], folder: Path) -> Result:
    try:
        keys = future.result()
    except Exception as error:
        return Result(job, "failed", error=str(error) or type(error).__name__)
    write_atomically(folder / job.file_name, json.dumps(keys).encode())
    return Result.of(job, keys)


@contextmanager
def _this_machine(at_once: int) -> Iterator[Submit]:
    threads, over = ThreadPoolExecutor(at_once), Event()
    try:
        yield lambda job: threads.submit(run_apart, job, over)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        over.set()
        threads.shutdown()


@contextmanager
def _cluster(address: str) -> Iterator[Submit]:
    """The scheduler itself gives a dead worker's jobs to another."""
    try:
        from distributed import Client
    except ImportError:
        cure = "Install it with: pip install 'missionplan[dask]'"
        raise MissionError("--scheduler needs Dask", cure) from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError):
        cure = "Start one with `dask scheduler`, and give the address that it prints."
        raise MissionError(f"no Dask scheduler answers at {address}", cure) from None
    with client:
        executor = client.get_executor(pure=False)
        try:
            yield lambda job: executor.submit(run_apart, job)
        finally:
            executor.shutdown(wait=False)
