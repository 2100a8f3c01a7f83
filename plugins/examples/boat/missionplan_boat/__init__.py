"""A vehicle that is nothing but its equations and limits: it has no leg model."""

from typing import ClassVar

from missionplan import Signal, Signals, Value, Vehicle, hookimpl, maths, parameter

MISSIONPLAN_API = 1


class Boat(Vehicle):
    """A boat on a river that flows east, fastest in midstream at y = 0."""

    name: ClassVar[str] = "boat"

    max_speed: float = parameter("Top speed through the water", "m/s", default=3.0, gt=0)
    max_turn_rate: float = parameter("Fastest turn", "rad/s", default=0.4, gt=0)
    current: float = parameter("Eastward current in midstream", "m/s", default=1.5)
    width: float = parameter("Distance at which it falls to 37%", "m", default=50.0, gt=0)
    drag_power: float = parameter("Power per cubed speed", "W s³/m³", default=40.0, ge=0)

    def states(self) -> list[Signal]:
        return [Signal("x", "m"), Signal("y", "m"), Signal("yaw", "rad", angle=True)]

    def controls(self) -> list[Signal]:
        return [
            Signal("speed", "m/s", 0, self.max_speed),
            Signal("turn_rate", "rad/s", -self.max_turn_rate, self.max_turn_rate),
        ]

    def dynamics(self, s: Signals) -> dict[str, Value]:
        drift = self.current * maths.exp(-((s.y / self.width) ** 2))
        return {
            "x": s.speed * maths.cos(s.yaw) + drift,
            "y": s.speed * maths.sin(s.yaw),
            "yaw": s.turn_rate,
        }

    def power(self, s: Signals) -> Value:
        return self.drag_power * s.speed**3


@hookimpl
def missionplan_vehicles() -> list[type[Vehicle]]:
    return [Boat]
