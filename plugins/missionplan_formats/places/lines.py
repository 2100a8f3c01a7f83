"""Walks through a text format's lines."""

import re
from collections.abc import Iterator

from missionplan_formats.places.harvest import require_few_vertices


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that is neither blank nor a # comment, stripped, with its number."""
    require_few_vertices(text.count("\n"))
    for number, line in enumerate(text.split("\n"), 1):
        if not re.match(r"\s*(#|$)", line):
            yield number, line.strip()
