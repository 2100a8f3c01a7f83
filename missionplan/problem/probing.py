"""Learns what a vehicle without a leg model can do, by trying its equations."""

from __future__ import annotations

import numpy as np

from missionplan.interfaces.legs import StraightLegs
from missionplan.interfaces.vehicle import Signals, Vehicle
from missionplan.mission import geometry
from missionplan.mission.schema import Mission

TRIALS = 4096


def allowed_signals(vehicle: Vehicle, place: np.ndarray) -> dict[str, np.ndarray]:
    """Random states and controls at one place, all within the vehicle's limits."""
    random = np.random.default_rng(0)
    columns = {}
    for signal in (*vehicle.states(), *vehicle.controls()):
        size = np.pi if signal.angle else signal.size
        columns[signal.name] = random.uniform(
            max(signal.low, -size), min(signal.high, size), TRIALS
        )
    columns |= {name: np.full(TRIALS, v) for name, v in zip("xyt", (*place, 0.0), strict=True)}
    allowed = np.ones(TRIALS, bool)
    for limit in vehicle.limits(Signals(**columns)):
        allowed &= sum(part**2 for part in limit.vector) <= limit.most**2
    return {name: column[allowed] if allowed.any() else column for name, column in columns.items()}


def assumed_legs(vehicle: Vehicle, mission: Mission) -> StraightLegs:
    """Straight legs, at about the best speed that the vehicle makes where the mission begins."""
    place = np.array(mission.start.at) if mission.start else geometry.anchor(mission.targets[0])
    rates = vehicle.dynamics(Signals(**allowed_signals(vehicle, place)))
    return StraightLegs(speed=float(np.quantile(np.hypot(rates["x"], rates["y"]), 0.9)) or 1.0)
