"""The built-in vehicles."""

from missionplan import Vehicle, hookimpl
from missionplan_vehicles.double_integrator import DoubleIntegrator
from missionplan_vehicles.dubins import Dubins
from missionplan_vehicles.ev import ElectricVehicle
from missionplan_vehicles.point import Point
from missionplan_vehicles.uav_camera import CameraDrone


@hookimpl
def missionplan_vehicles() -> list[type[Vehicle]]:
    return [DoubleIntegrator, Point, Dubins, CameraDrone, ElectricVehicle]
