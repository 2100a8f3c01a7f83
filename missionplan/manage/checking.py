"""Runs the conformance kit on an installed plugin."""

from __future__ import annotations

from collections.abc import Iterator

from missionplan.manage.changes import find
from missionplan.mission.errors import MissionError
from missionplan.registry import PluginError
from missionplan.registry.offers import described
from missionplan.testing import conformance


def check(name: str) -> Iterator[tuple[str, str]]:
    """Each check's title as it ends, with its fault, or "" if it passed."""
    info = find(name)
    if not info.enabled:
        cure = f"Switch it on with: missionplan plugins enable {info.name}"
        raise MissionError(f"the plugin '{info.name}' is disabled", cure)
    yield "loading", info.fault and f"it {info.fault}"
    for test in () if info.fault else conformance(info.found.load()):
        try:
            test()
        except (AssertionError, MissionError, PluginError) as error:
            yield test.name, str(error) or described(error, info.found.module)
        except Exception as error:
            notes = getattr(error, "__notes__", [])
            yield test.name, ". ".join([described(error, info.found.module), *notes])
        else:
            yield test.name, ""
