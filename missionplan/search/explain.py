"""Says why a tour leaves a target out: the limit, the shortfall, and the targets in the way."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from missionplan.mission import geometry
from missionplan.mission.plan import Skipped
from missionplan.mission.schema import Region, Target, span
from missionplan.mission.wording import quantity
from missionplan.problem.deadline import Deadline
from missionplan.search import rates
from missionplan.search.annealer import Annealer
from missionplan.search.candidate import Candidate
from missionplan.search.chart import Chart, Tuning
from missionplan.search.places import least_stay
from missionplan.search.roadmap import free_space
from missionplan.search.surroundings import home_part, surroundings

MOST_RIVALS = 4
NOT_FOUND = "no flyable tour through it was found in the time given"


class Overrun(NamedTuple):
    limit: str
    amount: float
    phrase: str


class Explainer:
    """`chart` has only the zones that are always there. `tour` is the plan's, if there is one."""

    def __init__(self, chart: Chart, tour: Candidate | None) -> None:
        self.chart, self.problem, self.tour = chart, chart.problem, tour
        self.targets = self.problem.mission.targets
        tuning = tour.tuning if tour else Tuning(self.problem.legs.speed)
        self.alone = Annealer(chart, replace(tuning, rough=False), [0])
        self.together = Annealer(tour.chart, tuning, [0]) if tour else None

    def explain(self, names: Collection[str], deadline: Deadline) -> Iterator[Skipped]:
        for site, target in enumerate(self.targets):
            if target.name in names:
                found = self._walled_in(site) or self._never_enough(target)
                if not (found or deadline.passed):
                    found = self._too_much_alone(site) or self._crowded_out(site)
                yield found or Skipped(target.name, NOT_FOUND)

    @cached_property
    def _widest_space(self) -> shapely.Geometry | None:
        fence = self.problem.mission.fence
        box, zones = surroundings(self.problem, self.chart.zones)
        fixed = None if fence and fence.moves else fence
        space = free_space(box, zones, fixed, self.problem.vehicle.clearance, generous=True)
        return home_part(self.problem, space)

    def _walled_in(self, site: int) -> Skipped | None:
        target, space = self.targets[site], None
        if self.chart.places[site].reachable or (space := self._widest_space) is None:
            return None
        shape = geometry.outline(target, 256, enclosing=True)
        if (gap := space.distance(shape) - self.problem.reach(target)) <= 0:
            return Skipped(target.name, "no way to it was found between the zones", limit="zones")
        way, fence = shapely.shortest_line(space, shape), self.problem.mission.fence
        room = self.problem.vehicle.clearance + 1e-3 * gap
        walls = [
            zone.name for zone in self.chart.zones if way.dwithin(geometry.outline(zone), room)
        ]
        barrier = f"zones shut it off ({', '.join(walls[:4])})" if walls else "zones shut it off"
        if fenced := bool(fence and not walls):
            barrier = "the fence shuts it off"
        reason = f"{barrier}: the vehicle comes {quantity(gap, 'm')} short of it"
        return Skipped(
            target.name, reason, (), "fence" if fenced else "zones", gap, impossible=True
        )

    def _never_enough(self, target: Target) -> Skipped | None:
        spans = sum(closes - opens for opens, closes in target.windows)
        if (lack := least_stay(target) - spans) > 0:
            reason = f"its windows are {quantity(lack, 's')} too short for its stay"
            return Skipped(target.name, reason, (), "window", lack, impossible=True)
        if not target.score and not self.problem.is_required(target):
            return Skipped(target.name, "it scores nothing", limit="score", shortfall=0.0)
        return None

    def _too_much_alone(self, site: int) -> Skipped | None:
        annealer, target = self.alone, self.targets[site]
        if any(second == target.name for _, second in self.problem.goal.precedence):
            return None
        annealer.build([site], fill=False)
        overrun = self._overrun(annealer)
        if overrun and self.problem.mission.chargers and self._serves_with_chargers(site):
            return None
        return overrun and Skipped(
            target.name,
            f"even on a tour of its own, {overrun.phrase}",
            limit=overrun.limit,
            shortfall=overrun.amount,
            impossible=self._out_of_reach([target]),
        )

    def _serves_with_chargers(self, site: int) -> bool:
        annealer = Annealer(self.chart, self.alone.tuning, [0])
        sites = annealer.world.sites
        sites["closed"][: len(self.targets)], sites["closed"][site] = True, False
        annealer.build()
        annealer.anneal(0.02, 1.0, Deadline())
        return any(tour.served[site] for tour in annealer.kept())

    def _crowded_out(self, site: int) -> Skipped | None:
        if not (self.tour and self.together) or self.tour.served[site]:
            return None
        annealer, target = self.together, self.targets[site]
        annealer.load(self.tour.stops)
        annealer.obstruct(site, 0)
        if not (overrun := self._overrun(annealer)):
            return None
        rivals = [self.targets[rival] for rival in annealer.obstruct(site, MOST_RIVALS)]
        names = tuple(rival.name for rival in rivals)
        reason = f"with it, {overrun.phrase}"
        if rivals and annealer.feasible:
            reason += f"; it fits without {', '.join(names)}"
        needed = all(map(self.problem.is_required, rivals))
        proved = needed and any(self._out_of_reach([target, rival]) for rival in rivals)
        return Skipped(target.name, reason, names, overrun.limit, overrun.amount, proved)

    def _overrun(self, annealer: Annealer) -> Overrun | None:
        """The first limit that a tour breaks."""
        if annealer.feasible:
            return None
        world, sums, clock = annealer.world, annealer.tour.sums, annealer.clock()
        if clock.short > 0 and not clock.late:
            lack = quantity(clock.short, "J")
            return Overrun("battery", clock.short, f"the battery falls {lack} short")
        if clock.late > 0:
            return Overrun(
                "window", clock.late, f"a window is missed by {quantity(clock.late, 's')}"
            )
        time = clock.time - clock.departure if world.rules["timed"] else sums["time"]
        for budget, row in zip(self.problem.budgets, world.budgets.tolist(), strict=True):
            if (over := float(np.dot(row, [time, sums["length"], sums["stops"], -1]))) > 0:
                limit, amount = f"{budget.cost.name} budget", quantity(over, budget.cost.unit)
                return Overrun(limit, over, f"the {limit} is overspent by {amount}")
        if self.problem.goal.precedence:
            return Overrun("order", 1.0, "a target comes without one that must precede it")
        return Overrun("speed", float(annealer.tour.work["faults"]), "a target is never caught")

    def _out_of_reach(self, targets: list[Target]) -> bool:
        """Whether even straight lines at top speed, in either order, break a limit."""
        known = self.problem.vehicle.legs() and self.problem.mission.start
        if not known or any(target.moves for target in targets):
            return False
        return all(self._breaks_bound(order) for order in (targets, targets[::-1]))

    def _breaks_bound(self, targets: list[Target]) -> bool:
        problem, start, end = self.problem, self.problem.mission.start, self.problem.end
        assert start and end
        boxed = getattr(problem.legs, "norm", "l2") == "linf"
        top = problem.legs.speed * (math.sqrt(2) if boxed else 1) + math.hypot(*problem.legs.wind)
        stops: list[Region] = [Region(at=start.at, radius=start.radius), *targets]
        stops += [] if end.anywhere else [Region(at=end.at, radius=end.radius)]
        shapes = [geometry.outline(stop, enclosing=True) for stop in stops]
        gaps = np.maximum(shapely.distance(shapes[:-1], shapes[1:]) - 2 * problem.reach(), 0)
        now = span(start.time)[0]
        for target, gap in zip(targets, gaps, strict=False):
            now = max(now + gap / top, target.windows[0][0]) + least_stay(target) * (gap > 0)
            if now > target.windows[-1][1] and (gap > 0 or target is targets[0]):
                return True
        limits = {rates.integrand(problem, b.cost): b.limit for b in problem.budgets}
        if self.chart.resource and not problem.mission.chargers:
            limits[problem.vehicle.power] = float(self.alone.world.rules["level"])
        return any(
            rates.least_per_metre(problem, rate) * gaps.sum() > limit
            for rate, limit in limits.items()
        )
