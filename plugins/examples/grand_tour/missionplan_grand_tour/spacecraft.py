"""A spacecraft in the gravity of a planet at the origin, and the propellant that it burns."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from missionplan import Cost, MissionError, Signal, Signals, Value, Vehicle, maths, parameter
from missionplan_grand_tour.burns import Engine, transfer
from missionplan_grand_tour.launch_windows import windows
from missionplan_grand_tour.orbits import Orbit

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
        usual = self.max_thrust / 30  # it coasts nearly all the time
        return [
            Signal("thrust", "N", 0, self.max_thrust, scale=usual),
            Signal("aim", "rad", angle=True),
        ]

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
        engine = Engine(self.max_thrust, self.exhaust_speed)
        for window in windows(orbit, moon, latest - origin.t, least_wait=orbit.period / 50):
            way = transfer(orbit, origin.mass, engine, window, moon)
            if way and way["mass"][-1] >= self.dry_mass:
                yield way | {"t": origin.t + way["t"]}


class Propellant(Cost):
    """The mass that a spacecraft burns."""

    name: ClassVar[str] = "propellant"
    unit: ClassVar[str] = "kg"
    example: ClassVar[Mapping[str, Any]] = _FLYBY_OF_GANYMEDE

    def rate(self, vehicle: Vehicle, s: Signals) -> Value:
        if not isinstance(vehicle, Spacecraft):
            raise MissionError(f"a {vehicle.name} burns no propellant", "Choose a spacecraft.")
        return s.thrust / vehicle.exhaust_speed
