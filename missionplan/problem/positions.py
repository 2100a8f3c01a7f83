"""Lays the `Position` parameters of plugins in the plane of a geographic mission."""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel

from missionplan.mission.errors import KeyPath, MissionError
from missionplan.mission.fields import OnTheMap
from missionplan.mission.geo import Projection


def placed(value: Any, plane: Projection | None, key: KeyPath) -> Any:
    """A plugin, or a parameter's value, with every position in it projected."""
    if plane is None:
        return value
    if isinstance(value, OnTheMap):
        if abs(value[0]) > 90 or abs(value[1]) > 360:
            problem = f"[{key[0]}] [{value[0]:g}, {value[1]:g}] is no place on Earth"
            raise MissionError(problem, "Write [latitude, longitude] in degrees.", key)
        return tuple(plane.to_xy(value).tolist())
    if isinstance(value, BaseModel):
        return value.model_copy(update=placed(dict(value), plane, key))
    if isinstance(value, dict):
        return {name: placed(item, plane, (*key, name)) for name, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(placed(item, plane, key) for item in value)
    return value
