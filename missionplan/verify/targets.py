"""Which targets are served, under the variant's rules."""

from __future__ import annotations

from collections.abc import Iterator
from graphlib import TopologicalSorter

import numpy as np

from missionplan.mission.plan import Margin, Visit
from missionplan.mission.schema import Target
from missionplan.verify.report import Fault, Finding
from missionplan.verify.scan import scan
from missionplan.verify.stays import Passes, Service
from missionplan.verify.trace import Trace


def serve(label: Trace) -> Iterator[Finding | Visit]:
    """A target that must follow others earns nothing until all of them are served."""
    problem = label.flight.problem
    targets = {target.name: target for target in problem.mission.targets}
    earlier: dict[str, list[str]] = {name: [] for name in targets}
    for first, second in problem.goal.precedence:
        earlier[second].append(first)
    done: dict[str, float] = {}
    for name in TopologicalSorter(earlier).static_order():
        target, passes = targets[name], Passes(label, targets[name])
        if problem.goal.exactly_once and (degree := passes.degree()) > 1:
            last = float(passes.t[passes.gap <= 3 * label.flight.near][-1])
            yield Fault("rule", name, last, degree - 1, f"{name} is entered {degree} times, last")
        ready = max((done.get(other, np.inf) for other in earlier[name]), default=-np.inf)
        if service := _service(passes, ready):
            done[name] = service.done
            yield from service.visits
            yield from _window_margin(target, service, label.flight.duration)
        elif np.isfinite(ready) and problem.is_required(target) and (early := _service(passes)):
            message = f"{name} is served before {max(earlier[name], key=done.__getitem__)}"
            yield Fault("rule", name, early.done, ready - early.done, message)


def _service(passes: Passes, not_before: float = -np.inf) -> Service | None:
    if swath := passes.target.swath:
        return scan(passes.label, passes.target, swath, not_before)
    return passes.service(not_before)


def _window_margin(target: Target, service: Service, duration: float) -> Iterator[Margin]:
    if target.window:
        closes = [closes for opens, closes in target.windows if opens <= service.done]
        room = max(closes, default=target.windows[0][1]) - service.done
        yield Margin(f"window of {target.name}", room, "s", room / (duration or 1.0), service.done)
