"""A variant for missionplan."""

from typing import ClassVar

from missionplan import Goal, Mission, Variant, hookimpl, parameter

MISSIONPLAN_API = 1


class MyPlugin(Variant):
    """Serve every target in the least time, the urgent ones before all others."""

    name: ClassVar[str] = "my_plugin"

    urgent_score: float = parameter("Least score of an urgent target", default=2.0, ge=0)

    def goal(self, mission: Mission) -> Goal:
        urgent = [target.name for target in mission.targets if target.score >= self.urgent_score]
        others = [target.name for target in mission.targets if target.name not in urgent]
        return Goal(cost="time", precedence=tuple((a, b) for a in urgent for b in others))


@hookimpl
def missionplan_variants() -> list[type[Variant]]:
    return [MyPlugin]
