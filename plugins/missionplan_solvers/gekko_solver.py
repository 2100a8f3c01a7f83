"""Solves with GEKKO, always on this machine."""

from __future__ import annotations

import contextlib
import io
import json
import re
import textwrap
from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np

from missionplan import Program, Solution, Solver, parameter
from missionplan_solvers.formulas import Formulas, Functions
from missionplan_solvers.ipopt import IPOPT_OPTIONS

ENGINES = {"APOPT": 1, "IPOPT": 3}
OBJECTIVE_WIDTH = 4000  # characters. Each objective costs GEKKO a pass over all variables


class Gekko(Solver):
    """IPOPT where GEKKO has it (Linux and Windows on x86-64), and APOPT elsewhere."""

    name: ClassVar[str] = "gekko"

    engine: Literal["IPOPT", "APOPT"] = parameter("The one to use, if there", default="IPOPT")

    def solve(self, program: Program) -> Solution:
        from gekko import GEKKO

        model = GEKKO(remote=False)
        try:
            free = np.flatnonzero(program.lower < program.upper)
            _state(model, program, free)
            self._configure(model)
            with contextlib.redirect_stdout(log := io.StringIO()):
                # The results are read below: GEKKO's own loading outlasts a small solve.
                model.load_JSON = model.load_results = lambda: None
                model.solve(disp=True, debug=0)
            # Asked for an engine that it lacks, GEKKO runs another without a word.
            named = re.search(r"Solver\s*:\s*(\w+)", log.getvalue())
            engine = named[1] if named else self.engine
            return Solution(_read(Path(model.path, "results.json"), program, free), engine)
        finally:
            model.cleanup()

    def _configure(self, model: Any) -> None:
        options = model.options
        options.IMODE, options.SOLVER = 3, ENGINES[self.engine]  # 3: a plain nonlinear program
        options.SCALING = options.WEB = 0
        options.MAX_ITER, options.MAX_MEMORY = IPOPT_OPTIONS["max_iter"], 6
        options.OTOL, options.RTOL = IPOPT_OPTIONS["tol"], IPOPT_OPTIONS["constr_viol_tol"]
        if self.engine == "IPOPT":
            model.solver_options = [f"{key} {value}" for key, value in IPOPT_OPTIONS.items()]


def _state(model: Any, program: Program, free: np.ndarray) -> None:
    names = Formulas.of_numbers(program.guess).texts
    for k in free.tolist():
        bounds = [
            float(b[k]) if np.isfinite(b[k]) else None for b in (program.lower, program.upper)
        ]
        variable = model.Var(float(program.guess[k]), *bounds, name=f"v{k}")
        variable.VALUE.change = False  # keeps it out of a table that takes quadratic time to write
        names[k] = f"v{k}"
    rows = program.rows(lambda at: Formulas(names[at]), Functions(), Formulas.of_numbers)
    for group, relation in ((rows.zeros, "=0"), (rows.nonnegatives, ">=0")):
        for row in group:
            model.Equations([text + relation for text in row])
    for terms in textwrap.wrap(
        " ".join(text for row in rows.costs for text in row),
        OBJECTIVE_WIDTH,
        break_long_words=False,
        break_on_hyphens=False,
    ):
        model.Minimize(terms.replace(" ", "+"))


def _read(results: Path, program: Program, free: np.ndarray) -> np.ndarray | None:
    """A solver that crashes leaves no results, or broken ones."""
    try:
        values = json.loads(results.read_text())
        point = program.guess.copy()
        point[free] = [values[f"v{k}"][0] for k in free]
    except (OSError, ValueError, KeyError):
        return None
    return point
