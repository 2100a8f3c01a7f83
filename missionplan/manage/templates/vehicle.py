"""A vehicle for missionplan."""

from typing import ClassVar

from missionplan import Limit, Signal, Signals, Value, Vehicle, hookimpl, maths, parameter

MISSIONPLAN_API = 1


class MyPlugin(Vehicle):
    """A rover that turns on the spot, and slows down for corners."""

    name: ClassVar[str] = "my_plugin"

    max_speed: float = parameter("Top speed", "m/s", default=2.0, gt=0)
    max_turn_rate: float = parameter("Fastest turn", "rad/s", default=1.0, gt=0)
    grip: float = parameter("Hardest cornering", "m/s²", default=1.5, gt=0)

    def states(self) -> list[Signal]:
        return [Signal("x", "m"), Signal("y", "m"), Signal("yaw", "rad", angle=True)]

    def controls(self) -> list[Signal]:
        return [
            Signal("speed", "m/s", 0, self.max_speed),
            Signal("turn_rate", "rad/s", -self.max_turn_rate, self.max_turn_rate),
        ]

    def dynamics(self, s: Signals) -> dict[str, Value]:
        return {
            "x": s.speed * maths.cos(s.yaw),
            "y": s.speed * maths.sin(s.yaw),
            "yaw": s.turn_rate,
        }

    def limits(self, s: Signals) -> list[Limit]:
        return [Limit("cornering", "m/s²", [s.speed * s.turn_rate], self.grip)]


@hookimpl
def missionplan_vehicles() -> list[type[Vehicle]]:
    return [MyPlugin]
