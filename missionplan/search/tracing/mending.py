"""Makes a tour of curved legs among zones flyable, where the search has misjudged some."""

from __future__ import annotations

import cmath
import itertools
import math
from dataclasses import replace
from functools import cache

import numpy as np

from missionplan.problem.deadline import Deadline
from missionplan.search.candidate import Candidate
from missionplan.search.kernels.records import NONE, Pose
from missionplan.search.tracing import paths
from missionplan.search.tracing.weaver import Weaver

SWINGS = (0.15, -0.15, 0.4, -0.4, 0.9, -0.9, 1.6, -1.6, math.pi)  # radians from a stop's course
DEAD_END = 1e3  # turn radii that a leg counts for if no curve is found


def mended(tour: Candidate, deadline: Deadline) -> Candidate:
    """Turn the stops beside such legs; then drop optional ones until all is flyable in budget."""
    weaver, rules = Weaver(tour), tour.world.rules
    if not weaver.applies or rules["moving"] or rules["finish"] == NONE or tour.chart.ways:
        return tour
    mender = _Mender(tour, weaver)
    mender.turn_stops(deadline)
    while not deadline.passed and mender.is_faulty and mender.drop_stop():
        pass
    return mender.result()


class _Mender:
    def __init__(self, tour: Candidate, weaver: Weaver) -> None:
        self.tour, self.order, self.radius = tour, list(tour.order), weaver.radius
        stops = tour.stops
        self.poses = {
            k: Pose(complex(stops["at"][k]), complex(stops["course"][k]), 0.0, NONE)
            for k in self.order
        }

        @cache
        def length(a: Pose, b: Pose) -> float:
            poses = weaver.poses(a, b)
            return (
                paths.length_of(paths.threaded(poses, self.radius))
                if poses
                else DEAD_END * self.radius
            )

        self._length = length

    def leg(self, tail: int, head: int) -> float:
        rules = self.tour.world.rules
        if head == rules["finish"] and rules["open_end"]:
            return 0.0
        return self._length(self.poses[tail], self.poses[head])

    def _around(self, rank: int) -> float:
        calls = self.order[max(rank - 1, 0) : rank + 2]
        return sum(itertools.starmap(self.leg, itertools.pairwise(calls)))

    def turn_stops(self, deadline: Deadline) -> None:
        tour, order = self.tour, self.order
        reckoned = tour.stops["length"][order] / tour.tuning.pace
        for rank, site in enumerate(order):
            enough = reckoned[max(rank, 1) : rank + 2].sum() + self.radius / 2
            first = self.poses[site]
            best, least = first, self._around(rank)
            for swing in SWINGS if tour.world.sites["spread"][site] >= math.pi else ():
                if least <= enough or deadline.passed:
                    break
                self.poses[site] = first._replace(course=first.course * cmath.exp(1j * swing))
                if (length := self._around(rank)) < least:
                    best, least = self.poses[site], length
            self.poses[site] = best

    @property
    def is_faulty(self) -> bool:
        legs = itertools.starmap(self.leg, itertools.pairwise(self.order))
        spent = np.divide(self.result().spending, self.tour.tuning.pace)
        return max(legs) >= DEAD_END * self.radius or any(spent > self.tour.world.budgets["limit"])

    def drop_stop(self) -> bool:
        """Drop the optional stop that saves the most length for its score."""
        order, sites, savings = self.order, self.tour.world.sites, {}
        for rank, site in enumerate(order[1:-1], 1):
            if not (sites["required"][site] or sites["power"][site]):
                saved = self._around(rank) - self.leg(order[rank - 1], order[rank + 1])
                savings[site] = saved / max(sites["score"][site], 1e-9)
        if max(savings.values(), default=0) > 0:
            order.remove(max(savings, key=savings.__getitem__))
            return True
        return False

    def result(self) -> Candidate:
        tour, order, stops = self.tour, self.order, self.tour.stops.copy()
        rules, dropped = tour.world.rules, sorted(set(tour.order) - set(order))
        stops["next"][dropped], stops["next"][order] = NONE, np.roll(order, -1)
        stops["previous"][order] = np.roll(order, 1)
        stops["course"][order] = [self.poses[site].course for site in order]
        lengths = [self.leg(*pair) * tour.tuning.pace for pair in itertools.pairwise(order)]
        stops["time"][order[1:]] += (lengths - stops["length"][order[1:]]) / rules["speed"]
        stops["length"][order[1:]] = lengths
        for field in ("time", "length", "hold"):
            stops[field][dropped] = 0.0
        seconds, metres = ((stops[f] - tour.stops[f]).sum() for f in ("time", "length"))
        added = rules["cost"]["per_second"] * seconds + rules["cost"]["per_metre"] * metres
        lost = rules["exchange"] * tour.world.sites["score"][dropped].sum()
        return replace(tour, stops=stops, value=float(tour.value + added + lost))
