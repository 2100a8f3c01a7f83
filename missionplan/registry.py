"""Finds plugins and looks them up by name."""

from __future__ import annotations

from functools import cache
from typing import Any, Literal

import pluggy

from missionplan import hookspecs
from missionplan.mission.errors import KeyPath, MissionError, suggestion

Kind = Literal["vehicle", "variant", "cost", "solver", "format"]


class Registry:
    """The installed plugins, and any `extra` modules or objects that implement hooks."""

    def __init__(self, *extra: object) -> None:
        self._manager = pluggy.PluginManager("missionplan")
        self._manager.add_hookspecs(hookspecs)
        self._manager.load_setuptools_entrypoints("missionplan")
        for plugin in extra:
            self._manager.register(plugin)

    def all(self, kind: Kind) -> dict[str, Any]:
        """The classes of one kind, by name."""
        offers = getattr(self._manager.hook, f"missionplan_{kind}s")()
        return {offered.name: offered for offer in reversed(offers) for offered in offer}

    def get(self, kind: Kind, name: str, key: KeyPath = ()) -> Any:
        """The class of that kind and name. `key` is where a mission asked for it."""
        known = self.all(kind)
        if name not in known:
            raise MissionError(f"no {kind} '{name}' is installed", suggestion(name, known), key)
        return known[name]


@cache
def installed() -> Registry:
    """The registry used where none is given."""
    return Registry()
