"""Shortest ways round fixed zones and within the fence: a visibility graph."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np
import shapely
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from missionplan.mission import geometry
from missionplan.mission.schema import Region
from missionplan.search.kernels.records import NONE

GRID_CELLS = 1000
NEAR_POINTS = 12
LITTLE_LONGER = 1.3


def as_xy(points: np.ndarray | Sequence[complex]) -> np.ndarray:
    return np.stack([np.real(points), np.imag(points)], axis=-1)


def as_complex(xy: np.ndarray | Sequence[float]) -> np.ndarray:
    return np.asarray(xy, float) @ np.array([1, 1j])


def free_space(
    bounds: shapely.Geometry,
    zones: Sequence[Region],
    fence: Region | None,
    clearance: float,
    *,
    generous: bool = False,
) -> shapely.Geometry:
    """Where the body may be. Curves are drawn on the safe side, unless `generous`."""
    sides = 256 if generous else int(np.clip(1200 / (len(zones) + 1) // 4 * 4, 12, 64))
    margin = clearance if generous else clearance / np.cos(3 * np.pi / sides)
    shapes = [geometry.outline(zone, sides, enclosing=not generous) for zone in zones]
    if fence:
        inside = geometry.outline(fence, 256, enclosing=generous)
        bounds = bounds.intersection(inside.buffer(-margin, quad_segs=sides // 4))
    if margin:
        shapes = list(shapely.buffer(shapes, margin, quad_segs=sides // 4))
    return bounds.difference(shapely.union_all([shape for shape in shapes if shape.area]))


class Roadmap:
    """The corners of one connected free space, and the shortest ways between them."""

    def __init__(self, space: shapely.Polygon, tolerance: float) -> None:
        self.space = space
        self._lenient = space.buffer(tolerance, join_style="mitre")
        shapely.prepare(self._lenient)
        self._lock = threading.Lock()  # a prepared shape serves one thread at a time
        oriented = shapely.orient_polygons(shapely.simplify(space, tolerance / 10))
        rings = [as_complex(ring.coords)[:-1] for ring in shapely.get_rings(oriented)]
        at, before, after = (np.concatenate([np.roll(r, k) for r in rings]) for k in (0, 1, -1))
        juts = ((at - before).conj() * (after - at)).imag < 0
        self.corners, self._before, self._after = at[juts], (before - at)[juts], (after - at)[juts]
        tails, heads = np.triu_indices(len(self.corners), 1)
        keep = self._grazes(tails, self.corners[heads]) & self._grazes(heads, self.corners[tails])
        tails, heads = tails[keep], heads[keep]
        keep = self.sees(self.corners[tails], self.corners[heads])
        lengths = abs(self.corners[tails] - self.corners[heads])[keep] + 1e-300
        graph = sparse.csr_array((lengths, (tails[keep], heads[keep])), (len(self.corners),) * 2)
        self.between, self._previous = csgraph.dijkstra(
            graph, directed=False, return_predecessors=True
        )

    def _grazes(self, corners: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Whether lines from points touch corners without cutting in: only those can be taut."""
        ray = (points - self.corners[corners]).conj()
        before, after = ray * self._before[corners], ray * self._after[corners]
        return before.imag * after.imag >= -1e-9 * abs(before) * abs(after)

    def sees(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        ends = np.stack([as_xy(np.atleast_1d(a)), as_xy(np.atleast_1d(b))], axis=1)
        with self._lock:
            return shapely.covers(self._lenient, shapely.linestrings(ends)) | (a == b)

    def holds(self, shape: shapely.Geometry) -> bool:
        with self._lock:
            return bool(self._lenient.covers(shape))

    def nearest_free(self, point: complex) -> complex:
        place = shapely.Point(point.real, point.imag)
        if self.holds(place):
            return point
        return complex(*shapely.shortest_line(self.space, place).coords[0])

    def _sights(self, point: complex) -> tuple[np.ndarray, np.ndarray]:
        """The corners at which a way from a point may first bend, and how far they are."""
        seen = np.flatnonzero(self._grazes(np.arange(len(self.corners)), np.array(point)))
        seen = seen[self.sees(np.full(len(seen), point), self.corners[seen])]
        return seen, abs(self.corners[seen] - point)

    def way(self, a: complex, b: complex) -> list[complex]:
        """The corners of the shortest way between two points."""
        a, b = self.nearest_free(a), self.nearest_free(b)
        if self.sees(np.array(a), np.array(b))[0]:
            return []
        (firsts, out), (lasts, back) = self._sights(a), self._sights(b)
        lengths = out[:, None] + self.between[np.ix_(firsts, lasts)] + back
        if not np.isfinite(lengths).any():
            return []
        first, last = np.unravel_index(lengths.argmin(), lengths.shape)
        return self.chain(firsts[first], lasts[last])

    def chain(self, first: int, last: int) -> list[complex]:
        """The shortest way from one corner to another."""
        chain = [first]
        while chain[-1] != last:
            chain.append(self._previous[last, chain[-1]])
        return list(self.corners[chain])

    def bends(self, points: np.ndarray) -> np.ndarray:
        """For each pair of points, the first corner of the shortest way; NONE if it is straight."""
        count = len(points)
        bends = np.full((count, count), NONE, np.int64)
        sights = [self._sights(point) for point in points]
        width = max(1, *(len(seen) for seen, _ in sights))
        seen_from, distance = np.zeros((count, width), int), np.full((count, width), np.inf)
        for row, (seen, far) in enumerate(sights):
            seen_from[row, : len(seen)], distance[row, : len(seen)] = seen, far
        for row, (seen, far) in enumerate(sights):
            others = np.arange(row + 1, count)
            others = others[~self.sees(np.full(len(others), points[row]), points[others])]
            if len(seen) and len(others):
                onward = far[:, None] + self.between[seen]
                best = (onward.min(axis=0)[seen_from[others]] + distance[others]).argmin(axis=1)
                lasts = seen_from[others, best]
                bends[row, others], bends[others, row] = seen[onward.argmin(axis=0)[lasts]], lasts
        return bends

    def other_bends(self, points: np.ndarray, bends: np.ndarray) -> np.ndarray:
        """The same for ways round the other side, between near points, where little longer."""
        others, sights = np.full_like(bends, NONE), cache(lambda k: self._sights(points[k]))
        for tail, point in enumerate(points):
            near = np.argsort(abs(points - point))[:NEAR_POINTS]
            for head in near[(bends[tail, near] != NONE) & (others[tail, near] == NONE)]:
                (firsts, out), (lasts, back) = sights(tail), sights(head)
                lengths = out[:, None] + self.between[np.ix_(firsts, lasts)] + back
                sides = np.sign(((self.corners - point) / (points[head] - point)).imag)
                shortest, taken = lengths.min(initial=np.inf), sides[bends[tail, head]]
                lengths[sides[firsts] == taken] = np.inf
                if lengths.min(initial=np.inf) < LITTLE_LONGER * shortest:
                    first, last = np.unravel_index(lengths.argmin(), lengths.shape)
                    others[tail, head], others[head, tail] = firsts[first], lasts[last]
        return others

    @cached_property
    def outward(self) -> np.ndarray:
        inward = self._before / abs(self._before) + self._after / abs(self._after)
        return -inward / abs(inward)

    def rounding_poses(self, offset: float) -> tuple[np.ndarray, np.ndarray]:
        """Places `offset` off the corners, and courses that round them: a row for each corner."""
        outward, turn = self.outward, np.pi - abs(np.angle(self._after / self._before))
        kept = (np.diff(np.cumsum(turn) // 0.3, prepend=-1) > 0) | (turn > 0.3)
        courses = outward[:, None] * 1j * np.exp(1j * turn[:, None] * [-0.3, 0, 0.3])
        return (self.corners + offset * outward)[kept], np.c_[courses, -courses][kept]

    @cached_property
    def grid(self) -> tuple[np.ndarray, complex, float]:
        """Signed distances to the edge of the free space; the grid's corner and cell size."""
        west, south, east, north = self.space.bounds
        cell = max(east - west, north - south) / GRID_CELLS
        x, y = (
            np.arange(a - 30 * cell, b + 30 * cell, cell) for a, b in ((west, east), (south, north))
        )
        free = shapely.contains_xy(self._lenient, x[:, None], y)
        cells = ndimage.distance_transform_edt(free) - ndimage.distance_transform_edt(~free)
        return (cells - 0.5 * np.sign(cells)) * cell, complex(x[0], y[0]), cell
