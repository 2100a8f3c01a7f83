"""Decides which tour is worth a solve, and which solved one a finer mesh."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from missionplan.planner.trials import FIRST_GAIN, WORST, Merit, Trial
from missionplan.search.candidate import Candidate

DOUBT = 0.02  # how far the search's estimate may be off, before any solve has shown it
FINEST = 6


def estimate(tour: Candidate) -> Merit:
    return Merit(tour.lacking, round(tour.forgone, 9), tour.cost / tour.tuning.pace)


def _identity(tour: Candidate) -> Hashable:
    """The same for tours that differ only in poses, a loop's beginning, or an idle direction."""
    problem, places = tour.chart.problem, tour.chart.places
    calls = [(places[s].region.name, int(tour.stops["passage"][s])) for s in tour.order]
    readings = [calls, calls[::-1]] if tour.chart.is_reversible else [calls]
    if problem.mission.start is None:
        readings = [r[(k := r.index(min(r))) :] + r[:k] for r in readings]
    sides = frozenset(map(frozenset, tour.other_ways))
    return tour.chart, tour.tuning.speed, sides, *min(readings)


class Shortlist:
    """A `thorough` one tries more tours in vain, and solves again for a smaller gain."""

    def __init__(self, *, thorough: bool) -> None:
        self.patience, self._worthwhile = (10, 1.5e-4) if thorough else (3, 1e-3)
        self._fruitless = 0
        self._waiting: dict[Hashable, Candidate] = {}
        self._tried: dict[Hashable, Merit] = {}
        self._trials: list[Trial] = []
        self._ratios: dict[float, list[float]] = {}

    def offer(self, tours: Iterable[Candidate]) -> None:
        for tour in tours:
            key, expected = _identity(tour), estimate(tour)
            if key in self._tried and expected >= self._tried[key].scaled(1 - DOUBT):
                continue
            if key not in self._waiting or expected < estimate(self._waiting[key]):
                self._waiting[key] = tour

    def _hope(self, tour: Candidate) -> Merit:
        """The estimate, at the best ratio of true cost to estimate yet seen, less the doubt."""
        ratios = self._ratios.get(tour.tuning.speed)
        return estimate(tour).scaled(min(ratios) - DOUBT / len(ratios) if ratios else 0.5)

    def take_tour(self, best: Merit, pace: float) -> Candidate | None:
        """A tour from a pace that has since proved too hopeful waits behind the others."""
        self._waiting = {k: tour for k, tour in self._waiting.items() if self._hope(tour) < best}

        def rank(key: Hashable) -> tuple[bool, Merit]:
            tour = self._waiting[key]
            return tour.tuning.pace < 0.995 * pace, self._hope(tour)

        keys = [key for key, tour in self._waiting.items() if self._is_due(tour, best, pace)]
        if not keys:
            return None
        tour = self._waiting.pop(key := min(keys, key=rank))
        self._tried[key], self._fruitless = estimate(tour), self._fruitless + 1
        return tour

    def forget(self, tour: Candidate) -> None:
        """A tour whose solve failed may be offered again, with other poses."""
        self._tried.pop(_identity(tour), None)

    def _is_due(self, tour: Candidate, best: Merit, pace: float) -> bool:
        """Once patience runs out, only a record estimate or more targets earn a solve."""
        if self._fruitless < self.patience:
            return True
        is_record = estimate(tour) < min(self._tried.values(), default=WORST).scaled(1 - 1e-3)
        serves_more = estimate(tour)[:2] < best[:2] and tour.tuning.pace >= pace
        return (is_record or serves_more) and self._fruitless < 5 * self.patience

    def take_trial(self, best: Merit, *, leading: bool) -> Trial | None:
        """The solved tour with most to hope for. A `leading` one is no worse than the plan."""
        self._trials = [
            trial for trial in self._trials if trial.hope < best.scaled(1 - self._worthwhile)
        ]
        trials = [t for t in self._trials if not leading or t.hope.scaled(1 + t.gain / 2) <= best]
        if trial := min(trials, key=lambda trial: trial.hope, default=None):
            self._trials.remove(trial)
        return trial

    def supersede(self, trial: Trial) -> None:
        self._trials = [other for other in self._trials if other is not trial]

    def solved(self, trial: Trial, best: Merit) -> None:
        if trial.merit < best.scaled(1 - 1e-3):
            self._fruitless = 0
        if trial.level == 1 and trial.tour and trial.is_sound and trial.tour.cost > 0:
            ratio = trial.report.cost / estimate(trial.tour).cost
            self._ratios.setdefault(trial.tour.tuning.speed, []).append(ratio - FIRST_GAIN / 2)
        if trial.level < FINEST and (trial.is_sound or 0 < trial.overrun <= 2 * trial.gain):
            self._trials.append(trial)
