"""What several vehicles share: a top speed, the power law, and the choice of norm."""

from typing import Literal

from missionplan import Limit, Value, Vehicle, parameter

Norm = Literal["l2", "linf"]


class Powered(Vehicle):
    """A vehicle that draws base_power + drag_power * airspeed^3 + accel_power * |a|^2."""

    max_speed: float = parameter("Top horizontal speed through the air", "m/s", gt=0)
    base_power: float = parameter("Power drawn at all times", "W", default=0.0, ge=0)
    drag_power: float = parameter("Power per cubed airspeed", "W s³/m³", default=0.0, ge=0)

    def cruise_power(self, airspeed: Value) -> Value:
        return self.base_power + self.drag_power * airspeed**3


def norm_limits(name: str, unit: str, x: Value, y: Value, most: float, norm: Norm) -> list[Limit]:
    if norm == "l2":
        return [Limit(name, unit, (x, y), most)]
    return [Limit(f"x {name}", unit, (x,), most), Limit(f"y {name}", unit, (y,), most)]
