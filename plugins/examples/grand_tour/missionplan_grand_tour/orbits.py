"""Elliptic orbits in the plane, many at once. Positions and velocities are complex numbers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

Array = np.ndarray


@dataclass(frozen=True)
class Orbit:
    """The orbit that passes `position` at time 0. Its `sense` is 1 counter-clockwise, else -1."""

    mu: float
    position: Array
    eccentricity: Array  # points at the periapsis
    sense: float | Array

    @classmethod
    def from_state(cls, mu: float, position: complex | Array, velocity: complex | Array) -> Orbit:
        momentum = (position.conjugate() * velocity).imag
        eccentricity = -1j * velocity * momentum / mu - position / abs(position)
        return cls(mu, np.asarray(position), np.asarray(eccentricity), np.copysign(1, momentum))

    @classmethod
    def joining(
        cls, mu: float, here: Array, there: Array, seconds: Array, sense: float | Array
    ) -> Orbit:
        """Lambert's problem, within one lap.

        The two places fix the eccentricity's part along the chord. The time of flight grows with
        its part across, so bisection finds that, also for half a lap, where other forms fail.
        """
        chord = there - here
        along = (abs(here) - abs(there)) / abs(chord)
        across = 1j * sense * np.sqrt(np.maximum(1 - along**2, 0))
        share = np.zeros(chord.shape)
        for halving in range(1, 21):
            orbit = cls(mu, here, (along + share * across) * chord / abs(chord), sense)
            share += np.where(orbit.time_to(there) < seconds, 1, -1) * 0.5**halving
        return orbit

    @property
    def semi_latus_rectum(self) -> Array:
        return abs(self.position) + (self.eccentricity.conj() * self.position).real

    @property
    def semi_major_axis(self) -> Array:
        return self.semi_latus_rectum / (1 - abs(self.eccentricity) ** 2)

    @property
    def period(self) -> Array:
        return 2 * np.pi * np.sqrt(self.semi_major_axis**3 / self.mu)

    def velocity_at(self, place: Array) -> Array:
        speed = np.sqrt(self.mu / self.semi_latus_rectum)
        return 1j * self.sense * speed * (place / abs(place) + self.eccentricity)

    def time_to(self, place: Array) -> Array:
        laps = (self._mean_anomaly(place) - self._mean_anomaly(self.position)) / (2 * np.pi)
        return (self.sense * laps) % 1 * self.period

    def position_at(self, t: float | Array) -> Array:
        """Solves Kepler's equation. From an anomaly of pi, Newton's method always converges."""
        e = abs(self.eccentricity)
        mean = self._mean_anomaly(self.position) + self.sense * 2 * np.pi * t / self.period
        mean, anomaly = mean % (2 * np.pi), np.pi
        for _ in range(12):
            anomaly -= (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
        unturned = np.cos(anomaly) - e + 1j * np.sqrt(1 - e**2) * np.sin(anomaly)
        return self.semi_major_axis * unturned * np.exp(1j * np.angle(self.eccentricity))

    def _mean_anomaly(self, place: Array) -> Array:
        e, true = abs(self.eccentricity), np.angle(place) - np.angle(self.eccentricity)
        anomaly = np.arctan2(np.sqrt(1 - e**2) * np.sin(true), e + np.cos(true))
        return anomaly - e * np.sin(anomaly)
