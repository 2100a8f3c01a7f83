"""An electric road vehicle with a battery that chargers refill (section 5.2, eq. 56)."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import model_validator

from missionplan import (
    CurvedLegs,
    Limit,
    Resource,
    Signal,
    Signals,
    Value,
    Vehicle,
    maths,
    parameter,
)

GRAVITY, AIR_DENSITY = 9.81, 1.225


class ElectricVehicle(Vehicle):
    """Drives forward, brakes regeneratively, and never falls below its reserve."""

    name: ClassVar[str] = "ev"
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "yard_ev": {
            "max_speed": 7.0,
            "max_accel": 1.5,
            "max_lateral_accel": 2.0,
            "turn_radius": 3.5,
            "mass": 700.0,
            "drag_area": 1.4,
            "rolling": 0.02,
            "efficiency": 0.8,
            "regen": 0.5,
            "base_power": 150.0,
            "battery_wh": 5000.0,
            "reserve_soc": 0.15,
        }
    }

    max_speed: float = parameter("Top speed", "m/s", gt=0)
    max_accel: float = parameter("Hardest acceleration and braking", "m/s²", gt=0)
    max_lateral_accel: float = parameter("Hardest cornering", "m/s²", gt=0)
    turn_radius: float = parameter("Tightest turn", "m", gt=0)
    mass: float = parameter("Mass with load", "kg", gt=0)
    drag_area: float = parameter("Drag coefficient times frontal area", "m²", ge=0)
    rolling: float = parameter("Rolling resistance coefficient", ge=0)
    efficiency: float = parameter("Share of battery power that reaches the wheels", gt=0, le=1)
    regen: float = parameter("Share of braking power recovered", ge=0, le=1)
    base_power: float = parameter("Power drawn at all times", "W", default=0.0, ge=0)
    battery_wh: float = parameter("Battery capacity", "Wh", gt=0)
    start_soc: float = parameter("State of charge at the start", default=1.0, ge=0, le=1)
    reserve_soc: float = parameter("Lowest state of charge", default=0.0, ge=0, lt=1)
    min_soc_integral: float = parameter("Least integral of the charge", "s", default=0.0, ge=0)

    @model_validator(mode="after")
    def _starts_above_reserve(self) -> Self:
        if self.start_soc < self.reserve_soc:
            raise ValueError("start_soc must not be below reserve_soc")
        return self

    def states(self) -> list[Signal]:
        return [
            Signal("x", "m"),
            Signal("y", "m"),
            Signal("yaw", "rad", angle=True),
            Signal("speed", "m/s", 0, self.max_speed, start=0, end=0),
            Signal("soc", "", self.reserve_soc, 1, start=self.start_soc),
        ]

    def controls(self) -> list[Signal]:
        return [
            Signal("accel", "m/s²", -self.max_accel, self.max_accel),
            Signal("curvature", "1/m", -1 / self.turn_radius, 1 / self.turn_radius),
            Signal("charge", "W", 0, scale=self.battery_wh),
        ]

    def dynamics(self, s: Signals) -> dict[str, Value]:
        return {
            "x": s.speed * maths.cos(s.yaw),
            "y": s.speed * maths.sin(s.yaw),
            "yaw": s.speed * s.curvature,
            "speed": s.accel,
            "soc": (s.charge - self.power(s)) / (3600 * self.battery_wh),
        }

    def limits(self, s: Signals) -> list[Limit]:
        lateral = s.speed**2 * s.curvature
        return [Limit("lateral acceleration", "m/s²", (lateral,), self.max_lateral_accel)]

    def power(self, s: Signals) -> Value:
        force = self.mass * s.accel + self._resistance(s.speed)
        losses = 1 / self.efficiency - self.regen
        # The best motion coasts right on this corner, so a solver needs it well rounded.
        scale = self.mass * self.max_accel + 50 * self._resistance(self.max_speed)
        traction = maths.maximum(force, 0, scale=scale)
        return self.base_power + (self.regen * force + losses * traction) * s.speed

    def _resistance(self, speed: Value) -> Value:
        return self.mass * GRAVITY * self.rolling + AIR_DENSITY / 2 * self.drag_area * speed**2

    def ground_speed(self, s: Signals) -> Value:
        return s.speed

    def resource(self) -> Resource:
        return Resource("soc", "charge", 3600 * self.battery_wh, self.min_soc_integral)

    def legs(self) -> CurvedLegs:
        return CurvedLegs(
            speed=self.max_speed,
            turn_radius=self.turn_radius,
            accel=self.max_accel,
            lateral_accel=self.max_lateral_accel,
        )
