"""The least time between two states of a mass with bounded speed and acceleration.

A leg accelerates steadily to a peak velocity, cruises if that is the top speed, and accelerates
steadily to its last velocity. In a given time, such legs reach an ellipse.
"""

import math

from missionplan.search.compiled import entry, inline, kernel
from missionplan.search.kernels.plane import box_norm, dot, norm, unit
from missionplan.search.kernels.records import Record

# A leg that just misses its end would need a whole loop. In a real solve the neighbouring legs
# give way instead, so a near miss costs this many times the time to cover it from rest.
NEAR_MISS = 4.0


@inline
def _axis_miss(rules: Record, way: float, first: float, last: float, time: float) -> float:
    mean, accel = (first + last) / 2, rules.accel
    spread = (accel * time**2 - (last - first) ** 2 / accel) / 4
    ahead = spread - max(accel * time / 2 + mean - rules.speed, 0.0) ** 2 / accel
    behind = spread - max(accel * time / 2 - mean - rules.speed, 0.0) ** 2 / accel
    return max(way - mean * time - ahead, mean * time - way - behind)


@inline
def _ellipse(accel: float, change: float, time: float) -> tuple[float, float]:
    """The semi-axes of the peak velocities that use the whole time."""
    major = accel * time / 2
    return major, math.sqrt(max(major**2 - change**2 / 4, 1e-24 * major**2 + 1e-150))


@inline
def _miss(rules: Record, way: complex, first: complex, last: complex, time: float) -> float:
    """About how far the end lies beyond reach; negative within it.

    Unless limits are by axis, the change of velocity must lie along x.
    """
    if rules.boxed:
        along_x = _axis_miss(rules, way.real, first.real, last.real, time)
        return max(along_x, _axis_miss(rules, way.imag, first.imag, last.imag, time))
    major, minor = _ellipse(rules.accel, last.real - first.real, time)
    rest = way - (first + last) * (time / 2) + 1e-100
    return norm(rest) * (
        1 - minor / rules.accel / norm(complex(rest.real / minor, rest.imag / major))
    )


@kernel
def _first_reach(
    rules: Record, way: complex, first: complex, last: complex, precise: bool
) -> tuple[float, float]:
    """The first time at which the end is within reach, and the price of the best near miss."""
    mean, accel = (first + last) * 0.5, rules.accel
    if rules.boxed:
        early = max(box_norm(last - first) / accel, box_norm(way) / rules.speed)
    else:
        closing = dot(mean, unit(way))
        early = max(norm(last - first), 2 * (math.sqrt(closing**2 + accel * norm(way)) - closing))
        early /= accel
    early += 1e-9 * rules.speed / accel
    early_miss = _miss(rules, way, first, last, early)
    if early_miss <= 0:
        return early, math.inf
    coasting, bargain = dot(way, mean) / max(dot(mean, mean), 1e-300), math.inf
    late, late_miss = early, early_miss
    for _ in range(40):
        early, early_miss = late, late_miss
        bargain = min(bargain, early + NEAR_MISS * math.sqrt(early_miss / accel))
        late = early + max(0.15 * early, 0.7 * math.sqrt(early_miss / accel))
        late = coasting if early < coasting < late else late
        late_miss = _miss(rules, way, first, last, late)
        if late_miss <= 0:
            break
    for _ in range(30 if precise else 8):  # false position, with the Anderson-Bjorck damping
        time = late - late_miss * (late - early) / (late_miss - early_miss)
        miss = _miss(rules, way, first, last, time)
        if (miss > 0) == (late_miss > 0):
            damping = 1 - miss / late_miss if late_miss != 0 else 0.0
            early_miss *= damping if damping > 0 else 0.5
        else:
            early, early_miss = late, late_miss
        settled = abs(time - late) < (1e-9 if precise else 2e-3) * time
        late, late_miss = time, miss
        if settled:
            return late, bargain
    return max(early, late), bargain


@inline
def _cruise(
    rules: Record, way: complex, first: complex, last: complex, peak: complex, rounds: int
) -> tuple[float, complex]:
    time = 0.0
    for _ in range(rounds):
        peak = rules.speed * unit(peak)
        speeding, slowing = norm(peak - first) / rules.accel, norm(last - peak) / rules.accel
        peak = way - (first * speeding + last * slowing) * 0.5
        time = max(norm(peak) / rules.speed + (speeding + slowing) / 2, speeding + slowing)
    return time, rules.speed * unit(peak)


@kernel
def dash(
    rules: Record, way: complex, first: complex, last: complex, precise: bool
) -> tuple[float, complex]:
    """The time for a leg through the air, and its peak velocity."""
    rounds = 60 if precise else 3
    if rules.boxed:
        time, bargain = _first_reach(rules, way, first, last, precise)
        return min(time, bargain), 0j
    if norm(way) * rules.accel > 3 * rules.speed**2:
        return _cruise(rules, way, first, last, way, rounds)
    axis = unit(last - first)
    back = axis.conjugate()
    time, bargain = _first_reach(rules, way * back, first * back, last * back, precise)
    major, minor = _ellipse(rules.accel, norm(last - first), time)
    rest = (way - (first + last) * (time / 2)) * back
    phase = unit(complex(rest.real / minor, rest.imag / major))
    peak = (first + last) * 0.5 + axis * complex(major * phase.real, minor * phase.imag)
    if bargain < time:
        return max(bargain, norm(way) / rules.speed), peak
    if norm(peak) > rules.speed:
        cruising, peak = _cruise(rules, way, first, last, peak, rounds + 1)
        time = max(time, cruising)
    return time, peak


@entry
def exact_dash(rules: Record, way: complex, first: complex, last: complex) -> tuple[float, complex]:
    return dash(rules, way, first, last, True)
