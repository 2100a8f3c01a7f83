"""A spacecraft in the gravity of a planet at the origin, and the propellant that it burns."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from missionplan import Cost, MissionError, Signal, Signals, Value, Vehicle, maths, parameter
from missionplan_grand_tour.launch_windows import Window, windows
from missionplan_grand_tour.orbits import Orbit

STEPS_PER_LAP, STEPS_PER_BURN = 24, 3
LONGEST_BURN = 0.15  # of a lap: a longer one is too unlike an impulse to serve as a guess

_FLYBY_OF_GANYMEDE = {
    "vehicle": {"type": "spacecraft"},
    "cost": "propellant",
    "budget": {"time": 2e6},
    "start": {"at": [8.5e8, 0]},
    "end": {"anywhere": True},
    "target": [{"at": [0, 1.0704e9], "radius": 1e7, "orbit": {"about": [0, 0], "period": 618153}}],
}


class Spacecraft(Vehicle):
    """Thrusts in any direction. By default it circles Jupiter, if it starts at [8.5e8, 0]."""

    name: ClassVar[str] = "spacecraft"
    example: ClassVar[Mapping[str, Any]] = _FLYBY_OF_GANYMEDE

    mu: float = parameter("The planet's G times M", "m³/s²", default=1.26687e17, gt=0)
    start_velocity: tuple[float, float] = parameter("In x and y", "m/s", default=(0.0, 12208.3))
    max_thrust: float = parameter("Full thrust", "N", default=450.0, gt=0)
    exhaust_speed: float = parameter("Specific impulse times g", "m/s", default=3100.0, gt=0)
    dry_mass: float = parameter("Mass with an empty tank", "kg", default=1200.0, gt=0)
    tank: float = parameter("Propellant at the start", "kg", default=2400.0, gt=0)

    def states(self) -> list[Signal]:
        (vx, vy), wet_mass = self.start_velocity, self.dry_mass + self.tank
        speed = float(np.hypot(vx, vy)) or self.exhaust_speed
        return [
            Signal("x", "m"),
            Signal("y", "m"),
            Signal("vx", "m/s", scale=speed, start=vx),
            Signal("vy", "m/s", scale=speed, start=vy),
            Signal("mass", "kg", self.dry_mass, wet_mass, start=wet_mass),
        ]

    def controls(self) -> list[Signal]:
        return [Signal("thrust", "N", 0, self.max_thrust), Signal("aim", "rad", angle=True)]

    def dynamics(self, s: Signals) -> dict[str, Value]:
        pull, push = self.mu / (s.x**2 + s.y**2) ** 1.5, s.thrust / s.mass
        return {
            "x": s.vx,
            "y": s.vy,
            "vx": push * maths.cos(s.aim) - pull * s.x,
            "vy": push * maths.sin(s.aim) - pull * s.y,
            "mass": -s.thrust / self.exhaust_speed,
        }

    def transfers(
        self, origin: Signals, place: Callable[[np.ndarray], np.ndarray], latest: float
    ) -> Iterator[dict[str, np.ndarray]]:
        """Coast to a launch window, burn once, and coast to the place."""

        def moon(t: np.ndarray) -> np.ndarray:
            return (place(origin.t + t.ravel()) @ [1, 1j]).reshape(t.shape)

        here, velocity = complex(origin.x, origin.y), complex(origin.vx, origin.vy)
        orbit = Orbit.from_state(self.mu, here, velocity)
        if abs(orbit.eccentricity) >= 1:
            return
        for window in windows(orbit, moon, latest - origin.t, least_wait=orbit.period / 50):
            spent = origin.mass * -np.expm1(-abs(window.impulse) / self.exhaust_speed)
            burn = spent * self.exhaust_speed / self.max_thrust
            longest = min(2 * window.wait, window.flight, LONGEST_BURN * orbit.period)
            if burn < longest and spent < origin.mass - self.dry_mass:
                burn = min(max(1.2 * burn, longest / 10), (burn + longest) / 2)  # thrust to spare
                yield self._flown(origin, orbit, window, burn, spent)

    def _flown(
        self, origin: Signals, before: Orbit, window: Window, burn: float, spent: float
    ) -> dict[str, np.ndarray]:
        """Spread the impulse over `burn` seconds, which blend one orbit into the other."""
        wait, flight, impulse = window
        here = before.position_at(np.asarray(wait))
        after = Orbit.from_state(self.mu, here, before.velocity_at(here) + impulse)
        t = np.r_[
            _mesh(before, 0, wait - burn / 2)[:-1],
            wait + np.linspace(-burn / 2, burn / 2, STEPS_PER_BURN + 1),
            wait + _mesh(after, burn / 2, flight)[1:],
        ]
        done = np.clip((t - wait) / burn + 0.5, 0, 1)
        old, new = before.position_at(t), after.position_at(t - wait)
        position = old + done * (new - old)
        velocity = (1 - done) * before.velocity_at(old) + done * after.velocity_at(new)
        return {
            "t": origin.t + t,
            "x": position.real,
            "y": position.imag,
            "vx": velocity.real,
            "vy": velocity.imag,
            "mass": origin.mass - done * spent,
            "thrust": np.r_[np.diff(done) / np.diff(t), 0] * spent * self.exhaust_speed,
            "aim": np.angle(impulse * velocity / velocity[abs(t - wait).argmin()]),
        }


def _mesh(orbit: Orbit, first: float, last: float) -> np.ndarray:
    """Times that lie closer together near the planet, where the path bends fastest."""
    fine = np.linspace(first, last, 500)
    angular_rate = np.sqrt(orbit.mu / abs(orbit.position_at(fine[1:])) ** 3)
    laps = np.r_[0, np.cumsum(angular_rate * np.diff(fine))] / (2 * np.pi)
    return np.interp(np.linspace(0, laps[-1], int(laps[-1] * STEPS_PER_LAP) + 2), laps, fine)


class Propellant(Cost):
    """The mass that a spacecraft burns."""

    name: ClassVar[str] = "propellant"
    unit: ClassVar[str] = "kg"
    example: ClassVar[Mapping[str, Any]] = _FLYBY_OF_GANYMEDE

    def rate(self, vehicle: Vehicle, s: Signals) -> Value:
        if not isinstance(vehicle, Spacecraft):
            raise MissionError(f"a {vehicle.name} burns no propellant", "Choose a spacecraft.")
        return s.thrust / vehicle.exhaust_speed
