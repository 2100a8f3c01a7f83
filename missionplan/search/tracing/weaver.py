"""Finds flyable curves between the fixed zones, and what they add to the search's estimates."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from missionplan.search.candidate import Candidate
from missionplan.search.kernels.legs import CORNER_BERTH
from missionplan.search.kernels.records import CURVED, NONE, WAYPOINT, Pose
from missionplan.search.kernels.weaving import weave
from missionplan.search.roadmap import as_xy
from missionplan.search.tracing import paths
from missionplan.search.tracing.knots import along_arc

CORNERS = 40  # those nearest to a leg, at which it may turn
DEAD_END = 3.0  # turn radii added to a leg for which no curve is found


class Weaver:
    def __init__(self, tour: Candidate) -> None:
        self.tour, self.roadmap, self.rules = tour, tour.chart.roadmap, tour.world.rules
        self.radius, self.cell = float(self.rules["turn_radius"]), float(self.rules["grid_cell"])
        plain = not (self.rules["wind"] or tour.chart.problem.goal.exactly_once)
        self.applies = bool(self.roadmap and self.rules["legs"] == CURVED and plain)

    def poses(self, a: Pose, b: Pose) -> list[Pose] | None:
        """From a to b, poses between which the shortest curves miss the zones."""
        if self._is_clear([a, b]):
            return [a, b]
        for berth in (0.6, 1.5):
            if not (found := self._search(a, b, berth * self.cell)) or self._is_clear(found):
                return found
        return None

    def _is_clear(self, poses: Sequence[Pose]) -> bool:
        assert self.roadmap
        curve = [
            p.at + along_arc(q.at - p.at, np.angle(q.course / p.course), np.linspace(0, 1, 24))
            for p, q in itertools.pairwise(paths.threaded(poses, self.radius))
        ]
        return not curve or self.roadmap.holds(shapely.LineString(as_xy(np.concatenate(curve))))

    def _search(self, a: Pose, b: Pose, berth: float) -> list[Pose] | None:
        assert self.roadmap
        at, courses = self.roadmap.rounding_poses(CORNER_BERTH * self.cell)
        near = np.argsort(abs(at - a.at) + abs(at - b.at))[:CORNERS]
        nodes = np.zeros(courses[near].size + 2, WAYPOINT)
        nodes["at"] = np.r_[a.at, np.repeat(at[near], courses.shape[1]), b.at]
        nodes["course"] = np.r_[a.course, courses[near].ravel(), b.course]
        nodes["length"], nodes["back"] = np.inf, NONE
        weave(self.rules, self.tour.world.room, nodes, berth)
        chain = [len(nodes) - 1]
        while chain[-1] > 0:
            chain.append(nodes["back"][chain[-1]])
        turns = [
            Pose(complex(n["at"]), complex(n["course"]), 0.0, NONE) for n in nodes[chain[-2:0:-1]]
        ]
        return None if chain[-1] == NONE else [a, *turns, b]

    def tolls(self) -> Iterator[tuple[tuple[int, int], float]]:
        """The legs that are much longer than the search took them to be, and by how much."""
        tour, stops = self.tour, self.tour.stops
        if not self.applies or self.rules["moving"] or tour.chart.ways:
            return
        for pair in itertools.pairwise(tour.order):
            a, b = (
                Pose(complex(s["at"]), complex(s["course"]), 0.0, NONE) for s in stops[list(pair)]
            )
            if pair[1] == self.rules["finish"] and self.rules["open_end"]:
                continue
            reckoned = stops["length"][pair[1]] / tour.tuning.pace
            poses = self.poses(a, b)
            real = paths.length_of(paths.threaded(poses, self.radius)) if poses else None
            extra = DEAD_END * self.radius if real is None else real - reckoned
            if extra > self.radius / 2:
                yield pair, float(tour.world.tolls[pair] + extra)
