"""A mission with its plugins resolved: the solver-free description that all stages share."""

from missionplan.problem.assembly import assemble
from missionplan.problem.description import Budget, Problem

__all__ = ["Budget", "Problem", "assemble"]
