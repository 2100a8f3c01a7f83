"""Decides which run of the search comes next, and when more would be in vain."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from missionplan.planner.calibration import Calibration
from missionplan.problem import Problem
from missionplan.search.candidate import Candidate
from missionplan.search.chart import Chart, Tuning
from missionplan.search.kernels.records import STRAIGHT
from missionplan.search.runs import Run

FIRST_EFFORT = 0.002  # seconds for each target in the first runs, which then grow
LONGEST_EFFORT = 0.06
GROWTH = 1.7
MOST_SETBACKS = 8  # times that a failed solve revives the search
SMALL = 60  # targets, up to which a tour is also annealed from scratch on true legs


class Explorer:
    """Fresh runs alternate with reheats of the best tour. A `thorough` search goes on longer."""

    def __init__(self, problem: Problem, seed: int, *, thorough: bool) -> None:
        self.problem, self.seed, self.thorough = problem, seed % 2**63, thorough
        fixed = [zone for zone in problem.mission.zones if not zone.moves]
        self.chart = Chart(problem, [zone for zone in fixed if not zone.active])
        timed_zones = len(fixed) > len(self.chart.zones)
        charts = [self.chart, *([Chart(problem, fixed)] if timed_zones else [])]
        self.calibration = Calibration(self.chart)
        self._settings = [(chart, speed) for speed in self.chart.speeds() for chart in charts]
        self._size = max(len(self.chart.places), 2)
        self._random = np.random.default_rng(self.seed)
        self._best: dict[tuple[Chart, float], Candidate] = {}
        self._records: dict[bool, float] = {}  # of fresh runs, by whether they began roughly
        self._runs = self._agreed = self._setbacks = 0
        self._effort, self._stale, self._spent = FIRST_EFFORT * self._size, 0.0, 0.0

    @property
    def is_exhausted(self) -> bool:
        """Fresh runs keep finding the same tour, or long ones find nothing new."""
        size, settings = self._size, len(self._settings)
        if self._setbacks < min(self.calibration.setbacks, MOST_SETBACKS):
            return False
        if self.thorough:
            patience = (0.002 * size**2 + 0.02 * size) * (3 if self.chart.legs else 1)
            return self._stale > (patience if self._agreed >= 8 * settings else 20 * patience)
        if self._agreed >= 3 * settings and self._stale > 0.01 * size:
            return True
        return self._spent > 0.03 * size * settings + 2 * min(size / 10, 1)

    def first_look(self) -> Run:
        """A moment's search on straight legs, for a plan to show at once."""
        chart, speed = self._settings[0]
        if self.problem.reach():
            chart = Chart(replace(self.problem, overhead=True), chart.zones)
        tuning = replace(self._tuning(chart, speed), rough=True)
        return Run(chart, tuning, (self.seed,), min(self._effort / 2, 0.1), heat=0.3)

    def following(self, names: Sequence[str]) -> Run:
        """A run that starts from the order of an earlier plan."""
        sites = {target.name: site for site, target in enumerate(self.problem.mission.targets)}
        order = tuple(sites[name] for name in names if name in sites)
        return replace(self.next_run(math.inf), order=order, tour=None, roughly=0.0, heat=0.1)

    def next_run(self, seconds: float) -> Run:
        """`seconds` are left for searching. The last run takes them all."""
        if self._setbacks < min(self.calibration.setbacks, MOST_SETBACKS):
            self._setbacks, self._stale, self._spent = self._setbacks + 1, 0.0, self._spent / 2
        turn, setting = divmod(self._runs, len(self._settings))
        (chart, speed), self._runs = self._settings[setting], self._runs + 1
        is_last = seconds < 2.5 * self._effort
        effort = 3 * seconds if is_last else self._effort
        run = Run(chart, self._tuning(chart, speed), (self.seed, self._runs), effort)
        best, is_small = self._best.get((chart, speed)), self._size <= SMALL
        if best and (turn % 3 == 2 if is_small else turn % 2 or is_last):
            tuning = replace(run.tuning, anchor=best.tuning.anchor)
            return replace(run, tuning=tuning, tour=best, heat=self._random.uniform(0.2, 0.6))
        if chart.legs == STRAIGHT or (is_small and not self._starts_roughly(turn)):
            return run
        return replace(run, roughly=0.3)

    def _starts_roughly(self, turn: int) -> bool:
        """Straight legs give a good order to start from, unless the dynamics are strong."""
        if len(self._records) < 2 or turn % 12 < 2:
            return turn % 3 == 0
        return self._records[True] <= self._records[False]

    def _tuning(self, chart: Chart, speed: float) -> Tuning:
        targets = self.problem.mission.targets
        open_sites = [site for site in range(len(targets)) if chart.places[site].reachable]
        required = [site for site in open_sites if self.problem.is_required(targets[site])]
        anchor = int(self._random.choice(required or open_sites or [0]))
        return self.calibration.tuning(speed, anchor)

    def found(self, run: Run, tours: Sequence[Candidate]) -> None:
        """Runs grow longer for as long as fresh ones disagree."""
        effort, setting = min(run.effort, self._effort), (run.chart, run.tuning.speed)
        self._stale, self._spent = self._stale + effort, self._spent + effort
        best, value = self._best.get(setting), tours[0].value if tours else math.inf
        close = abs(best.cost) * (1e-5 if self.chart.is_exact else 1e-3) if best else 0.0
        known = best.value if best else math.inf
        if value < known - close:
            self._stale, self._agreed = 0.0, 0
        if run.tour is None:
            roughly = bool(run.roughly)
            self._records[roughly] = min(value, self._records.get(roughly, math.inf))
            self._agreed += value <= known + close
            if not known - close <= value <= known + close:
                growth = GROWTH ** (1 / len(self._settings))
                self._effort = min(self._effort * growth, LONGEST_EFFORT * self._size)
        if tours and (not best or value < known or not self.calibration.is_current(best)):
            self._best[setting] = tours[0]
