"""A cost for missionplan."""

from typing import ClassVar

from missionplan import Cost, Signals, Value, Vehicle, hookimpl, parameter

MISSIONPLAN_API = 1


class MyPlugin(Cost):
    """Time, which counts for more the farther the vehicle is from the origin."""

    name: ClassVar[str] = "my_plugin"
    unit: ClassVar[str] = "s"

    reach: float = parameter("Distance at which time counts double", "m", default=50.0, gt=0)

    def rate(self, vehicle: Vehicle, s: Signals) -> Value:
        return 1 + (s.x**2 + s.y**2) / self.reach**2


@hookimpl
def missionplan_costs() -> list[type[Cost]]:
    return [MyPlugin]
