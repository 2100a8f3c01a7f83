"""What a solver plugin does: find a local optimum of one nonlinear program."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from missionplan.algebra.program import Program
from missionplan.interfaces.plugin import Plugin


@dataclass(frozen=True)
class Solution:
    """The last values of the variables, None after a crash, and the `engine` that really ran."""

    point: np.ndarray | None
    engine: str


class Solver(Plugin):
    """Runs in a worker process, which is ended, with its children and files, if it overstays."""

    @abstractmethod
    def solve(self, program: Program) -> Solution: ...
