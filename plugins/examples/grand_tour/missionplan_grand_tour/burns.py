"""Turns an impulse into a burn that an engine of limited thrust can really fly."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from missionplan_grand_tour.launch_windows import Window
from missionplan_grand_tour.orbits import Array, Orbit

STEPS_PER_LAP = 12
BURN_STEPS, STRIDES_PER_STEP = 2, 4
SHORTEST_BURN, LONGEST_BURN = 0.01, 0.15  # of a lap
THROTTLE = 0.9  # leaves thrust to spare for aiming


class Engine(NamedTuple):
    max_thrust: float
    exhaust_speed: float


def transfer(
    before: Orbit, mass: float, engine: Engine, window: Window, place: Callable[[Array], Array]
) -> dict[str, Array] | None:
    """Coast, burn with a steady force, and coast to the place; None if that cannot be done."""
    wait, flight, impulse = window
    momentum = -mass * engine.exhaust_speed * np.expm1(-abs(impulse) / engine.exhaust_speed)
    seconds = max(momentum / (THROTTLE * engine.max_thrust), SHORTEST_BURN * before.period)
    if seconds >= min(2 * wait, flight, LONGEST_BURN * before.period):
        return None
    lit, out, arrival = wait - seconds / 2, wait + seconds / 2, wait + flight
    goal = place(np.array([arrival]))[0]

    force = momentum / seconds * np.exp(1j * np.angle(impulse))
    nudges = 1e-5 * engine.max_thrust * np.array([0, 1, 1j])
    for _ in range(8):  # Newton's method, with the three trials flown at once
        burn = _burn(before, lit, seconds, mass, force + nudges, engine.exhaust_speed)
        orbits = Orbit.from_state(before.mu, burn[-1, 0], burn[-1, 1])
        if abs(orbits.eccentricity).max() >= 1:
            return None
        miss, east, north = orbits.position_at(arrival - out) - goal
        if abs(miss) < 1e-8 * abs(goal):
            break
        east, north = east - miss, north - miss
        step = complex(_cross(north, miss), _cross(miss, east)) / _cross(east, north)
        force += nudges[1] * step
    else:
        return None
    if abs(force) > engine.max_thrust:
        return None

    burn = burn[:, :, 0]
    after = Orbit.from_state(before.mu, burn[-1, 0], burn[-1, 1])
    first, last = _coast(before, lit, mass)[:-1], _coast(after, arrival - out, burn[-1, 2])[1:]
    burning = np.c_[np.linspace(lit, out, BURN_STEPS + 1), burn]
    t, position, velocity, masses = np.r_[first, burning, last + np.array([out, 0, 0, 0])].T
    thrust = np.zeros(len(t))
    thrust[len(first) : len(first) + BURN_STEPS] = abs(force)
    return {
        "t": t.real,
        "x": position.real,
        "y": position.imag,
        "vx": velocity.real,
        "vy": velocity.imag,
        "mass": masses.real,
        "thrust": thrust,
        "aim": np.full(len(t), np.angle(force)),
    }


def _cross(a: complex, b: complex) -> float:
    return (a.conjugate() * b).imag


def _burn(
    orbit: Orbit, lit: float, seconds: float, mass: float, force: Array, exhaust_speed: float
) -> Array:
    """Position, velocity and mass at each node of a burn, for each force, by Runge-Kutta."""

    def rates(state: Array) -> Array:
        position, velocity, mass = state
        accel = force / mass - orbit.mu * position / abs(position) ** 3
        return np.array([velocity, accel, -abs(force) / exhaust_speed])

    here, h = orbit.position_at(np.asarray(lit)), seconds / (BURN_STEPS * STRIDES_PER_STEP)
    states = [np.outer([here, orbit.velocity_at(here), mass], np.ones(len(force)))]
    for _ in range(BURN_STEPS * STRIDES_PER_STEP):
        now = states[-1]
        a = rates(now)
        b = rates(now + h / 2 * a)
        c = rates(now + h / 2 * b)
        states.append(now + h / 6 * (a + 2 * b + 2 * c + rates(now + h * c)))
    return np.array(states[::STRIDES_PER_STEP])


def _coast(orbit: Orbit, seconds: float, mass: float) -> Array:
    """Rows of time, position, velocity and mass, closest together where the path bends fastest."""
    fine = np.linspace(0, seconds, 500)
    angular_rate = np.sqrt(orbit.mu / abs(orbit.position_at(fine[1:])) ** 3)
    laps = np.r_[0, np.cumsum(angular_rate * np.diff(fine))] / (2 * np.pi)
    t = np.interp(np.linspace(0, laps[-1], int(laps[-1] * STEPS_PER_LAP) + 2), laps, fine)
    position = orbit.position_at(t)
    return np.c_[t, position, orbit.velocity_at(position), np.full(len(t), mass)]
