"""Whether a plan says more about itself than is true."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from missionplan.mission.plan import Plan, Visit
from missionplan.problem import Problem
from missionplan.verify import report
from missionplan.verify.report import Fault, Report


def false_claims(problem: Problem, plan: Plan, flown: Report) -> Iterator[Fault]:
    yield from _status(problem, plan, flown)
    yield from _visits(problem, plan, flown)
    yield from _totals(plan, flown)


def _status(problem: Problem, plan: Plan, flown: Report) -> Iterator[Fault]:
    excused = {skipped.target for skipped in plan.skipped} if plan.status == "partial" else set()
    for target in problem.mission.targets:
        name = target.name
        if problem.is_required(target) and name not in flown.served and name not in excused:
            yield Fault("rule", name, None, 1.0, f"{name} is required but not served")


def _visits(problem: Problem, plan: Plan, flown: Report) -> Iterator[Fault]:
    soon = report.TIME * max(flown.totals["time"], 1.0)
    scanned = {target.name for target in problem.mission.targets if target.swath} & flown.served
    stays: dict[str, list[Visit]] = defaultdict(list)
    for stay in flown.visits:
        stays[stay.target].append(stay)
    for claim in plan.visits:
        name, enter, leave = claim.target, claim.enter, claim.leave
        real = any(s.enter - soon <= enter <= leave <= s.leave + soon for s in stays[name])
        if not real and name not in scanned:
            message = f"{name} is not served throughout the visit listed"
            yield Fault("rule", name, enter, leave - enter, message)


def _totals(plan: Plan, flown: Report) -> Iterator[Fault]:
    measured = flown.totals | {"cost": flown.cost}
    for name, said in (plan.totals | {"cost": plan.cost}).items():
        if said is not None and name in measured:
            real = measured[name]
            error = said - real if name == "score" else abs(said - real)
            if not error <= report.TOTAL * abs(real) + 1e-9:
                message = f"the plan gives its {name} as {said:.6g}, but flies {real:.6g}"
                yield Fault("rule", name, None, error, message)
