"""A tour that the search proposes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from missionplan.search.chart import Chart, Tuning
from missionplan.search.kernels import anneal
from missionplan.search.kernels.records import INERTIAL, NONE, Clock, World
from missionplan.search.tours import NO_SITES, new_archive, new_tour


@dataclass(frozen=True, eq=False)
class Candidate:
    """`value` is the search's estimate of the cost, plus the price of all that is left out."""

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
    def other_ways(self) -> dict[tuple[int, int], tuple[int, int]]:
        """The first and last corner of each leg that goes the longer way round a zone.

        Such a leg shows by its length, which the two ways hardly ever share.
        """
        world, at, found = self.world, self.stops["at"], {}
        if world.rules["legs"] != INERTIAL or not world.other_bends.size:
            return {}
        for tail, head in zip(self.order, np.roll(self.order, -1).tolist(), strict=True):
            first, last = world.other_bends[[tail, head], [head, tail]].tolist()
            if first != NONE:
                ends = abs(world.corners[first] - at[tail]) + abs(world.corners[last] - at[head])
                length = (ends + world.between[first, last]) * self.tuning.pace
                if math.isclose(length, self.stops["length"][head], rel_tol=1e-7):
                    found[tail, head] = first, last
        return found

    def guests(self, site: int) -> list[int]:
        """The sites served in passing, on the leg out of a stop."""
        return np.flatnonzero(self.stops["host"] == site).tolist()

    @cached_property
    def served(self) -> np.ndarray:
        return (self.stops["next"] != NONE) | (self.stops["host"] != NONE)

    def is_like(self, other: Candidate) -> bool:
        """Whether the two can differ only in their order and their poses."""
        same = self.tuning.speed == other.tuning.speed and np.array_equal(self.served, other.served)
        return same and not self.chart.ways

    @property
    def lacking(self) -> int:
        return int((self.world.sites["required"] & ~self.served).sum())

    @property
    def forgone(self) -> float:
        sites = self.world.sites
        return float(sites["score"][~self.served & ~sites["required"]].sum())

    @property
    def spending(self) -> list[float]:
        """What the search expects of each budget."""
        time, end = float(self.stops["time"].sum() + self.stops["hold"].sum()), self._clocks[-1]
        time = end.time - end.departure if self.world.rules["timed"] else time
        amounts = [time, self.stops["length"].sum(), len(self.order), 0]
        return [float(np.dot(rate, amounts)) for rate in self.world.budgets.tolist()]

    @property
    def cost(self) -> float:
        rules = self.world.rules
        return float(self.value - rules["duty"] * self.lacking - rules["exchange"] * self.forgone)

    @cached_property
    def _clocks(self) -> list[Clock]:
        """The clock on leaving each site, and last at the end of the tour."""
        tour = new_tour(self.world, self.stops.copy())
        anneal.run(self.world, tour, new_archive(self.world), anneal.ASSESS, NO_SITES, 0, 0.0, 0)
        return [Clock(*row) for row in tour.clocks.tolist()]

    @property
    def departure(self) -> float:
        rules = self.world.rules
        return self._clocks[-1].departure if rules["timed"] else float(rules["earliest"])

    def passing(self, site: int) -> float:
        """When a stop is reached, where the clock matters."""
        clock = self._clocks[-1 if site == self.order[0] else site]
        return clock.time - float(self.stops["hold"][site])

    def charge_taken(self, charger: int) -> float:
        """The joules taken at a charger: all that the walk adds until the next one."""
        later = self.order[self.order.index(charger) + 1 :]
        following = next((site for site in later if self.world.sites["power"][site]), -1)
        return self._clocks[following].charged - self._clocks[charger].charged
