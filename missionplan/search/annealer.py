"""Drives the kernels: builds, anneals and polishes tours."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from time import monotonic

import numpy as np

from missionplan.search.chart import Chart, Tuning
from missionplan.search.kernels import anneal, records
from missionplan.search.kernels.records import NONE, STRAIGHT, Archive, Clock, Tour, World

CHAIN, SAMPLES = 10, 5  # the stops threaded at once, and the poses tried for each
SLICE_SECONDS = 0.03
STAGES = 64
NO_SITES = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A tour, with the search's estimate of it."""

    chart: Chart = field(repr=False)
    tuning: Tuning
    world: World = field(repr=False)
    stops: np.ndarray = field(repr=False)
    value: float

    @cached_property
    def order(self) -> tuple[int, ...]:
        following, order = self.stops["next"].tolist(), [int(self.world.rules["origin"])]
        while following[order[-1]] != order[0]:
            order.append(following[order[-1]])
        return tuple(order)

    @cached_property
    def served(self) -> np.ndarray:
        return (self.stops["next"] != NONE) | (self.stops["host"] != NONE)

    @property
    def lacking(self) -> int:
        return int((self.world.sites["required"] & ~self.served).sum())

    @property
    def forgone(self) -> float:
        sites = self.world.sites
        return float(sites["score"][~self.served & ~sites["required"]].sum())

    @property
    def cost(self) -> float:
        rules = self.world.rules
        return float(self.value - rules["duty"] * self.lacking - rules["exchange"] * self.forgone)


