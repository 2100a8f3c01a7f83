"""All work that happens off the window's thread, and the way back to it."""

from __future__ import annotations

import gc
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, ClassVar, TypeVar

from PyQt6.QtCore import QObject, Qt, QTimer, pyqtSignal

from missionplan.gui.model.job import Ended, Job, Send
from missionplan.mission.errors import MissionError
from missionplan.registry import PluginError, installed

Outcome = TypeVar("Outcome")
OnError = Callable[[MissionError], object]


def timer(parent: QObject, ms: int, on_time: Callable[[], object], *, once: bool = True) -> QTimer:
    made = QTimer(parent)
    made.setInterval(ms)
    made.setSingleShot(once)
    made.timeout.connect(on_time)
    return made


class Threads(QObject):
    """Runs short tasks in threads, and calls back in the window's thread."""

    _finished = pyqtSignal(object)
    _anywhere: ClassVar[set[Future[Any]]] = set()

    def __init__(self, parent: QObject, on_error: OnError, count: int = 1) -> None:
        super().__init__(parent)
        self._pool, self._on_error = ThreadPoolExecutor(count, "missionplan"), on_error
        self._callbacks: dict[Future[Any], Callable[[Any], object]] = {}
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return bool(self._callbacks)

    def run(self, task: Callable[[], Outcome], then: Callable[[Outcome], object]) -> None:
        # Qt objects must die in their own thread, and the collector runs in whichever allocates.
        gc.disable()
        future = self._pool.submit(task)
        self._callbacks[future] = then
        self._anywhere.add(future)
        future.add_done_callback(self._finished.emit)

    def close(self) -> None:
        """Wait for the tasks that have begun, drop the rest, and call back no more."""
        self._pool.shutdown(cancel_futures=True)
        for future in list(self._callbacks):
            self._forget(future)

    def _deliver(self, future: Future[Any]) -> None:
        if then := self._forget(future):
            try:
                with installed().blaming():
                    outcome = future.result()
            except PluginError as error:
                self._on_error(MissionError(str(error)))
            except MissionError as error:
                self._on_error(error)
            else:
                then(outcome)

    def _forget(self, future: Future[Any]) -> Callable[[Any], object] | None:
        self._anywhere.discard(future)
        if not self._anywhere:
            gc.enable()
        return self._callbacks.pop(future, None)


class Worker(QObject):
    """Runs one long job at a time in another process, and hands on its messages in batches."""

    def __init__(self, parent: QObject, on_messages: Callable[[list[object]], None]) -> None:
        super().__init__(parent)
        self.job: Job | None = None
        self._on_messages = on_messages
        self._timer = timer(self, 50, self._poll, once=False)

    def start(self, work: Callable[[Send], None]) -> None:
        self.job = Job(work)
        self._timer.start()

    def stop(self) -> list[object]:
        """End the job now. Returns what it had sent that was not yet handed on."""
        return self._end(self.job.poll()) if self.job else []

    def _poll(self) -> None:
        messages = self.job.poll() if self.job else []
        if messages and isinstance(messages[-1], Ended):
            self._end(messages)
        self._on_messages(messages)

    def _end(self, messages: list[object]) -> list[object]:
        self._timer.stop()
        if self.job:
            self.job.end()
        self.job = None
        return messages
