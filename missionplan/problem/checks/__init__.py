"""Refuses missions that make no sense. One that merely cannot be met is the planner's to explain."""

from missionplan.problem.checks.keys import check_keys
from missionplan.problem.checks.layout import check_layout
from missionplan.problem.checks.purpose import check_purpose

__all__ = ["check_keys", "check_layout", "check_purpose"]
