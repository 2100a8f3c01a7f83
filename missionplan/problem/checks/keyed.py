"""Errors about one place of a mission, which name that place."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, NoReturn, TypeVar

from missionplan.mission.errors import KeyPath, MissionError
from missionplan.mission.schema import REGION_LISTS, End, Mission, Region, Start
from missionplan.mission.validation import subject

Place = TypeVar("Place", bound=Region | Start | End, covariant=True)


@dataclass(frozen=True)
class Keyed(Generic[Place]):
    """A place, and its key in the mission."""

    key: KeyPath
    place: Place

    def refuse(self, name: str, problem: str, cure: str) -> NoReturn:
        """`name` is the key whose line is to blame."""
        about = subject(self.key, getattr(self.place, "name", ""))
        raise MissionError(about + problem, cure, (*self.key, name))

    def given(self, *names: str) -> list[str]:
        """Those of some keys that are not at their defaults."""
        fields = type(self.place).model_fields
        return [name for name in names if getattr(self.place, name) != fields[name].default]


def regions_of(mission: Mission) -> Iterator[Keyed[Region]]:
    if mission.fence:
        yield Keyed(("fence",), mission.fence)
    for kind, attribute in REGION_LISTS.items():
        for index, region in enumerate(getattr(mission, attribute)):
            yield Keyed((kind, index), region)
