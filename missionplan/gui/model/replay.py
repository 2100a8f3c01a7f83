"""A plan sampled densely, with all that the animation and the charts need of it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from missionplan.gui.model.plane import Plane
from missionplan.gui.model.wording import in_degrees, sentence
from missionplan.interfaces.vehicle import Signal, Signals
from missionplan.mission.geo import projection
from missionplan.mission.plan import Plan
from missionplan.mission.wording import figure
from missionplan.problem import Problem, assemble
from missionplan.registry import Registry
from missionplan.verify import sample

Columns = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Chart:
    """Curves that share a unit and `limits`. With one curve, its name is the title."""

    unit: str
    curves: Columns
    limits: tuple[float, ...] = ()

    @cached_property
    def span(self) -> tuple[float, float]:
        """The values to show: the curves, and the limits but for one that would flatten them."""
        values = np.concatenate(list(self.curves.values()))
        nearest, *others = sorted(self.limits, key=lambda x: abs(values - x).min()) or [values[0]]
        values = np.r_[values, nearest]
        if np.ptp(values) <= 1e-3 * abs(values).max():  # or rounding would look like a signal
            values = np.r_[values, 0]
        reach = 5 * np.ptp(values) or np.inf
        values = np.r_[values, [limit for limit in others if abs(limit - nearest) <= reach]]
        return float(values.min()), float(values.max())

    @property
    def is_flat(self) -> bool:
        return all(np.ptp(curve) <= 1e-4 * np.ptp(self.span) for curve in self.curves.values())

    def text(self, value: float) -> str:
        """A value, with no digits that are too fine for this chart."""
        size = max(map(abs, self.span)) or 1.0
        return figure(round(value, 2 - math.floor(math.log10(size))))


class Pose(NamedTuple):
    """The vehicle at one instant. `heading` is counter-clockwise from +x, in radians."""

    body: np.ndarray
    label: np.ndarray
    heading: float
    speed: float
    charge: float | None


@dataclass(frozen=True, eq=False)
class Replay:
    """`body` and `label` lie in `plane`. `served` tells when each target was done, in order."""

    plan: Plan
    plane: Plane
    t: np.ndarray
    body: np.ndarray
    label: np.ndarray
    heading: np.ndarray
    speed: np.ndarray
    charge: np.ndarray | None
    reserve: float
    wind: tuple[float, float]
    served: dict[str, float]
    charts: tuple[Chart, ...]

    @classmethod
    def of(cls, plan: Plan, registry: Registry | None = None) -> Replay | None:
        """None for a plan that has no trajectory."""
        if plan.status == "none":
            return None
        problem, times = assemble(plan.mission, registry), sample(plan, registry=registry)["t"]
        step_ends = np.nextafter(plan.trajectory["t"][1:], -np.inf)  # where held controls jump
        s = sample(plan, np.union1d(times, step_ends), registry=registry)
        resource = problem.vehicle.resource()
        store = next((x for x in problem.states if resource and x.name == resource.state), None)
        full = store.high if store and math.isfinite(store.high) else None
        charge = s[store.name] / (full or s[store.name].max() or 1.0) if store else None
        reserve = max(store.low, 0.0) / full if store and full else 0.0
        charts = list(_charts(problem, s, without=store))
        if charge is not None:
            charts.insert(0, Chart("%", {"State of charge": 100 * charge}, (100 * reserve, 100)))
        return cls(
            plan=plan,
            plane=Plane(projection(plan.mission)),
            t=s["t"],
            body=np.c_[s["x"], s["y"]],
            label=np.c_[s["label_x"], s["label_y"]],
            heading=s["yaw"] if "yaw" in s else _course(s),
            speed=s["ground_speed"],
            charge=charge,
            reserve=reserve,
            wind=getattr(problem.legs, "wind", (0.0, 0.0)),
            served=_served(plan, problem),
            charts=tuple(charts),
        )

    @property
    def span(self) -> tuple[float, float]:
        return float(self.t[0]), float(self.t[-1])

    @cached_property
    def served_times(self) -> np.ndarray:
        return np.array(list(self.served.values()))

    @cached_property
    def looks_aside(self) -> bool:
        """Whether a sensor serves the targets, and not the body itself."""
        return not np.array_equal(self.body, self.label)

    def row_at(self, t: float) -> int:
        """The last sample at or before a time."""
        return max(int(np.searchsorted(self.t, t, "right")) - 1, 0)

    def pose(self, t: float) -> Pose:
        row = self.row_at(t)
        after = min(row + 1, len(self.t) - 1)
        share = min(max(t - self.t[row], 0) / (self.t[after] - self.t[row] or 1.0), 1)
        body, label, heading, speed, charge = (
            None if values is None else values[row] + share * (values[after] - values[row])
            for values in (self.body, self.label, self.heading, self.speed, self.charge)
        )
        return Pose(body, label, heading, speed, charge)  # type: ignore[arg-type]

    def moved_to(self, plane: Plane) -> Replay | None:
        """The same tour in another plane; None where only one of the two lies on the Earth."""
        if plane == self.plane:
            return self
        own = self.plane.projection
        if own is None or plane.projection is None:
            return None
        nose = self.body + np.c_[np.cos(self.heading), np.sin(self.heading)]
        body, label, nose = (plane.to_xy(own.to_latlon(p)) for p in (self.body, self.label, nose))
        heading = np.unwrap(np.arctan2(*(nose - body).T[::-1]))
        return replace(self, plane=plane, body=body, label=label, heading=heading)


def _course(s: Columns) -> np.ndarray:
    """The direction of motion, which at rest stays what it last was."""
    moving = np.flatnonzero(s["ground_speed"] > 0.01 * s["ground_speed"].max())
    if not len(moving):
        return np.full_like(s["t"], np.pi / 2)
    latest = np.maximum(np.searchsorted(moving, np.arange(len(s["t"])), "right") - 1, 0)
    return np.unwrap(np.radians(90 - s["course"][moving[latest]]))


def _served(plan: Plan, problem: Problem) -> dict[str, float]:
    targets = {target.name: target for target in problem.mission.targets}
    skipped = {skip.target for skip in plan.skipped}
    owed = {name: target.dwell for name, target in targets.items()}
    done = {}
    for visit in plan.visits:
        if (name := visit.target) in skipped or name not in targets:
            continue
        if targets[name].swath or targets[name].required_return:
            done[name] = visit.leave
        elif name not in done or owed[name] > 1e-3 * targets[name].dwell:
            done[name] = min(visit.enter + owed[name], visit.leave)
            owed[name] = max(owed[name] - (visit.leave - visit.enter), 0)
    return dict(sorted(done.items(), key=lambda pair: pair[1]))


def _charts(problem: Problem, s: Columns, without: Signal | None) -> Iterator[Chart]:
    """Each joint limit, then the signals: bounded ones first, and those alike on one chart."""
    for limit in problem.vehicle.limits(Signals(**s)):
        length = np.sqrt(sum((part**2 for part in limit.vector), np.zeros_like(s["t"])))
        yield Chart(limit.unit, {sentence(limit.name): length}, (limit.most,))
    groups: dict[tuple[str, tuple[float, ...], bool], Columns] = {}
    for signal in (*problem.states[::-1], *problem.controls[::-1]):
        scale, unit = in_degrees(signal.unit)
        limits = tuple(scale * b for b in (signal.low, signal.high) if math.isfinite(b))
        if signal != without:
            key = (unit, limits, signal in problem.states)
            groups[key] = {signal.name: scale * s[signal.name]} | groups.get(key, {})
    charts = [Chart(unit, curves, limits) for (unit, limits, _), curves in groups.items()]
    yield from sorted(charts, key=lambda chart: (chart.is_flat, not chart.limits))
    if s["power"].any():
        yield Chart("W", {"Power": s["power"]})
