"""Finds flyable curves between the fixed zones."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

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
