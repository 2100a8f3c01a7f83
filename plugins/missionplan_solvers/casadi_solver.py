"""Solves with CasADi, an optional extra."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from missionplan import MissionError, Program, Solution, Solver
from missionplan_solvers.ipopt import IPOPT_OPTIONS


class Casadi(Solver):
    """IPOPT through CasADi: quicker than through GEKKO, and on every platform."""

    name: ClassVar[str] = "casadi"

    @model_validator(mode="after")
    def _is_installed(self) -> Self:
        if not find_spec("casadi"):
            raise MissionError("CasADi is not installed", "Run: pip install 'missionplan[casadi]'")
        return self

    def solve(self, program: Program) -> Solution:
        import casadi

        def constant(value: Any) -> Any:
            return casadi.DM(value) if np.ndim(value) else float(value)

        x = casadi.SX.sym("x", len(program.guess))
        rows = program.rows(lambda at: x[at.tolist(), 0], casadi, constant)
        costs, zeros, nonnegatives = (casadi.vertcat(*group) for group in rows)
        nlp = {"x": x, "f": casadi.sum1(costs), "g": casadi.vertcat(zeros, nonnegatives)}
        quiet = {"print_level": 0, "sb": "yes"}
        options = {"ipopt": IPOPT_OPTIONS | quiet, "print_time": False, "show_eval_warnings": False}
        highest = np.r_[np.zeros(zeros.numel()), np.full(nonnegatives.numel(), np.inf)]
        solver = casadi.nlpsol("tour", "ipopt", nlp, options)
        found = solver(x0=program.guess, lbx=program.lower, ubx=program.upper, lbg=0, ubg=highest)
        return Solution(found["x"].full().ravel(), "IPOPT")
