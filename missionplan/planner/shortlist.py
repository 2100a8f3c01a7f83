"""Decides which tour is worth a solve, and which solved one a finer mesh."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from missionplan.planner.trials import FIRST_GAIN, Merit, Trial
from missionplan.search.candidate import Candidate

DOUBT = 0.02  # how far the search's estimate may be off, before any solve has shown it
FINEST = 6


def estimate(tour: Candidate) -> Merit:
    return Merit(tour.lacking, round(tour.forgone, 9), tour.cost / tour.tuning.pace)


def _identity(tour: Candidate) -> Hashable:
    """The same for tours that differ only in their poses, or in where a loop begins."""
    calls = [(tour.chart.places[s].region.name, int(tour.stops["passage"][s])) for s in tour.order]
    first = calls.index(min(calls)) if tour.chart.problem.mission.start is None else 0
    return tour.chart, tour.tuning.speed, *calls[first:], *calls[:first]


class Shortlist:
    """A `thorough` one tries more tours in vain, and solves again for a smaller share of the cost."""

    def __init__(self, *, thorough: bool) -> None:
        self.patience, self._worthwhile = (10, 1.5e-4) if thorough else (2, 1e-3)
        self._fruitless = 0
        self._waiting: dict[Hashable, Candidate] = {}
        self._tried: dict[Hashable, Merit] = {}
        self._trials: list[Trial] = []
        self._ratios: dict[float, list[float]] = {}

    def offer(self, tours: Iterable[Candidate]) -> None:
        for tour in tours:
            key, expected = _identity(tour), estimate(tour)
            if key in self._tried and expected >= self._tried[key].scaled(1 - 0.005):
                continue
            if key not in self._waiting or expected < estimate(self._waiting[key]):
                self._waiting[key] = tour

    def _hope(self, tour: Candidate) -> Merit:
        """The estimate, at the best ratio of true cost to estimate yet seen, less the doubt."""
        ratios = self._ratios.get(tour.tuning.speed)
        return estimate(tour).scaled(min(ratios) - DOUBT / len(ratios) if ratios else 0.5)

    def take_tour(self, best: Merit, pace: float) -> Candidate | None:
        """A tour from a pace that has since proved too hopeful waits behind the others."""
        hopeful = {key: tour for key, tour in self._waiting.items() if self._hope(tour) < best}
        self._waiting = hopeful
        if self._fruitless >= self.patience:
            record = min(self._tried.values()).scaled(1 - 1e-3)
            hopeful = {
                k: t
                for k, t in hopeful.items()
                if estimate(t) < record or (estimate(t)[:2] < best[:2] and t.tuning.pace >= pace)
            }
        if not hopeful or self._fruitless >= 5 * self.patience:
            return None
        key = min(
            hopeful,
            key=lambda k: (
                hopeful[k].tuning.pace < pace * 0.995,
                self._hope(hopeful[k]),
                estimate(hopeful[k]),
            ),
        )
        self._tried[key] = estimate(hopeful[key])
        self._fruitless += 1
        return self._waiting.pop(key)

    def take_trial(self, best: Merit, *, leading: bool) -> Trial | None:
        """The solved tour with most to hope for. A `leading` one is at least as good as the plan."""
        self._trials = [
            trial for trial in self._trials if trial.hope < best.scaled(1 - self._worthwhile)
        ]
        trials = [t for t in self._trials if not leading or t.hope.scaled(1 + t.gain / 2) <= best]
        if trial := min(trials, key=lambda trial: trial.hope, default=None):
            self._trials.remove(trial)
        return trial

    def solved(self, trial: Trial, best: Merit) -> None:
        if trial.merit < best.scaled(1 - 1e-3):
            self._fruitless = 0
        if trial.level == 1 and trial.tour and trial.is_sound and trial.tour.cost > 0:
            ratio = trial.report.cost / estimate(trial.tour).cost
            self._ratios.setdefault(trial.tour.tuning.speed, []).append(ratio - FIRST_GAIN / 2)
        if trial.level < FINEST and (trial.is_sound or 0 < trial.overrun <= 2 * trial.gain):
            self._trials.append(trial)
