"""Plan which places a vehicle visits, in what order, and exactly how it moves.

The names exported here are the public API; everything else may change.
"""

from missionplan.algebra import maths
from missionplan.algebra.expression import Value
from missionplan.algebra.program import Program
from missionplan.hookspecs import hookimpl
from missionplan.interfaces.formats import Format
from missionplan.interfaces.goal import Cost, Goal, Variant
from missionplan.interfaces.legs import CurvedLegs, InertialLegs, LegModel, Sketch, StraightLegs
from missionplan.interfaces.solver import Solution, Solver
from missionplan.interfaces.vehicle import Limit, Resource, Signal, Signals, Vehicle
from missionplan.mission.errors import MissionError
from missionplan.mission.fields import parameter
from missionplan.mission.plan import Plan, Progress
from missionplan.mission.schema import Mission
from missionplan.planner import plan
from missionplan.registry import Registry

__all__ = [
    "Cost",
    "CurvedLegs",
    "Format",
    "Goal",
    "InertialLegs",
    "LegModel",
    "Limit",
    "Mission",
    "MissionError",
    "Plan",
    "Program",
    "Progress",
    "Registry",
    "Resource",
    "Signal",
    "Signals",
    "Sketch",
    "Solution",
    "Solver",
    "StraightLegs",
    "Value",
    "Variant",
    "Vehicle",
    "hookimpl",
    "maths",
    "parameter",
    "plan",
]
