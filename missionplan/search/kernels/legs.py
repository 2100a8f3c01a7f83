"""The price of going from one pose to the next, under each leg model."""

import math

from missionplan.search.compiled import inline, kernel
from missionplan.search.kernels.dubins import Word, shortest, toward, word_length, word_time
from missionplan.search.kernels.inertial import dash
from missionplan.search.kernels.plane import box_norm, cross, dot, norm, turned, unit
from missionplan.search.kernels.records import (
    INERTIAL,
    NONE,
    STRAIGHT,
    Leg,
    Pose,
    Record,
    Records,
    World,
)
from missionplan.search.kernels.regions import clear_run, is_disc, shift

WIND_ROUNDS = 6
COLLISION = 6.0  # metres added for each metre that a curved leg reaches into a zone


@inline
def pose_of(stop: Record) -> Pose:
    return Pose(stop.at, stop.course, stop.speed, stop.passage)


@inline
def set_pose(stop: Record, pose: Pose) -> None:
    stop.at, stop.course, stop.speed, stop.passage = pose


@inline
def leg_of(stop: Record) -> Leg:
    return Leg(stop.time, stop.length, stop.hold)


@inline
def price(rules: Record, leg: Leg) -> float:
    return rules.cost.per_second * (leg.time + leg.hold) + rules.cost.per_metre * leg.length


@inline
def arriving(world: World, site: int, pose: Pose, when: float) -> Pose:
    """A pose as it stands in the world when the vehicle gets there."""
    at = pose.at + shift(world, world.sites[site], when)
    return Pose(at, pose.course, pose.speed, pose.passage)


@inline
def leaving(world: World, site: int, pose: Pose, when: float) -> Pose:
    """The pose in which the vehicle sets off again."""
    if pose.passage != NONE:
        passage = world.passages[pose.passage]
        pose = Pose(passage.exit, passage.exit_course, pose.speed, pose.passage)
    return arriving(world, site, pose, when)


@inline
def travel(world: World, tail: int, a: Pose, head: int, b: Pose, when: float) -> Leg:
    """The leg from `leaving` the tail in pose a to passing the head in pose b, about `when`."""
    rules = world.rules
    if tail == rules.finish:
        return Leg(0.0, 0.0, 0.0)
    if head == rules.finish and rules.open_end:
        braking = 0.0 if rules.legs == STRAIGHT else a.speed / rules.accel
        return Leg(braking, braking * a.speed / 2, 0.0)
    rules.effort += 25 if rules.plain else 50 if rules.legs == STRAIGHT else 350
    if rules.plain:
        length = norm(b.at - a.at) * rules.pace
        return Leg(length / rules.speed, length, world.sites[head].dwell)
    return _travel(world, tail, a, head, b, when)


@inline
def _must_bend(world: World, tail: int, a: complex, head: int, b: complex) -> bool:
    """Whether a corner that lies between two sites' centres also lies between these places."""
    first, last = world.bends[tail, head], world.bends[head, tail]
    if first == NONE:
        return False
    start, end = world.sites[tail].at, world.sites[head].at
    if cross(end - start, b - a) ** 2 > 0.5 * dot(end - start, end - start) * dot(b - a, b - a):
        return True  # too far turned to tell by sides
    for corner in (world.corners[first], world.corners[last]):
        if cross(end - start, corner - start) * cross(b - a, corner - a) >= 0:
            return True
    return False


@kernel
def _travel(world: World, tail: int, a: Pose, head: int, pose: Pose, when: float) -> Leg:
    rules, b = world.rules, arriving(world, head, pose, when)
    if rules.zoned and _must_bend(world, tail, a.at, head, b.at):
        first, last = world.bends[tail, head], world.bends[head, tail]
        corners = world.corners[first], world.corners[last], world.between[first, last]
        time, length = _round_corners(rules, world.room, a, b, *corners)
    else:
        time, length = _direct(rules, world.room, a, b)
    if b.passage != NONE:
        passage = world.passages[b.passage]
        return Leg(
            time * rules.pace, (length + passage.length) * rules.pace, passage.time * rules.pace
        )
    site = world.sites[head]
    hold = _hold(rules, world.edges, site, pose) if site.dwell > 0 else 0.0
    return Leg(time * rules.pace, length * rules.pace, hold)


@inline
def straight_time(rules: Record, way: complex) -> float:
    if rules.boxed:
        return box_norm(way) / rules.speed
    tailwind = dot(unit(way), rules.wind)
    made_good = tailwind + math.sqrt(
        max(rules.speed**2 - dot(rules.wind, rules.wind) + tailwind**2, 0.0)
    )
    return norm(way) / max(made_good, 1e-3 * rules.speed)


