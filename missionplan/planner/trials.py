"""Puts a tour to the test: solves it, checks it, and mends what the check finds."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from missionplan.algebra.program import Program
from missionplan.control import mesh
from missionplan.control.equations import Equations
from missionplan.control.optimiser import Optimiser
from missionplan.control.resource import balanced
from missionplan.control.transcription import Caution
from missionplan.mission.schema import Target
from missionplan.problem import Problem
from missionplan.problem.deadline import Deadline
from missionplan.problem.route import Route
from missionplan.search.candidate import Candidate
from missionplan.search.tracing import trace
from missionplan.verify import Report, check

ATTEMPTS = 4
FIRST_GAIN = 0.008  # what a first refinement may save, as a share of the cost


class Merit(NamedTuple):
    """Less is better."""

    lacking: int
    forgone: float
    cost: float

    def scaled(self, factor: float) -> Merit:
        return self._replace(cost=self.cost + abs(self.cost) * (factor - 1))


WORST = Merit(10**9, math.inf, math.inf)


def merit_of(problem: Problem, served: frozenset[str], cost: float) -> Merit:
    left = [target for target in problem.mission.targets if target.name not in served]
    forgone = sum(target.score for target in left if not problem.is_required(target))
    return Merit(sum(map(problem.is_required, left)), round(forgone, 9), cost)


@dataclass(frozen=True, eq=False)
class Trial:
    """A route and what the check made of it.

    `level` counts its solves: 0 for a sketch. `gain` is what one more is hoped to save.
    """

    problem: Problem = field(repr=False)
    tour: Candidate | None
    route: Route = field(repr=False)
    report: Report
    level: int = 0
    gain: float = FIRST_GAIN
    caution: Caution = field(default_factory=Caution)

    @property
    def planned(self) -> frozenset[str]:
        return frozenset(s.region.name for s in self.route.stays if isinstance(s.region, Target))

    @property
    def merit(self) -> Merit:
        report = self.report
        return merit_of(self.problem, report.served, report.cost) if report.ok else WORST

    @property
    def hope(self) -> Merit:
        """What the trial may come to, if it is solved further."""
        served = self.planned | self.report.served
        return merit_of(self.problem, served, self.report.cost).scaled(1 - self.gain)

    @property
    def is_sound(self) -> bool:
        return self.report.ok and self.planned <= self.report.served

    @property
    def overrun(self) -> float:
        """By what share it overspends a budget or is late for a window."""
        t, totals = self.route.t, self.report.totals
        late = [(t[s.last] - s.window[1]) / ((t[-1] - t[0]) or 1.0) for s in self.route.stays]
        over = [totals.get(b.cost.name, 0) / (b.limit or 1.0) - 1 for b in self.problem.budgets]
        return max([0.0, *late, *over])


class Examiner:
    def __init__(
        self, problem: Problem, solve: Callable[[Program], np.ndarray | None], deadline: Deadline
    ) -> None:
        self.problem, self.equations = problem, Equations(problem)
        self.solve, self.deadline = solve, deadline

    def sketch(self, tour: Candidate) -> Trial:
        """The search's own legs, which some vehicles can fly as they are."""
        route = self._traced(tour, steady=True)
        return Trial(self.problem, tour, route, check(self.problem, route.trajectory))

    def first_solve(self, tour: Candidate) -> Trial | None:
        trial = self.solve_route(self._traced(tour), tour)
        if not (trial and trial.is_sound) and any(z.moves for z in self.problem.mission.zones):
            return self.solve_route(self._traced(tour, cautious=True), tour) or trial
        return trial

    def improve(self, trial: Trial, tour: Candidate) -> Trial | None:
        """A solved trial, with those of a tour's changes that pay. None if none does."""
        sketch = mesh.prepared(self.equations, self._traced(tour))
        better = self._solved(sketch, tour, trial.caution, trial.route)
        return better and replace(better, level=trial.level, gain=trial.gain)

    def solve_route(self, route: Route, tour: Candidate | None = None) -> Trial | None:
        return self._solved(mesh.prepared(self.equations, route), tour, Caution())

    def refine(self, trial: Trial) -> Trial | None:
        route = mesh.refined(self.equations, trial.route)
        if not (finer := self._solved(route, trial.tour, trial.caution)):
            return None
        saved = 1 - finer.report.cost / trial.report.cost if trial.report.cost else 0.0
        saved = max(saved, trial.overrun - finer.overrun)
        return replace(finer, level=trial.level + 1, gain=saved / 2.5)

    def _traced(self, tour: Candidate, **manner: bool) -> Route:
        return balanced(self.equations, trace(tour, **manner), flat_out=True)

    def _solved(
        self, route: Route, tour: Candidate | None, caution: Caution, base: Route | None = None
    ) -> Trial | None:
        """Solve until the check agrees. A missed zone asks for vigilance; a graze, for a margin."""
        trial, extent = None, self.problem.extent
        for _ in range(ATTEMPTS):
            if self.deadline.passed:
                break
            optimiser = Optimiser(self.equations, self.solve, caution)
            solved = optimiser.improve(base, route) if base else optimiser.optimise(route)
            if not solved:
                break
            report = check(self.problem, solved.trajectory)
            trial = Trial(self.problem, tour, solved, report, 1, caution=caution)
            if trial.is_sound or trial.overrun > 1e-6:
                break
            depth = max((f.amount for f in report.faults if f.kind in ("zone", "fence")), default=0)
            if depth > 1e-4 * extent or any(fault.kind == "rule" for fault in report.faults):
                caution = replace(caution, vigilance=3 * caution.vigilance)
                continue
            caution = replace(caution, margin=max(5 * caution.margin, 2 * depth, 2e-5 * extent))
            inexact = any(fault.kind in ("dynamics", "limit") for fault in report.faults)
            route = mesh.refined(self.equations, solved) if inexact or not depth else solved
        return trial
