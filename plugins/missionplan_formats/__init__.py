"""The built-in file formats."""

from missionplan import Format, hookimpl
from missionplan_formats.mission_toml import MissionToml
from missionplan_formats.plan_json import PlanJson
from missionplan_formats.trajectory_csv import TrajectoryCsv


@hookimpl
def missionplan_formats() -> list[type[Format]]:
    return [
        MissionToml,
        PlanJson,
        TrajectoryCsv,
    ]
