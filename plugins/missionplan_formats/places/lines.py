"""Walks through a text format's lines."""

import re
from collections.abc import Iterator

from missionplan import MissionError

_MOST_LINES = 2**20  # as many as a spreadsheet has rows


def require_few_lines(text: str) -> None:
    if text.count("\n") > _MOST_LINES:
        problem = f"the file has more than {_MOST_LINES:,} lines"
        raise MissionError(problem, "Cut it down to the mission's area.")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that is neither blank nor a # comment, stripped, with its number."""
    require_few_lines(text)
    for number, line in enumerate(text.split("\n"), 1):
        if not re.match(r"\s*(#|$)", line):
            yield number, line.strip()
