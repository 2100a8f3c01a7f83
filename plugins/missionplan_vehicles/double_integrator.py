"""A mass with bounded speed and acceleration (eqs. 81, 82)."""

from typing import ClassVar

from missionplan import InertialLegs, Limit, Signal, Signals, Value, maths, parameter
from missionplan_vehicles.common import Norm, Powered, norm_limits


class DoubleIntegrator(Powered):
    """Accelerates in any direction, like a multirotor at a fixed height."""

    name: ClassVar[str] = "double_integrator"

    max_accel: float = parameter("Top acceleration", "m/s²", gt=0)
    norm: Norm = parameter("Limit vectors as a whole (l2) or by axis (linf)", default="l2")
    wind: tuple[float, float] = parameter("Air velocity, east and north", "m/s", default=(0.0, 0.0))
    accel_power: float = parameter("Power per squared acceleration", "W s⁴/m²", default=0.0, ge=0)

    def states(self) -> list[Signal]:
        velocity = [Signal(v, "m/s", scale=self.max_speed, start=0, end=0) for v in ("vx", "vy")]
        return [Signal("x", "m"), Signal("y", "m"), *velocity]

    def controls(self) -> list[Signal]:
        return [Signal(name, "m/s²", scale=self.max_accel) for name in ("ax", "ay")]

    def dynamics(self, s: Signals) -> dict[str, Value]:
        return {"x": s.vx, "y": s.vy, "vx": s.ax, "vy": s.ay}

    def limits(self, s: Signals) -> list[Limit]:
        air_x, air_y = s.vx - self.wind[0], s.vy - self.wind[1]
        return [
            *norm_limits("speed", "m/s", air_x, air_y, self.max_speed, self.norm),
            *norm_limits("acceleration", "m/s²", s.ax, s.ay, self.max_accel, self.norm),
        ]

    def power(self, s: Signals) -> Value:
        airspeed = maths.hypot(s.vx - self.wind[0], s.vy - self.wind[1], scale=self.max_speed)
        return self.cruise_power(airspeed) + self.accel_power * (s.ax**2 + s.ay**2)

    def legs(self) -> InertialLegs:
        return InertialLegs(
            speed=self.max_speed, accel=self.max_accel, norm=self.norm, wind=self.wind
        )