@kernel
def _direct(rules: Record, room: Records, a: Pose, b: Pose) -> tuple[float, float]:
    way = b.at - a.at
    time, length = straight_time(rules, way), norm(way)
    if rules.legs == STRAIGHT:
        return time, length
    # In wind the end drifts through the air, by an amount that depends on the time taken.
    for _ in range(WIND_ROUNDS):
        through_air, assumed = way - rules.wind * time, time
        if rules.legs == INERTIAL:
            first, last = a.course * a.speed - rules.wind, b.course * b.speed - rules.wind
            time = dash(rules, through_air, first, last, 3)[0]
        else:
            word = shortest(through_air, a.course, b.course, rules.turn_radius)
            hit = COLLISION * _intrusion(rules, room, a.at, a.course, word) if rules.zoned else 0.0
            time = word_time(rules, word, a.speed, b.speed) + hit / rules.speed
            length = word_length(word, rules.turn_radius) + hit + norm(way) - norm(through_air)
        if rules.wind == 0 or abs(time - assumed) <= 2e-3 * time:
            return time, length
        rules.effort += 300
    # It flips between a short way that ends too soon and a long one: only the long one is real.
    return max(time, assumed), length * max(assumed / time, 1.0)


@kernel
def _round_corners(
    rules: Record, room: Records, a: Pose, b: Pose, first: complex, last: complex, between: float
) -> tuple[float, float]:
    out, back = first - a.at, b.at - last
    length = norm(out) + between + norm(back)
    if rules.legs == STRAIGHT:
        middle = straight_time(rules, unit(last - first) * between)
        return straight_time(rules, out) + middle + straight_time(rules, back), length
    if rules.legs == INERTIAL:
        # Unfold the path into a line, and add what the corners take off the speed.
        start = a.course * a.speed * unit(out).conjugate()
        end = b.course * b.speed * unit(back).conjugate()
        line = unit(b.at - a.at)
        time = dash(rules, line * length, start * line, end * line, 3)[0]
        bend = (1 - dot(unit(out), unit(back))) / 2
        time += bend * math.sqrt(max(bend, 0.0)) * min(rules.speed / rules.accel, time / 2)
        if rules.wind != 0 and not rules.boxed:
            time += straight_time(rules, line * length) - length / rules.speed
        return time, length
    leave, enter = (
        toward(out, a.course, rules.turn_radius),
        toward(-back, -b.course, rules.turn_radius),
    )
    hit = _intrusion(rules, room, a.at, a.course, leave) + _intrusion(
        rules, room, b.at, -b.course, enter
    )
    straight = leave.straight + between + enter.straight + COLLISION * hit
    word = Word(leave.first, straight, 0.0, enter.first)
    return word_time(rules, word, a.speed, b.speed), word_length(word, rules.turn_radius)


@inline
def _room_at(rules: Record, room: Records, point: complex) -> float:
    cell = (point - rules.grid_corner) * (1 / rules.grid_cell)
    column = int(min(max(cell.real + 0.5, 0.0), room.shape[0] - 1))
    return room[column, int(min(max(cell.imag + 0.5, 0.0), room.shape[1] - 1))]


@kernel
def _intrusion(rules: Record, room: Records, at: complex, course: complex, word: Word) -> float:
    """How deep a curved path reaches into zones, striding as far as the room allows."""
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
            clear = _room_at(rules, room, point)
            least = min(least, clear)
            along += max(abs(clear), 0.2 * radius, 2 * rules.grid_cell)
        at, course = end + onward * straight, onward
    return -least


@kernel
def _hold(rules: Record, edges: Records, site: Record, pose: Pose) -> float:
    """The part of a dwell that is not spent crossing the site."""
    if rules.legs == STRAIGHT:
        depth = max(site.radius - norm(pose.at - site.at), 0.0) if is_disc(site) else 0.0
        return max(site.dwell - 2 * depth / site.max_speed, 0.0) if depth > 0 else site.dwell
    run = clear_run(edges, site, pose.at, pose.course)
    stoppable = math.sqrt(2 * rules.accel * run) if rules.accel < math.inf else math.inf
    crossing = 2 * run / max(pose.speed, min(stoppable / 2, rules.speed)) if run > 0 else 0.0
    hold = max(site.dwell - crossing, 0.0)
    if hold > 0 and rules.min_speed > 0:
        # It cannot stand still, so it circles, which needs room.
        cramped = max(2 * rules.turn_radius - site.radius + norm(pose.at - site.at), 0.0)
        return hold + min(4 * hold, COLLISION * cramped / rules.speed)
    return hold + min(hold, 2 * max(pose.speed - stoppable, 0.0) / rules.accel)
