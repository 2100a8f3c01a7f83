"""Runs jobs side by side, and hands their results back one at a time."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from missionplan.problem.deadline import Deadline

Result = TypeVar("Result")
GLANCE = 0.05  # seconds between looks at the deadline


@dataclass(frozen=True)
class Job(Generic[Result]):
    """`work` runs in a thread for about `effort` seconds; `done` in the planner's own.

    It keeps `width` cores busy.
    """

    effort: float
    work: Callable[[], Result]
    done: Callable[[Result], None]
    width: int = 1


class Lanes:
    """If `repeatable`, jobs end in the order that their efforts foretell, not by the clock."""

    def __init__(self, count: int, *, repeatable: bool) -> None:
        self.count, self.repeatable, self._now = count, repeatable, 0.0
        self._threads = ThreadPoolExecutor(count, "missionplan")
        self._running: dict[Future[Any], tuple[float, Job[Any]]] = {}

    @property
    def busy(self) -> int:
        return sum(job.width for _, job in self._running.values())

    def start(self, job: Job[Any]) -> None:
        self._running[self._threads.submit(job.work)] = self._now + job.effort, job

    def finish_one(self, deadline: Deadline) -> None:
        """Wait for the next job, unless the deadline comes first."""
        awaited = sorted(self._running, key=lambda future: self._running[future][0])
        awaited = awaited[:1] if self.repeatable else awaited
        while not deadline.passed:
            if ended := wait(awaited, min(GLANCE, deadline.left), FIRST_COMPLETED).done:
                self._now, job = self._running.pop(future := ended.pop())
                job.done(future.result())
                return

    def close(self) -> None:
        self._threads.shutdown()
