"""One run of the planner: it shares the cores between searching and solving."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any

from missionplan.control.optimiser import stretches
from missionplan.control.splicing import can_splice
from missionplan.interfaces.legs import CurvedLegs
from missionplan.interfaces.solver import Solver
from missionplan.mission.plan import Plan, Skipped
from missionplan.planner.explorer import Explorer
from missionplan.planner.lanes import Job, Lanes
from missionplan.planner.pool import SolverPool
from missionplan.planner.results import plan_of
from missionplan.planner.shortlist import Shortlist, estimate
from missionplan.planner.trials import WORST, Examiner, Merit, Trial
from missionplan.problem import Problem
from missionplan.problem.deadline import Deadline
from missionplan.problem.route import Route
from missionplan.search import runs, transfers
from missionplan.search.candidate import Candidate
from missionplan.search.explain import NOT_FOUND, Explainer
from missionplan.search.tracing.mending import mended
from missionplan.search.tracing.steadying import can_steady
from missionplan.search.tracing.weaver import Weaver
from missionplan.verify import check

STEP_EFFORT = 0.012  # seconds that a solve takes for each step of its mesh, roughly
STOP_EFFORT = 7 * STEP_EFFORT
LEAST_STEPS_PER_STOP = 4
SOLVES_TO_FINISH = 7  # the time for a first solve and two refinements, in first solves
SOLVING_PER_TARGET = 1.0  # effort spent on improving a plan by solves, with no time limit
LEAST_SECONDS = 0.6  # left for a first plan, even if starting has used up the time limit
TRANSFER_ROUTES = 2
HEAD_START = 0.5  # of a solve's effort, searched first once there is a steadied plan
STEADYING_GAIN = 0.003  # the least promise, as a share of the cost, for which a tour is steadied


class Session:
    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        deadline: Deadline,
        seed: int,
        workers: int,
        report: Callable[..., None],
    ) -> None:
        self.problem, self.seed, self.report = problem, seed, report
        limited, self._over = deadline.at < math.inf, threading.Event()
        self.deadline = Deadline(deadline.at, lambda: self._over.is_set() or deadline.called_off())
        self.explorer = Explorer(problem, seed, thorough=limited)
        if runs.must_compile():
            report("compiling the search, which happens only once")
            began = monotonic()
            runs.compile_all(self.explorer.first_look())
            self.deadline = self.deadline.sooner(began - monotonic())
        self.deadline = replace(
            self.deadline, at=max(self.deadline.at, monotonic() + LEAST_SECONDS)
        )
        self.pool = SolverPool(solver, workers, self.deadline.left)
        self.examiner = Examiner(problem, self.pool.solve, self.deadline)
        self.lanes = Lanes(workers, repeatable=not limited)
        self.shortlist = Shortlist(thorough=limited)
        self.best: Trial | None = None
        self._queued: list[Job[Any]] = []
        self._searching = not (problem.vehicle.has_transfers and problem.mission.start)
        self._searched = self._solving = 0.0  # the efforts spent, which are kept level
        self._allowance = (
            math.inf if limited else SOLVING_PER_TARGET * (len(problem.mission.targets) + 6)
        )
        self._sketched = WORST  # the estimate of the best tour that was flyable as it was
        self._steadied = WORST  # and of the best that was slowed down to be so
        self._head_start = 0.0  # the effort of searching that comes before any solve
        self._seen: set[Hashable] = set()
        self._closing = 0.0  # seconds from a tour to a finished plan, as far as is known
        self._most_closing = 0.45 * self.deadline.left

    @property
    def merit(self) -> Merit:
        return self.best.merit if self.best else WORST

    def run(self, order: Sequence[str]) -> Plan:
        self.report("searching")
        if not self._searching:
            find = partial(transfers.routes, self.problem, TRANSFER_ROUTES)
            hurry = self.deadline.share(0.4)
            self._queued.append(Job(0.0, lambda: find(lambda: hurry.passed), self._follow))
        else:
            first = self.explorer.following(order) if order else self.explorer.first_look()
            self._queued.append(self._search(first))
        try:
            while not self.deadline.passed:
                while self.lanes.busy < self.lanes.count and (job := self._next_job()):
                    self.lanes.start(job)
                if not self.lanes.busy:
                    break
                self.lanes.finish_one(self.deadline)
        finally:
            self._over.set()
            self.pool.interrupt()
            self.lanes.close()
            self.pool.close()
        if self.pool.trouble.startswith("raised"):
            self.report(f"the solver '{self.pool.solver.name}' {self.pool.trouble}")
        return self._plan(self._explained())

    def _next_job(self) -> Job[Any] | None:
        if self._queued:
            return self._queued.pop(0)
        closing = min(self._closing, self._most_closing)
        seconds = self.deadline.left - closing
        searching = self._searching and seconds > 0.02 and not self.explorer.is_exhausted
        may_solve = self._solving < self._allowance or self.merit.lacking
        # Where the search's own legs are flyable, a solve adds little and can wait.
        owed = 4 * self._solving + 3 if self._sketched < WORST else self._solving
        owed = max(owed, self._head_start)
        if may_solve and (owed <= self._searched or not searching) and (job := self._next_solve()):
            self._solving += job.effort
            return job
        return self._search(self.explorer.next_run(seconds)) if searching else None

    def _next_solve(self) -> Job[Any] | None:
        """While there is time, tours are compared on a coarse mesh; then the best is refined."""
        late = self.deadline.left < min(self._closing, self._most_closing)
        late |= self._solving > 0.4 * self._allowance
        trial = self.shortlist.take_trial(self.merit, leading=True) if late else None
        pace = self.explorer.calibration.pace
        if not trial and (tour := self.shortlist.take_tour(self.merit, pace)):
            return self._pricing(tour)
        if trial := trial or self.shortlist.take_trial(self.merit, leading=False):
            effort = 2 * STEP_EFFORT * trial.route.steps
            width = stretches(self.examiner.equations, trial.route.steps)
            return Job(effort, partial(self.examiner.refine, trial), self._solved, width)
        return None

    def _pricing(self, tour: Candidate) -> Job[Any]:
        """Once one long tour is solved, others are solved only where they differ from it."""
        equations, base, effort = self.examiner.equations, self.best, self._reserve(tour)
        width = stretches(equations, LEAST_STEPS_PER_STOP * len(tour.order))
        alike = base and base.level and base.tour and tour.is_like(base.tour)
        if base and alike and width > 1 and can_splice(equations):
            work = partial(self.examiner.improve, base, tour)
            return Job(effort / 2, work, partial(self._improved, base), width)
        work = partial(self.examiner.first_solve, tour)
        return Job(effort, work, partial(self._priced, tour, monotonic()), width)

    def _reserve(self, tour: Candidate) -> float:
        """Keep time for solving a tour, and return the effort of that."""
        effort = STOP_EFFORT * len(tour.order)
        self._closing = max(self._closing, 2 * effort / self.lanes.count)
        return effort

    def _search(self, run: runs.Run) -> Job[Any]:
        deadline = self.deadline.sooner(min(self._closing, self._most_closing))

        def work() -> tuple[list[Candidate], list[Candidate]]:
            tours = run.perform(deadline)
            if tours and Weaver(tours[0]).applies:
                return tours, [mended(tours[0], self.deadline.sooner(0.5))]
            return tours, tours

        return Job(run.effort, work, lambda result: self._found(run, *result))

    def _found(self, run: runs.Run, found: list[Candidate], tours: list[Candidate]) -> None:
        """The search goes on from what it `found`; `tours` are those made ready to be flown."""
        exact, curved = run.chart.is_exact, isinstance(self.problem.legs, CurvedLegs)
        if run.tuning.rough and not exact:
            for tour in () if curved else tours:
                self._sketch(tour)
            return
        self.explorer.found(run, found)
        self._searched += run.effort
        for tour in tours if exact or curved else ():
            news = tour.order, replace(tour.tuning, anchor=0)
            is_new = exact or news not in self._seen
            if is_new and estimate(tour) < self._sketched and not self.deadline.passed:
                self._seen.add(news)
                self._sketch(tour)
        if tours and can_steady(tours[0]):
            self._steady(tours[0])
        if not exact:
            self.shortlist.offer(tours)

    def _sketch(self, tour: Candidate) -> None:
        """Checking a sketch is quick, and for some vehicles it is a plan already."""
        began = monotonic()
        trial = self.examiner.sketch(tour)
        self._closing = max(self._closing, 2.5 * (monotonic() - began) + 0.1)
        self._consider(trial)
        self.explorer.calibration.learn_from_sketch(tour, trial)
        if trial.is_sound and (tour.chart.is_exact or not tour.tuning.rough):
            self._sketched = estimate(tour).scaled(1 - 1e-9)
        if tour.chart.is_exact and not trial.is_sound:
            self.shortlist.offer([tour])

    def _steady(self, tour: Candidate) -> None:
        """A mass has a good plan long before the solver is done with a long tour."""
        if estimate(tour) < min(self._steadied, self.merit).scaled(1 - STEADYING_GAIN):
            self._steadied = estimate(tour)
            self._consider(self.examiner.sketch(tour))
            if not self.merit.lacking:
                self._head_start = HEAD_START * self._reserve(tour)

    def _follow(self, routes: list[Route]) -> None:
        """Transfers may be flyable as they are. Those that serve less need no solve then."""
        sketches = [Trial(self.problem, None, r, check(self.problem, r.trajectory)) for r in routes]
        for sketch in sketches:
            self._consider(sketch)
        solve = self.examiner.solve_route
        self._queued += [
            Job(STEP_EFFORT * s.route.steps, partial(solve, s.route), self._solved)
            for s in sketches
            if s.hope.scaled(0.9) < self.merit
        ]

    def _priced(self, tour: Candidate, began: float, trial: Trial | None) -> None:
        if trial and trial.is_sound:
            self._closing = SOLVES_TO_FINISH * (monotonic() - began)
        if not trial:
            self.shortlist.forget(tour)
        self.explorer.calibration.learn_from_solve(tour, trial)
        self._solved(trial)

    def _improved(self, base: Trial, trial: Trial | None) -> None:
        if trial and trial.is_sound:
            self.shortlist.supersede(base)
            self._solved(trial)

    def _solved(self, trial: Trial | None) -> None:
        if trial:
            self.shortlist.solved(trial, self.merit)
            self._consider(trial)

    def _consider(self, trial: Trial) -> None:
        if trial.merit < self.merit:
            self.best = trial
            plan = self._plan([Skipped(name, NOT_FOUND) for name in trial.report.unserved])
            if plan.status != "none":
                self.report("improving", plan)

    def _plan(self, skipped: Sequence[Skipped]) -> Plan:
        solver = f"{self.pool.solver.name}/{self.pool.engine}"
        return plan_of(self.problem, self.best, skipped, solver, self.seed)

    def _explained(self) -> list[Skipped]:
        best, names = self.best, [target.name for target in self.problem.mission.targets]
        if not (unserved := best.report.unserved if best else names):
            return []
        if not self._searching:
            return [Skipped(name, NOT_FOUND) for name in unserved]
        explainer = Explainer(self.explorer.chart, best.tour if best else None)
        grace = Deadline(max(self.deadline.at, monotonic()) + 0.8)
        skipped = list(explainer.explain(set(unserved), grace))
        if trouble := self.pool.trouble:
            reason = f"{NOT_FOUND}; the solver '{self.pool.solver.name}' {trouble}"
            return [replace(s, reason=reason) if s.reason == NOT_FOUND else s for s in skipped]
        return skipped
