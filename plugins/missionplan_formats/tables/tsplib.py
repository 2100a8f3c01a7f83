"""TSPLIB's travelling-salesman instances that have coordinates in two dimensions."""

from __future__ import annotations

import math
import re
from typing import ClassVar

from missionplan import Format, Fragment, MissionError, Source
from missionplan_formats.places import values
from missionplan_formats.places.attributes import clean_name
from missionplan_formats.places.harvest import Harvest, blaming, require_few_places
from missionplan_formats.places.lines import numbered_lines

_METRICS = ("EUC_2D", "CEIL_2D", "ATT", "GEO", "GEOM")
_Section = list[tuple[int, list[str]]]


class Tsplib(Format):
    """The depot, or else the first node, is the start. The vehicle is a point at unit speed."""

    name: ClassVar[str] = "tsplib"
    endings: ClassVar[tuple[str, ...]] = (".tsp", ".txt")

    def recognises(self, source: Source) -> bool:
        return "NODE_COORD_SECTION" in source.text[:10_000].upper()

    def read(self, source: Source) -> Fragment:
        entries, sections = _parts(source.text)
        metric = entries.get("EDGE_WEIGHT_TYPE", "EUC_2D").upper()
        nodes = sections.pop("NODE_COORD_SECTION", [])
        if metric not in _METRICS or not nodes:
            problem = f"its EDGE_WEIGHT_TYPE is {values.quoted(metric)}"
            raise MissionError(
                problem if metric not in _METRICS else "it has no NODE_COORD_SECTION with nodes",
                f"Only instances with coordinates can be read: {', '.join(_METRICS)}.",
            )
        if values.number(entries.get("DIMENSION", len(nodes)), "DIMENSION") != len(nodes):
            problem = f"DIMENSION is {entries['DIMENSION']}, but {len(nodes):,} nodes follow"
            raise MissionError(problem, "Check whether the file was cut short.")
        depots = [words[0] for _, words in sections.pop("DEPOT_SECTION", [])]
        start = next((words for _, words in nodes if words[:1] == depots[:1]), nodes[0][1])
        harvest = Harvest(source, "latlon" if metric.startswith("GEO") else "xy")
        for line, words in nodes:
            with blaming(line):
                role = {"role": "start"} if words is start else {}
                harvest.point(
                    _position(words, metric), {"name": clean_name(words[0])} | role, "node"
                )
        harvest.skipped.update(sections.keys())
        harvest.defaults = {"variant": "tsp", "vehicle": {"type": "point", "max_speed": 1.0}}
        if name := clean_name(entries.get("NAME", "")):
            harvest.defaults["name"] = name
        source.notes.append(f"lengths are true distances, not TSPLIB's rounded {metric} weights")
        return harvest.fragment()


def _parts(text: str) -> tuple[dict[str, str], dict[str, _Section]]:
    entries: dict[str, str] = {}
    sections: dict[str, _Section] = {}
    section: _Section = []
    for number, line in numbered_lines(text):
        keyword = re.fullmatch(r"([A-Za-z][A-Za-z_]+)\s*:?\s*(.*)", line)
        if not keyword:
            section.append((number, line.split()))
            require_few_places(len(section))
        elif keyword[1].upper() == "EOF":
            break
        elif keyword[1].upper().endswith("_SECTION"):
            section = sections.setdefault(keyword[1].upper(), [])
        else:
            entries[keyword[1].upper()] = keyword[2]
    return entries, sections


def _position(words: list[str], metric: str) -> tuple[float, float]:
    if len(words) != 3:
        raise MissionError(f"a node has {len(words)} values", "Give its number, x and y.")
    first, second = (values.number(word, "a coordinate") for word in words[1:])
    if metric == "GEO":
        return values.latlon(_degrees(first), _degrees(second))
    return values.latlon(first, second) if metric == "GEOM" else (first, second)


def _degrees(written: float) -> float:
    """GEO writes 16 degrees and 47 minutes as 16.47."""
    minutes, whole = math.modf(written)
    return round(whole + minutes * 100 / 60, 10)
