"""The price of going from one pose to the next, under each leg model."""

import math

from missionplan.search.compiled import inline, kernel
from missionplan.search.kernels.dubins import Word, shortest, word_length, word_time
from missionplan.search.kernels.inertial import dash
from missionplan.search.kernels.plane import box_norm, cross, dot, norm, unit
from missionplan.search.kernels.records import (
    CURVED,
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
from missionplan.search.kernels.weaving import room_at, trespass

CORNER_BERTH = 2.0  # cells of the grid by which a curved path keeps off a corner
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
    if not (rules.zoned and _must_bend(world, tail, a.at, head, b.at)):
        time, length = _direct(rules, world.room, a, b)
    elif rules.legs == CURVED:
        time, length = _swing_round(world, a, b, world.bends[tail, head], world.bends[head, tail])
    else:
        first, last = world.bends[tail, head], world.bends[head, tail]
        corners = world.corners[first], world.corners[last], world.between[first, last]
        time, length = _round_corners(rules, a, b, *corners)
        if rules.legs == INERTIAL and world.other_bends[tail, head] != NONE:
            first, last = world.other_bends[tail, head], world.other_bends[head, tail]
            corners = world.corners[first], world.corners[last], world.between[first, last]
            other = _round_corners(rules, a, b, *corners)
            time, length = other if other[0] < time else (time, length)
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
            time = dash(rules, through_air, first, last, False)[0]
        else:
            word = shortest(through_air, a.course, b.course, rules.turn_radius)
            hit = _collision(rules, room, a, b, word) if rules.zoned else 0.0
            time = word_time(rules, word, a.speed, b.speed) + hit / rules.speed
            length = word_length(word, rules.turn_radius) + hit + norm(way) - norm(through_air)
        if rules.wind == 0 or abs(time - assumed) <= 2e-3 * time:
            return time, length
        rules.effort += 300
    # It flips between a short way that ends too soon and a long one: only the long one is real.
    return max(time, assumed), length * max(assumed / time, 1.0)


@kernel
def _round_corners(
    rules: Record, a: Pose, b: Pose, first: complex, last: complex, between: float
) -> tuple[float, float]:
    out, back = first - a.at, b.at - last
    length = norm(out) + between + norm(back)
    if rules.legs == STRAIGHT:
        middle = straight_time(rules, unit(last - first) * between)
        return straight_time(rules, out) + middle + straight_time(rules, back), length
    # Unfold the path into a line, and add what the corners take off the speed.
    start = a.course * a.speed * unit(out).conjugate()
    end = b.course * b.speed * unit(back).conjugate()
    line = unit(b.at - a.at)
    time = dash(rules, line * length, start * line, end * line, False)[0]
    bend = max(1 - dot(unit(out), unit(back)), 0.0) / 2
    time += bend * math.sqrt(bend) * min(rules.speed / rules.accel, time / 2)
    if rules.wind != 0 and not rules.boxed:
        time += straight_time(rules, line * length) - length / rules.speed
    return time, length


@inline
def _rounding(world: World, corner: int, before: complex, after: complex) -> Pose:
    """The pose in which a curved path passes a corner."""
    at, outward = world.corners[corner], world.outward[corner]
    side = math.copysign(1.0, cross(outward, unit(at - before) + unit(after - at)))
    at += CORNER_BERTH * world.rules.grid_cell * outward
    return Pose(at, 1j * side * outward, world.rules.corner_speed, NONE)


@kernel
def _swing_round(world: World, a: Pose, b: Pose, first: int, last: int) -> tuple[float, float]:
    """Curve into the first corner and out of the last, or swing wide of them if that is shorter."""
    rules, single = world.rules, first == last
    into = _rounding(world, first, a.at, b.at if single else world.corners[last])
    onward = into if single else _rounding(world, last, world.corners[first], b.at)
    out, back = _direct(rules, world.room, a, into), _direct(rules, world.room, onward, b)
    between, wide = world.between[first, last], _direct(rules, world.room, a, b)
    time = out[0] + straight_time(rules, unit(onward.at - into.at) * between) + back[0]
    rules.effort += 900
    straight = norm(a.at - into.at) + between + norm(b.at - onward.at)
    return wide if wide[0] < time and wide[1] > straight else (time, out[1] + between + back[1])


@inline
def _collision(rules: Record, room: Records, a: Pose, b: Pose, word: Word) -> float:
    """The metres added to a curve for reaching into a zone."""
    berth = min(0.6 * rules.grid_cell, room_at(rules, room, a.at), room_at(rules, room, b.at))
    stride = max(0.2 * rules.turn_radius, 2 * rules.grid_cell)
    depth = trespass(rules, room, a.at, a.course, word, berth, stride)
    rules.effort += 150
    return COLLISION * depth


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
