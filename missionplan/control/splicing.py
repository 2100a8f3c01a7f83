"""Finds the parts in which a sketch differs from a solved route through the same stays."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from missionplan.control.equations import Equations
from missionplan.problem.route import Route

MARGIN = 2  # stays on each side of a cut that both routes must share, to give a change room


class Piece(NamedTuple):
    """A part of the solved route, and any other way between the same two states."""

    solved: Route
    change: Route | None


def can_splice(equations: Equations) -> bool:
    """A loop may begin anywhere, and another way round may add a turn to an angle."""
    return bool(equations.problem.mission.start) and not any(s.angle for s in equations.states)


def pieces(equations: Equations, solved: Route, sketch: Route) -> Iterator[Piece]:
    """Both are cut wherever they have served the same targets, and are on the same leg."""
    old, new, cuts = _names(solved), _names(sketch), [(0, 0)]
    for k in range(MARGIN, len(old) - MARGIN + 1):
        near = slice(k - MARGIN, k + MARGIN)
        if old[near] == new[near] and set(old[:k]) == set(new[:k]):
            nodes = _node_before(solved, k), _node_before(sketch, k)
            cuts += [nodes] if all(nodes) else []
    for (a, c), (b, d) in pairwise([*cuts, (solved.steps, sketch.steps)]):
        kept, other = solved.part(a, b), sketch.part(c, d)
        same = _names(kept) == _names(other)
        yield Piece(kept, None if same else _with_ends_of(equations, other, kept))


def _names(route: Route) -> list[str]:
    return [stay.region.name for stay in route.stays]


def _node_before(route: Route, stay: int) -> int:
    """The middle of the leg to a stay, or 0 if that leg has no node of its own."""
    left = max(earlier.last for earlier in route.stays[:stay])
    reached = min(later.first for later in route.stays[stay:])
    return (left + reached) // 2 if reached - left > 1 else 0


def _with_ends_of(equations: Equations, route: Route, other: Route) -> Route:
    ends = {
        name: np.r_[other.trajectory[name][0], column[1:-1], other.trajectory[name][-1]]
        for name, column in route.trajectory.items()
        if name in {state.name for state in equations.states}
    }
    return replace(route, trajectory=route.trajectory | ends)
