"""Paths of bounded curvature among zones, which a grid of distances stands for."""

import math

from missionplan.search.compiled import entry, inline, kernel
from missionplan.search.kernels.dubins import Word, shortest, word_length
from missionplan.search.kernels.plane import norm, turned
from missionplan.search.kernels.records import NONE, Record, Records


@inline
def room_at(rules: Record, room: Records, point: complex) -> float:
    cell = (point - rules.grid_corner) * (1 / rules.grid_cell)
    column = int(min(max(cell.real + 0.5, 0.0), room.shape[0] - 1))
    return room[column, int(min(max(cell.imag + 0.5, 0.0), room.shape[1] - 1))]


@kernel
def trespass(
    rules: Record,
    room: Records,
    at: complex,
    course: complex,
    word: Word,
    berth: float,
    stride: float,
) -> float:
    """How far a path comes within `berth` of the zones, striding on as far as the room allows."""
    radius, least = rules.turn_radius, 0.0
    for turn, straight in ((word.first, word.straight), (word.middle, 0.0), (word.last, 0.0)):
        arm = -1j * math.copysign(radius, turn) * course
        along, arc = 0.0, abs(turn) * radius
        end, onward = at + arm * (turned(turn) - 1), course * turned(turn)
        while along < arc + straight:
            if along < arc:
                point = at + arm * (turned(math.copysign(along / radius, turn)) - 1)
            else:
                point = end + onward * (along - arc)
            spare = room_at(rules, room, point) - berth
            least = min(least, spare)
            along += max(abs(spare), stride)
        at, course = end + onward * straight, onward
    return -least


@entry
def weave(rules: Record, room: Records, nodes: Records, berth: float) -> None:
    """A* from the first node to the last, setting each `back` on the way."""
    goal, nodes[0].length = nodes[len(nodes) - 1], 0.0
    while True:
        current, least = NONE, math.inf
        for k in range(len(nodes)):
            if not nodes[k].done and nodes[k].length + norm(goal.at - nodes[k].at) < least:
                current, least = k, nodes[k].length + norm(goal.at - nodes[k].at)
        if current in (NONE, len(nodes) - 1):
            return
        here = nodes[current]
        here.done = True
        for k in range(len(nodes)):
            there = nodes[k]
            if there.done or here.length + norm(there.at - here.at) >= there.length:
                continue
            word = shortest(there.at - here.at, here.course, there.course, rules.turn_radius)
            length = here.length + word_length(word, rules.turn_radius)
            if length >= there.length:
                continue
            needed = min(berth, room_at(rules, room, here.at), room_at(rules, room, there.at))
            if trespass(rules, room, here.at, here.course, word, needed, rules.grid_cell / 2) == 0:
                there.length, there.back = length, current
