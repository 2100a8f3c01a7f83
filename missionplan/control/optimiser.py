"""Solves a route: at once, or a long one by overlapping windows."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from missionplan.algebra.program import Program
from missionplan.control.equations import Equations
from missionplan.control.resource import balanced, step_integrals
from missionplan.control.splicing import Piece, pieces
from missionplan.control.transcription import Caution, Section, Transcription
from missionplan.problem.route import Route

WINDOW = 200  # steps solved at once. A solver's time grows faster than this
OVERLAP = 3  # legs at the end of a window that the next one solves again
WHOLE = 600  # steps solved at once where a clock or a budget ties the tour together
FEASIBLE, NEARLY = 2e-6, 0.05  # the worst violation of a scaled row
STRETCH = 2  # windows that one thread works through
THREADS = 32  # they only wait for the solver


def _is_tied(equations: Equations) -> bool:
    problem = equations.problem
    other_budget = any(budget.cost != problem.cost for budget in problem.budgets)
    felt = equations.resource or equations.varies_with_place
    return bool(problem.depends_on_clock or other_budget or felt)


def stretches(equations: Equations, steps: int) -> int:
    """How many parts of a route are solved side by side."""
    if _is_tied(equations) or steps <= 1.3 * WINDOW:
        return 1
    return math.ceil(steps / (STRETCH * WINDOW) / 2) * 2


@dataclass(frozen=True)
class Optimiser:
    """`solve` gives a solver's last point or None, and may be called from several threads."""

    equations: Equations
    solve: Callable[[Program], np.ndarray | None]
    caution: Caution

    def optimise(self, route: Route) -> Route | None:
        if route.steps <= (WHOLE if _is_tied(self.equations) else 1.3 * WINDOW):
            solved = self._once(route, Section())
        else:
            solved = self._in_stretches(self._closed(route), Section())
        return solved and balanced(self.equations, solved)

    def improve(self, solved: Route, sketch: Route) -> Route | None:
        """Solve only where the sketch differs, and take over each change that truly costs less."""
        parts = list(pieces(self.equations, solved, sketch))
        sections = [Section(part is parts[0], part is parts[-1]) for part in parts]
        with ThreadPoolExecutor(THREADS) as threads:
            chosen = list(threads.map(self._cheaper, parts, sections))
        changed = any(route is not part.solved for route, part in zip(chosen, parts, strict=True))
        return Route.joined(chosen) if changed else None

    def _cheaper(self, piece: Piece, section: Section) -> Route:
        rival = piece.change and self._in_stretches(piece.change, section)
        if not rival:
            return piece.solved
        rate = partial(self.equations.problem.cost.rate, self.equations.vehicle)
        return min(piece.solved, rival, key=lambda r: step_integrals(self.equations, r, rate).sum())

    def _once(self, route: Route, section: Section) -> Route | None:
        """A solve that runs out of iterations gets a second go, on a shorter leash."""
        for caution in (self.caution, replace(self.caution, restraint=100.0)):
            transcription = Transcription(self.equations, route, caution, section)
            if (point := self.solve(transcription.program)) is None:
                break
            if (violation := transcription.program.violation(point)) <= FEASIBLE:
                return transcription.solved(point)
            if violation < NEARLY:
                route = transcription.solved(point)
        return None

    def _closed(self, route: Route) -> Route:
        """A loop that is solved in parts must already end as it begins."""
        columns = {name: column.copy() for name, column in route.trajectory.items()}
        drained = self.equations.drained
        for state in self.equations.states if self.equations.problem.mission.start is None else ():
            if state.name != drained:
                column = columns[state.name]
                turns = round((column[-1] - column[0]) / math.tau) if state.angle else 0
                column[-1] = column[0] + turns * math.tau
        return replace(route, trajectory=columns)

    def _in_stretches(self, route: Route, section: Section) -> Route | None:
        """Stretches meet in the state that the guess has there, so they can be solved apart."""
        count, seams = stretches(self.equations, route.steps), _seams(route)
        wanted = np.linspace(0, route.steps, count + 1)
        cuts = np.unique([seams[abs(seams - node).argmin()] for node in wanted])
        jobs = [
            (route.part(a, b), Section(section.first and a == 0, section.last and b == route.steps))
            for a, b in pairwise(cuts)
        ]
        with ThreadPoolExecutor(THREADS) as threads:
            parts = list(threads.map(lambda job: self._receding(*job), jobs))
        solved = [part for part in parts if part]
        return Route.joined(solved) if len(solved) == len(parts) else None

    def _receding(self, route: Route, section: Section) -> Route | None:
        """Solve a window, keep all but its last legs, and go on from there."""
        done: list[Route] = []
        spent = np.zeros(len(self.equations.problem.budgets))
        while True:
            seams, left = _seams(route), math.ceil(route.steps / WINDOW - 0.3)
            reach = int(np.searchsorted(seams, route.steps / max(left, 1)))
            end = int(seams[min(reach + OVERLAP, len(seams) - 1)])
            window, final = route.part(0, end), end == route.steps
            share = self._spending(window) / np.maximum(self._spending(route), 1e-300)
            part = Section(
                section.first and not done,
                section.last and final,
                loose=not final and self.equations.problem.depends_on_clock,
                allowance=tuple(share * (1 - spent)),
            )
            if not (solved := self._once(window, part)):
                return None
            if final:
                return Route.joined([*done, solved])
            route = Route.joined([solved, route.part(end, route.steps)])
            done.append(route.part(0, int(seams[reach])))
            route = route.part(int(seams[reach]), route.steps)
            spent += self._spending(done[-1])

    def _spending(self, route: Route) -> np.ndarray:
        """The share of each budget that a route uses."""
        problem = self.equations.problem
        rates = [partial(budget.cost.rate, problem.vehicle) for budget in problem.budgets]
        spent = [step_integrals(self.equations, route, rate).sum() for rate in rates]
        return np.array(spent) / [budget.limit or 1.0 for budget in problem.budgets]


def _seams(route: Route) -> np.ndarray:
    """The nodes at which a route may be cut: its ends, and the middle of each leg."""
    free = np.ones(len(route.t), bool)
    for stay in route.stays:
        free[stay.first : stay.last + 1] = False
    edges = np.flatnonzero(np.diff(np.r_[False, free, False]))
    middles = (edges[::2] + edges[1::2] - 1) // 2
    if len(middles) < len(route.stays) / 4:  # single steps from stay to stay
        middles = np.array([stay.last for stay in route.stays])
    return np.unique(np.r_[0, middles, route.steps])
