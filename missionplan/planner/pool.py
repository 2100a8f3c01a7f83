"""Runs a solver in processes that can be killed, so that a crash or a hang costs one solve."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from importlib.machinery import PathFinder

import cloudpickle
import numpy as np

from missionplan.algebra.program import Program
from missionplan.interfaces.solver import Solution, Solver
from missionplan.planner import worker

PATIENCE = 30  # seconds after which even a small solve counts as hung
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class _Worker:
    def __init__(self) -> None:
        self.scratch = tempfile.mkdtemp(prefix="missionplan-")
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self.process = subprocess.Popen(
            [sys.executable, "-m", worker.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=self.scratch,
            env=os.environ | ONE_THREAD | {"MISSIONPLAN_SCRATCH": self.scratch, "PYTHONPATH": path},
            start_new_session=True,  # out of reach of Ctrl-C, and one group to kill
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def ask(self, request: bytes, patience: float) -> Solution | str | None:
        """A solution, a solver's error, or None if the process died or was too slow."""
        assert self.process.stdin and self.process.stdout
        alarm = threading.Timer(patience, self.kill)
        alarm.start()
        try:
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            return None
        finally:
            alarm.cancel()
            alarm.join()

    def kill(self) -> None:
        if self.process.returncode is None:
            worker.end_tree(self.process.pid)

    def dismiss(self) -> None:
        self.kill()
        with contextlib.suppress(OSError, ValueError):
            self.process.communicate()
        self.process.wait()
        shutil.rmtree(self.scratch, ignore_errors=True)


class SolverPool:
    """Up to `size` solves at once, from any threads. Workers start when first needed.

    `engine` is what last solved a program, and `trouble` why the last failure came about.
    """

    def __init__(self, solver: Solver, size: int, time_limit: float) -> None:
        self.solver, self.time_limit = solver, time_limit
        self.engine = self.trouble = ""
        self._idle: queue.LifoQueue[_Worker | None] = queue.LifoQueue()
        for _ in range(size):
            self._idle.put(None)
        self._hired: set[_Worker] = set()
        self._lock, self._closed = threading.Lock(), False
        module = sys.modules.get(type(solver).__module__)
        if module and not PathFinder.find_spec(module.__name__.partition(".")[0]):
            cloudpickle.register_pickle_by_value(module)

    def solve(self, program: Program) -> np.ndarray | None:
        size = len(program.guess)
        patience = min(PATIENCE + 0.03 * size, max(self.time_limit / 3, 2 + 0.015 * size))
        request = cloudpickle.dumps((self.solver, program))
        hand, answer = self._idle.get(), None
        try:
            if hand := hand or self._hire():
                answer = hand.ask(request, patience)
        finally:
            if hand and answer is None:
                self._dismiss(hand)
            self._idle.put(None if answer is None else hand)
        if not isinstance(answer, Solution):
            self.trouble = self.trouble if self._closed else answer or "died, or took too long"
            return None
        self.engine = answer.engine
        return answer.point

    def _hire(self) -> _Worker | None:
        with self._lock:
            if self._closed:
                return None
            self._hired.add(hand := _Worker())
            return hand

    def _dismiss(self, hand: _Worker) -> None:
        with self._lock:
            self._hired.discard(hand)
            hand.dismiss()

    def interrupt(self) -> None:
        """Fail all solves, from now on."""
        with self._lock:
            self._closed = True
            for hand in self._hired:
                hand.kill()

    def close(self) -> None:
        """Call this once no thread is solving."""
        for hand in list(self._hired):
            self._dismiss(hand)
