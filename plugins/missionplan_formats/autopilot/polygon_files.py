"""Mission Planner's .poly and .fen files, which list latitudes and longitudes."""

from __future__ import annotations

import re
from typing import ClassVar

from missionplan import Format, Fragment, MissionError, Source
from missionplan_formats.places import values
from missionplan_formats.places.harvest import Harvest, blaming
from missionplan_formats.places.lines import numbered_lines
from missionplan_formats.places.outlines import Position


class PolygonFile(Format):
    """One polygon, whose role the user gives."""

    name: ClassVar[str] = "poly"
    endings: ClassVar[tuple[str, ...]] = (".poly", ".txt")

    def recognises(self, source: Source) -> bool:
        return _closes_at(source, 0)

    def read(self, source: Source) -> Fragment:
        harvest = Harvest(source)
        harvest.polygon([_positions(source)], {})
        return harvest.fragment()


class FenceFile(Format):
    """A return point and then the fence, as MAVProxy writes them too."""

    name: ClassVar[str] = "fen"
    endings: ClassVar[tuple[str, ...]] = (".fen", ".txt")

    def recognises(self, source: Source) -> bool:
        return _closes_at(source, 1)

    def read(self, source: Source) -> Fragment:
        harvest, positions = Harvest(source), _positions(source)
        has_return_point = positions[:1] != positions[-1:] or positions[1:2] == positions[-1:]
        harvest.skipped["return point"] += has_return_point
        harvest.polygon([positions[has_return_point:]], {"role": "fence"})
        return harvest.fragment()


def _closes_at(source: Source, index: int) -> bool:
    """The two layouts differ only in which position the last one repeats."""
    positions = _positions(source)
    return len(positions) > 3 + index and positions[index] == positions[-1]


def _positions(source: Source) -> list[Position]:
    positions = []
    for number, line in numbered_lines(source.text):
        # A comma between two digits is a decimal one, unless nothing else parts the numbers.
        words = re.split(r",?\s+|;\s*", line, maxsplit=3)
        words = line.split(",", 3) if len(words) == 1 else [w.replace(",", ".") for w in words]
        with blaming(number):
            if len(words) != 2:
                cure = "Give a latitude and a longitude on each line."
                raise MissionError(f"the line reads {values.quoted(line)}", cure)
            positions.append(values.latlon(*words))
    return positions
