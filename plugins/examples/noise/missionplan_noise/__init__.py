"""A cost that depends on where the vehicle is, and so bends the route."""

from collections.abc import Mapping
from typing import Any, ClassVar

from missionplan import Cost, Position, Signals, Value, Vehicle, hookimpl, parameter

MISSIONPLAN_API = 1


class Noise(Cost):
    """Time, plus the exposure of places to a sound that fades with the square of distance."""

    name: ClassVar[str] = "noise"
    unit: ClassVar[str] = "s"
    example: ClassVar[Mapping[str, Any]] = {"cost": {"places": [[15, -1]], "earshot": 3.0}}

    places: tuple[Position, ...] = parameter("Where people live", "m", default=())
    earshot: float = parameter("Distance at which the sound has halved", "m", default=50.0, gt=0)
    weight: float = parameter("What a second overhead adds, in seconds", default=20.0, ge=0)

    def rate(self, vehicle: Vehicle, s: Signals) -> Value:
        squares = ((s.x - x) ** 2 + (s.y - y) ** 2 for x, y in self.places)
        return 1 + self.weight * sum(1 / (1 + square / self.earshot**2) for square in squares)


@hookimpl
def missionplan_costs() -> list[type[Cost]]:
    return [Noise]
