"""What reaches the terminal: messages, results and the exit status."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import TextIO

from rich.cells import cell_len

_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class Exit(IntEnum):
    COMPLETE = 0
    FAULT = 1
    BAD_INPUT = 2
    INCOMPLETE = 3
    INTERRUPTED = 130


def show(text: str, stream: TextIO | None = None) -> None:
    """Print text that may hold names from files, whatever the stream can encode."""
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    text = _CONTROL_CODES.sub(" ", text).encode(encoding, "backslashreplace").decode(encoding)
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:  # as after `| head`: the files are still wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def note(text: str) -> None:
    show(text, sys.stderr)


def error(text: str) -> None:
    note(f"error: {text}")


def columns(rows: Iterable[Sequence[str]], alignment: str) -> list[str]:
    """The lines of a table. `alignment` has a < or > for each column."""
    cells = [[" ".join(cell.split()) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, width: int, side: str) -> str:
        space = " " * (width - cell_len(cell))
        return cell + space if side == "<" else space + cell

    return [f"  {'  '.join(map(padded, row, widths, alignment))}".rstrip() for row in cells]
