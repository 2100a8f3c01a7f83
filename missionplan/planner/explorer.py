"""Decides which run of the search comes next, and when more would be in vain."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from missionplan.planner.trials import Trial
from missionplan.problem import Problem
from missionplan.search.candidate import Candidate
from missionplan.search.chart import Chart, Tuning
from missionplan.search.kernels.records import CURVED, STRAIGHT
from missionplan.search.runs import Run
from missionplan.search.tracing.weaver import Weaver

FIRST_EFFORT = 0.002  # seconds for each target in the first runs, which then grow
LONGEST_EFFORT = 0.06
GROWTH = 1.35
SMALL = 60  # targets, up to which a tour is also annealed from scratch on true legs


class Explorer:
    """Fresh runs alternate with reheats of the best tour. A `thorough` search goes on longer."""

    def __init__(self, problem: Problem, seed: int, *, thorough: bool) -> None:
        self.problem, self.seed, self.thorough = problem, seed, thorough
        fixed = [zone for zone in problem.mission.zones if not zone.moves]
        self.chart = Chart(problem, [zone for zone in fixed if not zone.active])
        timed_zones = len(fixed) > len(self.chart.zones)
        charts = [self.chart, *([Chart(problem, fixed)] if timed_zones else [])]
        self._settings = [(chart, speed) for speed in self.chart.speeds() for chart in charts]
        self._next_setting = itertools.cycle(self._settings)
        self._size = max(len(self.chart.places), 2)
        self._random = np.random.default_rng(seed % 2**63)
        self._best: dict[tuple[Chart, float], Candidate] = {}
        self._runs = self._agreed = 0
        self._stale = self._spent = 0.0
        # Among zones, curved legs come out a little longer than the search reckons.
        self.pace, self.thirst = (
            1.01 if self.chart.legs == CURVED and self.chart.roadmap else 1.0,
            1.0,
        )
        self._setback = 0.01
        self._tolls: dict[tuple[int, int], float] = {}

    @property
    def is_exhausted(self) -> bool:
        """Fresh runs keep finding the same tour, or long ones find nothing new."""
        size, settings = self._size, len(self._settings)
        if self.thorough:
            patience = 0.002 * size**2 + 0.02 * size
            return self._stale > (patience if self._agreed >= 8 * settings else 30 * patience)
        if self._agreed >= 3 * settings and self._stale > 0.01 * size:
            return True
        return self._spent > 0.03 * size * settings + 2 * min(size / 10, 1)

    def first_look(self) -> Run:
        """A moment's search on straight legs, for a plan to show at once."""
        chart, speed = self._settings[0]
        if self.problem.reach():
            chart = Chart(replace(self.problem, overhead=True), chart.zones)
        tuning = replace(self._tuning(chart, speed), rough=True)
        return Run(
            chart, tuning, (self.seed % 2**63,), min(FIRST_EFFORT * self._size / 2, 0.1), 0.3
        )

    def following(self, names: Sequence[str]) -> Run:
        """A run that starts from the order of an earlier plan."""
        sites = {target.name: site for site, target in enumerate(self.problem.mission.targets)}
        order = tuple(sites[name] for name in names if name in sites)
        return replace(self.next_run(math.inf), order=order, tour=None, roughly=0.0, heat=0.1)

    def next_run(self, seconds: float) -> Run:
        """`seconds` are left for searching."""
        (chart, speed), turn = next(self._next_setting), self._runs // len(self._settings)
        self._runs += 1
        effort = min(FIRST_EFFORT * GROWTH ** min(turn, 50), LONGEST_EFFORT) * self._size
        effort = 3 * seconds if seconds < 2.5 * effort else effort
        run = Run(chart, self._tuning(chart, speed), (self.seed % 2**63, self._runs), effort)
        best = self._best.get((chart, speed))
        if best and (turn % 2 or (seconds < effort and self._size > SMALL)):
            tuning = replace(run.tuning, anchor=best.tuning.anchor)
            return replace(run, tuning=tuning, tour=best, heat=self._random.uniform(0.2, 0.6))
        direct = chart.legs == STRAIGHT or (self._size <= SMALL and turn % 4 == 2)
        return run if direct else replace(run, roughly=0.3)

    def _tuning(self, chart: Chart, speed: float) -> Tuning:
        targets = self.problem.mission.targets
        open_sites = [site for site in range(len(targets)) if chart.places[site].reachable]
        required = [site for site in open_sites if self.problem.is_required(targets[site])]
        anchor = int(self._random.choice(required or open_sites or [0]))
        return Tuning(speed, self.pace, self.thirst, anchor, tolls=tuple(self._tolls.items()))

    def found(self, run: Run, tours: Sequence[Candidate]) -> None:
        effort, setting = (
            min(run.effort, LONGEST_EFFORT * self._size),
            (run.chart, run.tuning.speed),
        )
        self._stale, self._spent = self._stale + effort, self._spent + effort
        if not tours:
            self._agreed += setting not in self._best
            return
        tour, best = tours[0], self._best.get(setting)
        if best and not self._is_current(best):
            self._best[setting] = tour
            return
        close = abs(tour.cost) * (1e-5 if self.chart.is_exact else 1e-3)
        if not best or tour.value < best.value - close:
            self._stale, self._agreed = 0.0, 0
        if not best or tour.value <= best.value + close:
            self._agreed += run.tour is None
        if not best or tour.value < best.value:
            self._best[setting] = tour

    def _is_current(self, tour: Candidate) -> bool:
        tuning = tour.tuning
        return (tuning.pace, tuning.thirst, dict(tuning.tolls)) == (
            self.pace,
            self.thirst,
            self._tolls,
        )

    def learn_from_sketch(self, tour: Candidate, sketch: Trial) -> None:
        """Correct the legs that proved longer among zones, and the drain if it ran flat."""
        if not sketch.is_sound and (tolls := dict(Weaver(tour).tolls())):
            self._tolls |= tolls
            self._stale = 0.0
        resource = tour.chart.resource
        for fault in sketch.report.faults:
            if resource and fault.kind == "limit" and resource.state in fault.name:
                self.thirst = max(
                    self.thirst, tour.tuning.thirst * (1.002 + min(fault.amount, 0.2))
                )

    def learn(self, tour: Candidate, trial: Trial | None) -> None:
        """Correct the legs by a solve, so that tours come to fit their limits just so."""
        problem, pace = self.problem, tour.tuning.pace
        if tour.chart.resource and not trial:
            self.thirst = max(self.thirst, tour.tuning.thirst * 1.02)
        if not trial or not (problem.budgets or any(t.window for t in problem.mission.targets)):
            return
        if trial.overrun > trial.gain:
            wanted = pace * (1 + min(max(trial.overrun, self._setback), 0.3))
            self._setback *= 1.5
            self._stale = self._spent = 0.0 if self._setback < 1 else self._spent
            self.pace = max(self.pace, wanted)
        elif trial.is_sound and (tour.lacking or tour.forgone):
            shares = [
                trial.report.totals[b.cost.name] / spent
                for b, spent in zip(problem.budgets, tour.spending, strict=True)
                if spent
            ]
            wanted = pace * max(shares, default=0.99) * (1 - trial.gain)
            if abs(wanted / self.pace - 1) > 0.002:
                self.pace = float(np.clip(wanted, 0.5, 4))
