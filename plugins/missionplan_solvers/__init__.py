"""The built-in solvers. Each loads its library only when it first solves."""

from missionplan import Solver, hookimpl
from missionplan_solvers.casadi_solver import Casadi
from missionplan_solvers.gekko_solver import Gekko


@hookimpl
def missionplan_solvers() -> list[type[Solver]]:
    return [Gekko, Casadi]
