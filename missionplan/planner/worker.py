"""A solver's process. It answers pickled requests, and ends with whatever started it."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import shutil
import signal
import sys
import tempfile
import threading
from typing import BinaryIO

import psutil


def end_tree(pid: int) -> None:
    """Kill a worker and the programs that it runs, even if it has died before them."""
    family = []
    with contextlib.suppress(psutil.Error):
        worker = psutil.Process(pid)
        family = [*worker.children(recursive=True), worker]
    if hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    for process in family:
        with contextlib.suppress(psutil.Error):
            process.kill()


def _listen(source: BinaryIO, requests: queue.SimpleQueue[bytes]) -> None:
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(source))
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            child.kill()
    shutil.rmtree(os.environ["MISSIONPLAN_SCRATCH"], ignore_errors=True)
    os._exit(0)


def main() -> None:
    tempfile.tempdir = os.environ["MISSIONPLAN_SCRATCH"]
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not reach the answers
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(os.fdopen(0, "rb"), requests), daemon=True).start()
    sys.path += os.environ["PYTHONPATH"].split(os.pathsep)  # a frozen build ignores the variable
    sys.setrecursionlimit(20_000)
    while True:
        try:
            solver, program = pickle.loads(requests.get())
            answer = solver.solve(program)
        except Exception as error:
            answer = f"raised {type(error).__name__}: {error}"
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    main()
