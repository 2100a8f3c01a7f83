"""The flown trajectory, finely sampled, and the moments of it that a route must keep."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from missionplan import Layout, Plan, Target, geometry, sample

_SAMPLES = 20_000
_STANDING = 0.01  # of the top speed
_SHORTEST_WAIT = 1.0

Span = tuple[float, float]


def needs_time(target: Target) -> bool:
    """Whether serving a target takes more than a touch."""
    rules = (target.max_speed, target.entry_heading, target.exit_heading, target.swath)
    return bool(target.dwell or target.required_return) or any(rule is not None for rule in rules)


class Course:
    """`body` has x, y and z, and `label` x and y, a row for each of the times `t`.

    `pins` has the targets that are served at each moment that must become a waypoint.
    """

    def __init__(self, plan: Plan, layout: Layout) -> None:
        nodes = plan.trajectory["t"]
        edges = [time for visit in plan.visits for time in (visit.enter, visit.leave)]
        quarters = np.interp(np.arange(0, len(nodes), 0.25), np.arange(len(nodes)), nodes)
        self.t = np.unique(np.r_[np.linspace(nodes[0], nodes[-1], _SAMPLES), quarters, edges])
        flown = sample(plan, self.t)
        self.has_height = "z" in flown
        self.body = np.c_[flown["x"], flown["y"], flown.get("z", 0 * self.t)]
        self.label = np.c_[flown["label_x"], flown["label_y"]]
        self.looks_aside = bool(abs(self.label - self.body[:, :2]).max() > 0.01)
        self.ground_speed = flown["ground_speed"]
        self.airspeed = flown.get("speed", self.ground_speed)
        targets = {target.name: target for target in layout.mission.targets}
        stays = defaultdict(list)
        for visit in plan.visits:
            stays[visit.target].append((visit.enter, visit.leave))
        self.stays = [(targets[name], spans) for name, spans in stays.items()]
        self.pins: defaultdict[float, list[Target]] = defaultdict(list)
        self.leash = np.full(len(self.t), np.inf)
        """How far the label may lag, where it must follow a sweep or a moving target."""
        for target, spans in self.stays:
            self._pin(target, spans)
        lasting = [
            (target, span)
            for target, spans in self.stays
            if needs_time(target) and not target.swath
            for span in spans
        ]
        self._lasting_targets = [target for target, _ in lasting]
        self._lasting = np.reshape([span for _, span in lasting], (-1, 2))

    def rows(self, begin: float, end: float) -> slice:
        return slice(np.searchsorted(self.t, begin), np.searchsorted(self.t, end, "right"))

    def at(self, columns: np.ndarray, t: float) -> np.ndarray:
        row = int(np.clip(np.searchsorted(self.t, t), 1, max(len(self.t) - 1, 1)))
        near = slice(row - 1, row + 1)
        return np.array([np.interp(t, self.t[near], column) for column in columns[near].T])

    def serving(self, t: float) -> list[Target]:
        """The targets that the label must be in at a time."""
        begun = (self._lasting[:, 0] < t) & (t < self._lasting[:, 1])
        return self.pins.get(t, []) + [self._lasting_targets[i] for i in np.flatnonzero(begun)]

    def is_following(self, t: float) -> bool:
        return bool(np.isfinite(self.leash[np.searchsorted(self.t[:-1], t)]))

    def waits(self) -> list[float]:
        """When the vehicle comes to stand, and when it moves on."""
        stands = self.ground_speed <= _STANDING * self.ground_speed.max()
        changes = np.flatnonzero(np.diff(np.r_[False, stands, False]))
        spans = np.c_[self.t[changes[::2]], self.t[changes[1::2] - 1]]
        return spans[spans[:, 1] - spans[:, 0] >= _SHORTEST_WAIT].ravel().tolist()

    def _pin(self, target: Target, spans: Sequence[Span]) -> None:
        if not needs_time(target):
            rows = np.r_[tuple(self.rows(*span) for span in spans)]
            deepest = rows[geometry.gap(target, self.label[rows], self.t[rows]).argmin()]
            self.pins[float(self.t[deepest])].append(target)
            return
        for span in spans:
            for time in span:
                self.pins[time] += [] if target.swath else [target]
            if target.swath or target.moves:
                leash = (target.swath or geometry.bounding_radius(target)) / 2 or 1.0
                self.leash[self.rows(*span)] = np.minimum(self.leash[self.rows(*span)], leash)
