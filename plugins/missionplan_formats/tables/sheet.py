"""Finds the table in a spreadsheet's text: its separator, its header and its rows."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from missionplan import MissionError, Source
from missionplan_formats.places import attributes, values
from missionplan_formats.places.harvest import listed
from missionplan_formats.places.lines import require_few_lines

_SEPARATORS = ",;\t| "  # the space last, since a title may read "Sites by lat and lon"
_LINES_ABOVE_HEADER = 100
_MOST_COLUMNS = 1000
_POSITION_WORDS = {
    word: meaning
    for meaning, words in {
        "latitude": "lat latitude latitud latitudine breite breitengrad",
        "longitude": "lon long lng longitude longitud longitudine lange laenge langengrad",
        "latitude side": "ns latref latdir latituderef lathemisphere",
        "longitude side": "ew lonref londir longituderef lonhemisphere",
        "x": "x easting east xcoord xcoordinate",
        "y": "y northing north ycoord ycoordinate",
        "wkt": "wkt geometry geom thegeom wktgeom",
        "pair": "latlon latlong latlng latitudelongitude coordinates coords gps",
    }.items()
    for word in words.split()
}
_QUALIFIERS = re.compile(
    "^(site|target|point|waypoint|wp|gps|geo|decimal|cent(re|er)|location|position|pos)"
    "|(wgs84|decimal|dec|degrees|deg|dd)+$"
)
_POSITION_UNITS = {*values.LENGTH, "deg", "degrees", "°", "°n", "°s", "°e", "°w", "dd", "dms"}
_POSITIONS = (("wkt",), ("latitude", "longitude"), ("x", "y"), ("pair",))


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """`position` has the index of each column that says where a row lies, by its meaning."""

    separator: str
    header: list[str]
    position: dict[str, int]
    rows: Iterator[Row]


def find_sheet(text: str) -> Sheet:
    """The table under the first row that names the columns of a position."""
    require_few_lines(text)
    head = "\n".join(text[:200_000].split("\n")[:_LINES_ABOVE_HEADER])
    for separator in _SEPARATORS:
        for number, line in enumerate(head.split("\n")):
            try:
                header = next(_rows(line, separator, number), Row(0, [])).cells
            except MissionError:
                continue
            if position := _position_columns(header, number + 1):
                rest = "".join(text.split("\n", number + 1)[number + 1 :])
                return _with_units(
                    Sheet(separator, header, position, _rows(rest, separator, number + 1))
                )
    first = next((line.strip() for line in head.split("\n") if line.strip()), "")
    raise MissionError(
        f"no row names the columns of a position; the first is {values.quoted(first)}"
        if first
        else "the file is empty",
        "Head the columns latitude and longitude, or x and y for metres.",
    )


def _rows(text: str, separator: str, lines_above: int) -> Iterator[Row]:
    csv.field_size_limit(Source.MAX_BYTES)  # a cell may hold a whole polygon
    padded = re.compile(f'(?<=") +(?={re.escape(separator)}|$)', re.M)
    lines = io.StringIO(text if separator == " " else padded.sub("", text))
    # Strict, or one unclosed quotation mark would swallow the rows below it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = lines_above + 1
    try:
        for cells in reader:
            while cells and not cells[-1].strip():
                cells.pop()
            if len(cells) > _MOST_COLUMNS:
                raise csv.Error(f"it has more than {_MOST_COLUMNS:,} cells")
            if cells:
                yield Row(line, [cell.strip() for cell in cells])
            line = lines_above + reader.line_num + 1
    except csv.Error as error:
        problem = f"the row cannot be split into cells ({error})"
        cure = "Check its quotation marks, or save the sheet again."
        raise MissionError(problem, cure, line=line) from None


def _meaning(column: str) -> str | None:
    word = attributes.heading(column).word
    return _POSITION_WORDS.get(word) or _POSITION_WORDS.get(_QUALIFIERS.sub("", word))


def _position_columns(header: list[str], line: int) -> dict[str, int]:
    meanings = [_meaning(cell) for cell in header]
    for needed in _POSITIONS:
        if set(needed) <= set(meanings) and (len(header) > 1 or needed == ("wkt",)):
            sides = ("latitude side", "longitude side") if "latitude" in needed else ()
            wanted = {*needed, *sides}
            for meaning in wanted:
                if meanings.count(meaning) > 1:
                    twins = [cell for cell, m in zip(header, meanings, strict=True) if m == meaning]
                    problem = f"the columns {listed(twins)} all give the {meaning}"
                    raise MissionError(problem, "Keep one, or rename the others.", line=line)
            return {m: index for index, m in enumerate(meanings) if m and m in wanted}
    return {}


def _with_units(sheet: Sheet) -> Sheet:
    """Move a row of units, where one follows the header, into the header."""
    first = next(sheet.rows, None)
    if first is None:
        return sheet
    cells = first.cells + [""] * len(sheet.header)
    units = [values.plain(cell).strip("()[]-") for cell in cells]
    if not all(cells[i] and units[i] in _POSITION_UNITS for i in sheet.position.values()):
        return replace(sheet, rows=itertools.chain([first], sheet.rows))
    header = [
        f"{name} ({unit})" if unit and not attributes.heading(name).unit else name
        for name, unit in zip(sheet.header, units, strict=False)
    ]
    return replace(sheet, header=header)
