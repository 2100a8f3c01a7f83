"""Turns Ctrl-C into a request to stop, so that the best result so far is kept."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Stop(threading.Event):
    """Set by a signal. `status` is then the shell's exit status for that signal."""

    status = 0


@contextmanager
def stopping_on_signals() -> Iterator[Stop]:
    """The first Ctrl-C or SIGTERM sets the event; a second raises `KeyboardInterrupt`."""
    stop = Stop()

    def handle(number: int, frame: object) -> None:
        if stop.status:
            raise KeyboardInterrupt
        stop.status = 128 + number
        stop.set()

    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