class Annealer:
    """One thread's tour, and the best that it has been."""

    def __init__(self, chart: Chart, tuning: Tuning, seed: Sequence[int], keep: int = 1) -> None:
        self.chart, self.tuning, self.world = chart, tuning, chart.world(tuning)
        self.random = np.random.default_rng(seed)
        count = len(self.world.sites)
        self.archive = Archive(
            np.zeros((keep, count), records.STOP), np.full(keep, np.inf), np.zeros(keep, np.uint64)
        )
        self.value = self.violation = math.inf
        self.tour = _new_tour(self.world, _bare_stops(self.world))

    def _run(
        self, task: int, sites: np.ndarray = NO_SITES, count: int = 0, amount: float = 0.0
    ) -> None:
        seed = int(self.random.integers(2**31))
        self.value, self.violation = anneal.run(
            self.world, self.tour, self.archive, task, sites, count, amount, seed
        )

    def build(self, order: Sequence[int] = (), *, fill: bool = True) -> None:
        """Begin again with these stops, and if `fill`, add all others that are worth it."""
        rules, closed = self.world.rules, self.world.sites["closed"]
        stops = [k for k in order if k not in (rules["origin"], rules["finish"]) and not closed[k]]
        self.tour = _new_tour(self.world, _bare_stops(self.world))
        self._run(anneal.BUILD)
        self._run(anneal.BUILD, np.array(stops, np.int64), int(fill))

    def resume(self, stops: np.ndarray) -> None:
        self.tour = _new_tour(self.world, stops.copy())
        self._run(anneal.POLISH)

    def polish(self, rounds: int) -> None:
        self._run(anneal.POLISH, count=rounds, amount=0.5)

    def obstruct(self, site: int, most: int) -> list[int]:
        """Force a site in, and return up to `most` stops whose removal makes room for it."""
        rivals = np.full(most, NONE, np.int64)
        self._run(anneal.OBSTRUCT, rivals, site)
        return [int(rival) for rival in rivals if rival != NONE]

    def clock(self, site: int = -1) -> Clock:
        """The clock on leaving a stop; by default, at the end."""
        return Clock(*self.tour.clocks[site])

    @property
    def feasible(self) -> bool:
        return self.violation <= anneal.FEASIBLE * self.world.rules["horizon"]

    def anneal(
        self, iterations: int, heat: float, seconds: float, stopped: Callable[[], bool]
    ) -> None:
        """Cool from `heat` (1 melts a tour) over so many iterations, or sooner if time is short."""
        began, done, stride = monotonic(), 0, 16
        hot, cold = self._temperatures()
        while not stopped():
            progress = max(done / iterations, (monotonic() - began) / max(seconds, 1e-9))
            if progress >= 1:
                return
            before = monotonic()
            self._run(
                anneal.ANNEAL, count=stride, amount=heat * hot * (cold / hot / heat) ** progress
            )
            done += stride
            if seconds == math.inf:  # nothing may depend on the clock
                stride = min(2 * stride, max(iterations // STAGES, 1), 400)
            else:
                fitting = stride * SLICE_SECONDS / max(monotonic() - before, 1e-6)
                stride = max(int(min(2 * stride, fitting, iterations / STAGES)), 1)

    def _temperatures(self) -> tuple[float, float]:
        rules, sums, sites = self.world.rules, self.tour.sums, self.world.sites
        if rules["exchange"] > 0:
            prize = rules["exchange"] * sites["score"][sites["score"] > 0].mean()
            return prize, 0.05 * prize
        cost = rules["cost"]
        moving = sums["time"] - self.tour.stops["hold"].sum()
        leg = (cost["per_second"] * moving + cost["per_metre"] * sums["length"]) / sums["stops"]
        leg = max(leg, 1e-300)
        return (0.4 * leg, 0.01 * leg) if rules["legs"] == STRAIGHT else (0.3 * leg, 0.03 * leg)

    def current(self) -> Candidate:
        return Candidate(self.chart, self.tuning, self.world, self.tour.stops.copy(), self.value)

    def kept(self) -> Iterator[Candidate]:
        """The archive's tours, best first."""
        for row in np.argsort(self.archive.values):
            if (value := float(self.archive.values[row])) < math.inf:
                stops = self.archive.stops[row].copy()
                stops["touched"] = stops["loose"] = False
                yield Candidate(self.chart, self.tuning, self.world, stops, value)


def _bare_stops(world: World) -> np.ndarray:
    """A tour of the start and the end alone."""
    stops, origin, finish = (
        np.zeros(len(world.sites), records.STOP),
        *world.rules[["origin", "finish"]],
    )
    for link in ("next", "previous", "host", "guest", "next_guest", "passage"):
        stops[link] = NONE
    stops["at"] = world.sites["at"]
    stops["course"] = np.where(world.sites["spread"] < math.pi, world.sites["course"], 1)
    last = origin if finish == NONE else finish
    stops["next"][[origin, last]] = stops["previous"][[origin, last]] = last, origin
    first, end = world.sites[origin]["passages"]
    if end > first:
        stops["passage"][origin], passage = first, world.passages[first]
        stops["at"][origin], stops["course"][origin] = passage["entry"], passage["entry_course"]
    if world.rules["accel"] == math.inf:
        stops["speed"] = world.rules["corner_speed"]
    return stops


def _new_tour(world: World, stops: np.ndarray) -> Tour:
    count, sites, rules = len(stops), world.sites, world.rules
    absent = (stops["next"] == NONE) & (stops["host"] == NONE)
    sums, work = np.zeros(1, records.SUMS), np.zeros(1, records.WORK)[0]
    sums["time"], sums["length"] = (stops["time"] + stops["hold"]).sum(), stops["length"].sum()
    sums["lacking"] = (absent & sites["required"]).sum()
    sums["forgone"] = sites["score"][absent & ~sites["required"]].sum()
    sums["stops"] = (stops["next"] != NONE).sum()
    per_second = rules["cost"]["per_second"] + rules["cost"]["per_metre"] * rules["speed"]
    work["penalty"] = (
        1e3 * rules["duty"] / rules["horizon"] if rules["exchange"] else 10 * per_second
    )
    return Tour(
        stops=stops,
        sums=sums.copy()[0],
        work=work,
        saved=stops.copy(),
        saved_sums=sums,
        journal=np.zeros(count, np.int64),
        pending=np.zeros(count, np.int64),
        clocks=np.zeros((count + 1, len(Clock._fields))),
        ranks=np.zeros(count, np.int64),
        options=np.zeros(count + 2, np.int64),
        detours=np.zeros(count + 2),
        trellis=np.zeros((CHAIN + 2, SAMPLES), records.TRELLIS),
    )
