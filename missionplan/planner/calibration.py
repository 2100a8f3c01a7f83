"""Corrects the search's estimates by what sketches and solves have shown."""

from __future__ import annotations

import numpy as np

from missionplan.planner.trials import Trial
from missionplan.search.candidate import Candidate
from missionplan.search.chart import Chart, Tuning

FIRST_SETBACK, MOST_SETBACK = 0.01, 0.3  # by how much the pace slows after an overrun


class Calibration:
    """`setbacks` counts the corrections that have made earlier tours worthless."""

    def __init__(self, chart: Chart) -> None:
        self.problem, self.setbacks = chart.problem, 0
        self.pace, self._thirst, self._overruns = 1.0, 1.0, 0

    def tuning(self, speed: float, anchor: int) -> Tuning:
        return Tuning(speed, self.pace, self._thirst, anchor)

    def is_current(self, tour: Candidate) -> bool:
        return tour.tuning == self.tuning(tour.tuning.speed, tour.tuning.anchor)

    def learn_from_sketch(self, tour: Candidate, sketch: Trial) -> None:
        """Drain more if it ran flat."""
        resource = tour.chart.resource
        for fault in sketch.report.faults:
            if resource and fault.kind == "limit" and resource.state in fault.name:
                self._drain_more(tour, 0.002 + min(fault.amount, 0.2))

    def learn_from_solve(self, tour: Candidate, trial: Trial | None) -> None:
        """Set the pace so that tours come to fit their budgets and windows just so."""
        problem, pace = self.problem, tour.tuning.pace
        if trial is None:
            self.setbacks += 1
            self._drain_more(tour, 0.02 if tour.chart.resource else 0.0)
        elif trial.overrun > trial.gain:
            step = min(max(trial.overrun, FIRST_SETBACK * 1.5**self._overruns), MOST_SETBACK)
            self.pace = max(self.pace, pace * (1 + step))
            self.setbacks, self._overruns = self.setbacks + 1, self._overruns + 1
        elif trial.is_sound and (tour.lacking or tour.forgone):
            spent = [trial.report.totals[budget.cost.name] for budget in problem.budgets]
            shares = [true / told for true, told in zip(spent, tour.spending, strict=True) if told]
            timed = any(target.window for target in problem.mission.targets)
            wanted = pace * max(shares, default=0.99) * (1 - trial.gain)
            if (shares or timed) and abs(wanted / self.pace - 1) > 0.002:
                self.pace = float(np.clip(wanted, 0.5, 4))

    def _drain_more(self, tour: Candidate, share: float) -> None:
        self._thirst = max(self._thirst, tour.tuning.thirst * (1 + share))
