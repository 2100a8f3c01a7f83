"""A point that sets its velocity at will (eq. 47)."""

from typing import ClassVar

from missionplan import Limit, Signal, Signals, StraightLegs, Value, parameter
from missionplan_vehicles.common import Norm, Powered, norm_limits


class Point(Powered):
    """No inertia: the vehicle of classic routing problems."""

    name: ClassVar[str] = "point"

    norm: Norm = parameter("Limit the speed as a whole (l2) or by axis (linf)", default="l2")

    def states(self) -> list[Signal]:
        return [Signal("x", "m"), Signal("y", "m")]

    def controls(self) -> list[Signal]:
        return [Signal(name, "m/s", scale=self.max_speed) for name in ("vx", "vy")]

    def dynamics(self, s: Signals) -> dict[str, Value]:
        return {"x": s.vx, "y": s.vy}

    def limits(self, s: Signals) -> list[Limit]:
        return norm_limits("speed", "m/s", s.vx, s.vy, self.max_speed, self.norm)

    def power(self, s: Signals) -> Value:
        return self.cruise_power(self.ground_speed(s))

    def legs(self) -> StraightLegs:
        return StraightLegs(speed=self.max_speed, norm=self.norm)
