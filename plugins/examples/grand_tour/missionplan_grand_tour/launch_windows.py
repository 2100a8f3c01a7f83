"""When to leave an orbit, with one impulse, so as to meet a moving place."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from missionplan_grand_tour.orbits import Array, Orbit

MOST_LAPS = 8  # of waiting
WAITS_PER_LAP, FLIGHT_TIMES, MOST_WINDOWS = 24, 24, 4


class Window(NamedTuple):
    """Coast for `wait`, add `impulse` to the velocity, and arrive `flight` later."""

    wait: float
    flight: float
    impulse: complex


def windows(
    orbit: Orbit, place: Callable[[Array], Array], seconds: float, least_wait: float
) -> Iterator[Window]:
    """The cheapest window within `seconds`, then ever earlier ones."""

    def impulses(wait: Array, flight: Array) -> Array:
        here, there = orbit.position_at(wait), place(wait + flight)
        with np.errstate(all="ignore"):
            transfer = Orbit.joining(orbit.mu, here, there, flight, orbit.sense)
            impulse = transfer.velocity_at(here) - orbit.velocity_at(here)
            on_time = abs(transfer.time_to(there) / flight - 1) < 1e-3
        return np.where(
            on_time & (wait >= least_wait) & (wait + flight <= seconds), impulse, np.inf
        )

    axis = max(orbit.semi_major_axis, (orbit.semi_major_axis + abs(place(np.zeros(1))[0])) / 2)
    longest = min(0.8 * 2 * np.pi * np.sqrt(axis**3 / orbit.mu), seconds)
    wait_step, flight_step = min(orbit.period, seconds) / WAITS_PER_LAP, longest / FLIGHT_TIMES
    wait, flight = np.meshgrid(
        np.arange(least_wait, min(MOST_LAPS * orbit.period, seconds), wait_step),
        np.arange(1, FLIGHT_TIMES + 1) * flight_step,
    )
    size = abs(impulses(wait, flight))
    for _ in range(MOST_WINDOWS):
        if not np.isfinite(size).any():
            return
        best = Window(wait.flat[size.argmin()], flight.flat[size.argmin()], 0)
        size[wait + flight > 0.7 * (best.wait + best.flight)] = np.inf
        for zoom in (1, 1 / 4, 1 / 16):
            nudge = zoom * np.linspace(-1, 1, 9)
            near = np.meshgrid(best.wait + nudge * wait_step, best.flight + nudge * flight_step)
            found = impulses(*near)
            best = Window(*(part.flat[abs(found).argmin()] for part in (*near, found)))
        yield best
