"""Finds the line of a key in a TOML file, which no parser keeps."""

import re
import tomllib
from typing import Any

_STRINGS = (r'"""(?:\\.|[^\\])*?"{3,5}', r"'''.*?'{3,5}", r'"(?:\\.|[^"\\])*"', r"'[^']*'")
_TOKEN = re.compile("|".join([*_STRINGS, r"#[^\n]*", r"[\[\]{}\n]"]), re.DOTALL)


def line_of(text: str, key: tuple[str | int, ...]) -> int | None:
    """The line that gives `key`, or else the innermost table round it that the file has."""
    best, depth = None, 0
    table: tuple[str | int, ...] = ()
    counts: dict[tuple[str | int, ...], int] = {}
    for number, statement in statements(text):
        path = path_of(statement)
        if statement.lstrip().startswith("["):
            if statement.lstrip().startswith("[["):
                counts[path] = counts.get(path, -1) + 1
            table = path = (path[0], counts[path[:1]], *path[1:]) if path[:1] in counts else path
        else:
            path = table + path
        shared = sum(path[:length] == key[:length] for length in range(1, len(key) + 1))
        if shared > depth:
            best, depth = number, shared
    return best


def statements(text: str) -> list[tuple[int, str]]:
    """Each header, assignment, comment or empty line of a valid file, with its line number."""
    found, depth, begin, number = [], 0, 0, 1
    for token in _TOKEN.finditer(f"{text}\n"):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if token[0] == "\n" and depth == 0:
            statement = text[begin : token.start()]
            found.append((number, statement))
            begin, number = token.end(), number + statement.count("\n") + 1
    return found


def path_of(statement: str) -> tuple[str | int, ...]:
    """The dotted key that one statement gives; none for a comment."""
    path: tuple[str | int, ...] = ()
    parsed: Any = tomllib.loads(statement)
    while isinstance(parsed, dict) and len(parsed) == 1:
        ((name, parsed),) = parsed.items()
        path = (*path, name)
    return path
