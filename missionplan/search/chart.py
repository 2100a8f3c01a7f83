"""A problem as the search sees it, under each tuning."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from missionplan.interfaces.legs import CurvedLegs, InertialLegs, StraightLegs
from missionplan.mission.schema import Zone
from missionplan.problem import Problem
from missionplan.search import rates
from missionplan.search.kernels import records
from missionplan.search.kernels.records import CURVED, INERTIAL, STRAIGHT, World
from missionplan.search.layout import Layout
from missionplan.search.places import places_of
from missionplan.search.surroundings import roadmap_round

TIE_BREAK = 1e-6  # the weight of time where the cost has none


@dataclass(frozen=True)
class Tuning:
    """What may differ between runs.

    `pace` and `thirst` correct the legs and the drain. A loop begins at site `anchor`. A `rough`
    run takes all legs to be straight, which is many times quicker.
    """

    speed: float
    pace: float = 1.0
    thirst: float = 1.0
    anchor: int = 0
    rough: bool = False


class Chart:
    """The sites of a problem, with ways round the fixed zones that are given."""

    def __init__(self, problem: Problem, zones: Sequence[Zone]) -> None:
        self.problem, self.zones = problem, tuple(zones)
        self.roadmap = roadmap_round(problem, zones)
        self.places = places_of(problem, self.roadmap)
        self.cost = rates.integrand(problem, problem.cost)
        self._fit = cache(lambda rate, speed: rates.fit(problem, rate, speed))
        self._budgets = [rates.integrand(problem, budget.cost) for budget in problem.budgets]
        self._power = problem.vehicle.power
        self.resource = problem.vehicle.resource()
        self.timed = problem.depends_on_clock or bool(self.resource or problem.goal.precedence)
        self.legs = self._leg_kind()
        self.ways = [way for place in self.places for way in place.passages]
        self._world = Layout(problem, self.places, self.roadmap, self.legs, self.timed).world()

    def speeds(self) -> list[float]:
        """The cruise speeds worth searching at, the likeliest first."""
        spending = [self.cost, *self._budgets, *([self._power] if self.resource else [])]
        thrifty = [rates.thriftiest_speed(self.problem, rate) for rate in spending]
        top = self.problem.legs.speed
        found = [top if self.problem.depends_on_clock else thrifty[0], *thrifty]
        found += [top] if self.problem.budgets else []
        # Without a leg model, the solver may need a gentler guess to find its way.
        found += [] if self.problem.vehicle.legs() else [top / 2, top / 4]
        return list(dict.fromkeys([*found, (min(found) + max(found)) / 2]))

    @cached_property
    def is_exact(self) -> bool:
        """Whether the search's legs are the best motion there is, with nothing left to solve."""
        problem, rules, sites = self.problem, self._world.rules, self._world.sites
        mission = problem.mission
        linear = all(rates.is_linear(problem, rate) for rate in (self.cost, *self._budgets))
        barriers = [*mission.zones, *filter(None, [mission.fence])]
        cornered = all(
            b.polygon and not b.moves and not getattr(b, "active", None) for b in barriers
        )
        points = not sites["radius"].any() and not (rules["moving"] or self.ways)
        discs = rules["plain"] and not self.timed and not len(self._world.edges)
        return bool(
            isinstance(problem.vehicle.legs(), StraightLegs)
            and len(problem.states) == 2
            and linear
            and not problem.goal.exactly_once
            and (not barriers or (cornered and not problem.vehicle.clearance))
            and all(target.max_speed is None for target in mission.targets)
            and (points or discs)
        )

    @cached_property
    def is_reversible(self) -> bool:
        """Whether a tour costs the same both ways round, as far as the search can tell."""
        problem, start, end = self.problem, self.problem.mission.start, self.problem.end
        closed = not (start and end) or (
            (start.at, start.radius, start.heading, end.heading) == (end.at, end.radius, None, None)
        )
        plain = problem.vehicle.legs() and not (self.timed or self.ways or problem.reach())
        return bool(closed and plain and not any(problem.legs.wind))

    def _leg_kind(self) -> int:
        legs = self.problem.legs
        if isinstance(legs, CurvedLegs):
            return CURVED
        hurried = self.timed or self._counts_time(legs.speed)
        # Where only length counts, a mass does best to stop at each corner.
        return INERTIAL if isinstance(legs, InertialLegs) and hurried else STRAIGHT

    def world(self, tuning: Tuning) -> World:
        rules, sites, speed = self._world.rules.copy(), self._world.sites.copy(), tuning.speed
        kind = rules["legs"] = STRAIGHT if tuning.rough else self.legs
        rules["plain"] &= kind == STRAIGHT
        rules["speed"], rules["pace"] = speed, tuning.pace
        corner_speed = math.sqrt(rules["lateral_accel"] * rules["turn_radius"])
        rules["corner_speed"] = min(speed, corner_speed or speed)
        rules["origin"] = len(sites) - 2 if self.problem.mission.start else tuning.anchor
        self._set_drain(rules, tuning)
        self._set_prices(rules, sites)
        budgets = [
            (*self._fit(rate, speed), max(budget.limit, 1e-300))
            for rate, budget in zip(self._budgets, self.problem.budgets, strict=True)
        ]
        if kind == STRAIGHT:
            sites["max_speed"] = np.minimum(sites["max_speed"], speed)
            if self.timed or self._counts_time(speed):
                sites["inset"] = np.minimum(
                    sites["radius"], sites["dwell"] * sites["max_speed"] / 2
                )
        return self._world._replace(
            rules=rules, sites=sites, budgets=np.array(budgets, records.RATE)
        )

    def _counts_time(self, speed: float) -> bool:
        return any(self._fit(rate, speed).per_second for rate in (self.cost, *self._budgets))

    def _set_drain(self, rules: np.void, tuning: Tuning) -> None:
        if self.resource:
            level = next(s for s in self.problem.states if s.name == self.resource.state)
            drain = np.multiply(self._fit(self._power, tuning.speed), tuning.thirst)
            rules["drain"] = (*drain, (level.high - level.low) * self.resource.capacity)
            first = level.high if level.start is None else level.start
            rules["level"] = (first - level.low) * self.resource.capacity

    def _set_prices(self, rules: np.void, sites: np.ndarray) -> None:
        """A required site outweighs all scores, and the least score any detour."""
        problem, speed = self.problem, float(rules["speed"])
        cost = self._fit(self.cost, speed)
        per_metre = cost.per_metre_at(speed) or 1.0
        floor = per_metre * (
            1e-3 if self.timed else 0
        )  # breaks ties where waiting hides time saved
        per_second = max(cost.per_second, TIE_BREAK * per_metre * speed)
        rules["cost"] = (per_second, max(cost.per_metre, floor), 0.0, 0.0)
        crossing = problem.extent / speed + (speed / rates.top_accel(problem) if self.legs else 0)
        crossing += 10 * rules["turn_radius"] / speed + self._world.passages["time"].max(initial=0)
        longest_wait = (self._world.windows[:, 0] - rules["earliest"]).max(initial=0)
        rules["horizon"] = crossing + sites["dwell"].max(initial=0) + longest_wait
        dearest = 30 * per_metre * speed * rules["horizon"]
        scores = sites["score"][(sites["score"] > 0) & ~sites["required"]]
        rules["exchange"] = dearest / scores.min() if len(scores) else 0.0
        rules["duty"] = 30 * dearest + 2 * rules["exchange"] * scores.sum()
