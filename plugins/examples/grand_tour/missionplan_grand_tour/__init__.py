"""The grand tour: flybys of a planet's moons, for the most science within a tank of propellant."""

from missionplan import Cost, Vehicle, hookimpl
from missionplan_grand_tour.spacecraft import Propellant, Spacecraft

MISSIONPLAN_API = 1


@hookimpl
def missionplan_vehicles() -> list[type[Vehicle]]:
    return [Spacecraft]


@hookimpl
def missionplan_costs() -> list[type[Cost]]:
    return [Propellant]
