"""How much room a point or a path has to the zones and the fence."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from missionplan import Mission, Region, geometry

_OUTLINE_ERROR = 0.005
_FAR = 1e5
_STEPS_OF_MOTION = 64


@dataclass(frozen=True)
class Barrier:
    """Ground to keep off: `shape` covers all of a zone, or all that is outside the fence."""

    title: str
    region: Region
    shape: shapely.Geometry
    active: tuple[float, float] | None = None

    @property
    def is_timed(self) -> bool:
        return self.region.moves or self.active is not None

    def room(self, t: np.ndarray, xy: np.ndarray) -> float:
        """The least distance from a path, while the barrier is in force."""
        opens, closes = self.active or (-math.inf, math.inf)
        begin, end = max(t[0], opens), min(t[-1], closes)
        if begin > end:
            return math.inf
        knots = np.r_[t, [row[0] for row in self.region.track or ()]]
        turns = abs((end - begin) / self.region.orbit.period) if self.region.orbit else 0
        steps = np.linspace(begin, end, int(_STEPS_OF_MOTION * (1 + 16 * min(turns, 100))))
        times = np.sort(np.r_[steps, knots.clip(begin, end)])
        path = np.c_[np.interp(times, t, xy[:, 0]), np.interp(times, t, xy[:, 1])]
        return self.shape.distance(_line(path - geometry.shift(self.region, times)))


class Barriers:
    """Distances are 0 inside a barrier, and never more than the true ones."""

    def __init__(self, mission: Mission, near: np.ndarray) -> None:
        every = list(_barriers(mission, near))
        self.fixed = [barrier for barrier in every if not barrier.is_timed]
        self.timed = [barrier for barrier in every if barrier.is_timed]
        self._tree = shapely.STRtree([barrier.shape for barrier in self.fixed])

    def room_at(self, points: np.ndarray, t: float) -> np.ndarray:
        """The room that each of some points has at one time."""
        room = np.full(len(points), np.inf)
        if self.fixed:
            _, room = self._tree.query_nearest(
                shapely.points(points), return_distance=True, all_matches=False
            )
        for barrier in self.timed:
            if barrier.active is None or barrier.active[0] <= t <= barrier.active[1]:
                relative = shapely.points(points - geometry.shift(barrier.region, t))
                room = np.minimum(room, shapely.distance(barrier.shape, relative))
        return room

    def tightest(self, t: np.ndarray, xy: np.ndarray) -> tuple[float, str]:
        """The least room along a path of straight legs, and what leaves so little."""
        found = [(math.inf, ""), *((barrier.room(t, xy), barrier.title) for barrier in self.timed)]
        if self.fixed:
            index, room = self._tree.query_nearest(_line(xy), return_distance=True)
            found.append((float(room[0]), self.fixed[index[0]].title))
        return min(found)

    def passed_by_timing(self, t: np.ndarray, xy: np.ndarray) -> list[str]:
        """The barriers that a path would cross if it were flown earlier or later."""
        times = np.linspace(t[0], t[-1] + (t[-1] - t[0]) / 2, 4 * _STEPS_OF_MOTION)
        return [
            barrier.title
            for barrier in self.timed
            if any(
                barrier.shape.intersects(_line(xy - moved))
                for moved in np.unique(geometry.shift(barrier.region, times), axis=0)
            )
        ]


def _barriers(mission: Mission, near: np.ndarray) -> Iterator[Barrier]:
    surroundings = _line(near).envelope
    for zone in mission.zones:
        reach = geometry.bounding_radius(zone) + _FAR / 10
        if zone.moves or surroundings.distance(shapely.Point(geometry.anchor(zone))) <= reach:
            shape = geometry.outline(zone, _sides(zone), enclosing=True)
            yield Barrier(f"'{zone.name}'", zone, shape, zone.active)
    if mission.fence:
        inside = geometry.outline(mission.fence, _sides(mission.fence))
        outside = inside.envelope.buffer(_FAR, join_style="mitre").difference(inside)
        yield Barrier("the fence", mission.fence, outside)


def _sides(region: Region) -> int:
    return 16 + math.ceil(
        math.pi * math.sqrt(geometry.bounding_radius(region) / _OUTLINE_ERROR / 2)
    )


def _line(points: np.ndarray) -> shapely.Geometry:
    return shapely.LineString(points) if np.ptp(points, axis=0).any() else shapely.Point(points[0])
