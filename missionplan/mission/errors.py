"""The one error that bad input raises."""

from __future__ import annotations

import difflib
from collections.abc import Iterable

KeyPath = tuple[str | int, ...]


class MissionError(ValueError):
    """Bad input: what is wrong, where, and the cure.

    `key` is the path to the value in the mission, such as `("target", 2, "radius")`. Whoever
    knows the file fills in `file` and `line`.
    """

    def __init__(
        self,
        problem: str,
        cure: str = "",
        key: KeyPath = (),
        file: str | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(problem, cure, key, file, line)
        self.problem, self.cure, self.key, self.file, self.line = problem, cure, key, file, line

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"line {self.line}" if self.line else ""]))
        text = f"{self.problem.rstrip('.')}. {self.cure}".strip()
        return f"{place}: {text}" if place else text


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A cure that names the valid choice nearest to a wrong one."""
    valid = sorted(choices)
    nearest = difflib.get_close_matches(word.lower(), valid, n=1, cutoff=0.5)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(valid)}."
