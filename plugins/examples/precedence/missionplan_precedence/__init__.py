"""A variant that adds a rule to the tour."""

from collections.abc import Mapping
from typing import Any, ClassVar

from missionplan import Goal, Mission, Variant, hookimpl, parameter

MISSIONPLAN_API = 1


class Precedence(Variant):
    """Serve every target in the least time, some of them before others."""

    name: ClassVar[str] = "precedence"
    example: ClassVar[Mapping[str, Any]] = {"variant": {"before": [["B", "A"], ["B", "C"]]}}

    before: tuple[tuple[str, str], ...] = parameter(
        "Pairs of targets' names; the first of each is served first", default=()
    )

    def goal(self, mission: Mission) -> Goal:
        return Goal(cost="time", precedence=self.before)


@hookimpl
def missionplan_variants() -> list[type[Variant]]:
    return [Precedence]
