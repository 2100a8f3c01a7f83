"""One run of the search, from a start to its best few tours."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from missionplan.problem.deadline import Deadline
from missionplan.search import ordering
from missionplan.search.annealer import Annealer
from missionplan.search.candidate import Candidate
from missionplan.search.chart import Chart, Tuning
from missionplan.search.compiled import is_cached
from missionplan.search.kernels import anneal
from missionplan.search.kernels.chain import shorten
from missionplan.search.kernels.dubins import exact_word
from missionplan.search.kernels.inertial import exact_dash
from missionplan.search.kernels.records import INERTIAL, STRAIGHT, WAYPOINT
from missionplan.search.kernels.weaving import weave

KEPT = 8  # unlike tours returned where only a solve can tell which is best
POLISH_ROUNDS = 24
LONG = 60  # sites
GENTLE = 0.3  # a heat that keeps the outline of a tour


@dataclass(frozen=True)
class Run:
    """It starts from an earlier `tour`, from an `order` of sites, or from nothing.

    It spends the share `roughly` of its effort on straight legs, to find an order to start from.
    """

    chart: Chart
    tuning: Tuning
    seed: tuple[int, ...]
    effort: float
    heat: float = 1.0
    tour: Candidate | None = None
    order: tuple[int, ...] = ()
    roughly: float = 0.0

    def perform(self, deadline: Deadline) -> list[Candidate]:
        """The feasible tours found, the best first."""
        order, heat = self.order, self.heat
        if self.roughly:
            tuning = replace(self.tuning, rough=True)
            rough = replace(self, tuning=tuning, effort=self.effort * self.roughly, roughly=0.0)
            found = rough.perform(deadline.share(self.roughly * 0.9))
            order, heat = _anticlockwise(found[0]) if found else (), GENTLE
        several = not (self.chart.is_exact or self.tuning.rough)
        annealer = Annealer(self.chart, self.tuning, self.seed, KEPT if several else 1)
        if self.tour:
            annealer.resume(self.tour.stops)
        else:
            annealer.build(order)
        self._improve(annealer, heat, deadline.share(0.9))
        if not (kept := list(annealer.kept())) or kept[0].lacking:
            annealer.repair()
        for rank, tour in enumerate(list(annealer.kept())):
            if rank == 0 or (annealer.effort < 1.4 * self.effort and not deadline.passed):
                annealer.resume(tour.stops)
                annealer.polish(_polish_rounds(tour, is_best=rank == 0))
        return list(annealer.kept())

    def _improve(self, annealer: Annealer, heat: float, deadline: Deadline) -> None:
        """Where length is nearly all that counts, Lin-Kernighan gives a long tour a good start."""
        effort, world = self.effort * (1 - self.roughly), annealer.world
        if ordering.is_plain(world, roughly=self.tuning.rough and self.chart.legs != STRAIGHT):
            self._shorten(annealer, effort, deadline)
            return
        if self.tuning.rough and ordering.is_unbound(world) and len(world.sites) > LONG:
            built, effort = annealer.current(), effort / 2
            self._shorten(annealer, effort, deadline.share(0.5))
            if annealer.value < built.value:
                heat = min(heat, GENTLE)
            else:
                annealer.resume(built.stops)
        annealer.anneal(effort, heat, deadline)

    def _shorten(self, annealer: Annealer, effort: float, deadline: Deadline) -> None:
        seed = int(annealer.random.integers(2**30))
        annealer.build(ordering.shortened(annealer.current(), effort, seed, deadline))


def _anticlockwise(tour: Candidate) -> tuple[int, ...]:
    """Long tours that run the same way round have parts in common, which need only one solve."""
    at = tour.stops["at"][list(tour.order)]
    clockwise = (at.conj() * np.roll(at, -1)).imag.sum() < 0
    turn = clockwise and tour.chart.is_reversible and len(tour.order) > LONG
    return tour.order[::-1] if turn else tour.order


def _polish_rounds(tour: Candidate, *, is_best: bool) -> int:
    """A mass's poses are the slowest to settle, since each binds the next."""
    legs = tour.world.rules["legs"]
    if legs == INERTIAL and is_best:
        return 5 * POLISH_ROUNDS
    return POLISH_ROUNDS if legs == STRAIGHT or len(tour.order) > 100 else 2 * POLISH_ROUNDS


def must_compile() -> bool:
    return not all(map(is_cached, (anneal.run, exact_dash, exact_word, weave, shorten)))


def compile_all(run: Run) -> None:
    """Compile every entry now, so that no time limit has to cover it."""
    annealer = Annealer(run.chart, run.tuning, run.seed)
    annealer.build(fill=False)
    rules = annealer.world.rules.copy()
    rules["accel"] = 1.0
    exact_dash(rules, 1j, 0j, 0j)
    shorten(ordering.new_ring(np.arange(ordering.FEWEST) * 1j, tied=False), 0.0, 0.0, 0)
    exact_word(1j, 1j, 1j, 1.0)
    weave(rules, annealer.world.room, np.zeros(1, WAYPOINT), 0.0)
