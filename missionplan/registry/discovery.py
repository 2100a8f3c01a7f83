"""Lists the plugins that are there, without running any."""

from __future__ import annotations

import importlib
import importlib.util
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Literal

from missionplan.registry import home
from missionplan.registry.offers import PluginError

APP = "missionplan"

Origin = Literal["built in", "environment", "user folder", "given"]


@dataclass(frozen=True)
class Found:
    """A plugin that has not been loaded yet.

    `module` is its top-level module, `package` its distribution or file name, and `place` what
    is to be deleted to remove it from the user's folder.
    """

    name: str
    module: str
    origin: Origin
    load: Callable[[], object] = field(repr=False, compare=False)
    package: str = ""
    version: str = ""
    place: Path | None = None


def discover() -> list[Found]:
    """The built-in plugins, then the environment's, then those in the user's folder."""
    home.put_on_path()
    everything = sorted(_packaged(home.app_path()), key=lambda found: found.origin != "built in")
    for place in (*home.packages(), *home.files()):
        everything += found_at(place)
    named: dict[str, Found] = {}
    for found in everything:
        if found.name not in named:
            named[found.name] = found
        elif named[found.name].package != found.package:
            named[found.package] = replace(found, name=found.package)
    return list(named.values())


def found_at(place: Path) -> list[Found]:
    """The plugins in one file or package folder."""
    if place.is_dir():
        return list(_packaged([str(place)], place))
    load = partial(_import_file, place)
    return [Found(place.stem, place.stem, "user folder", load, place.name, place=place)]


def given(plugin: object) -> Found:
    module = getattr(plugin, "__module__", None) or getattr(plugin, "__name__", "")
    name = getattr(plugin, "__name__", type(plugin).__name__)
    return Found(name, module.partition(".")[0], "given", lambda: plugin)


def _packaged(path: list[str], place: Path | None = None) -> Iterator[Found]:
    for distribution in metadata.distributions(path=path):
        try:
            entries = distribution.entry_points.select(group=APP)
        except (TypeError, ValueError):  # some package's damaged metadata
            continue
        for entry in entries:
            name, version = distribution.name, distribution.version
            origin: Origin = (
                "user folder" if place else "built in" if name == APP else "environment"
            )
            load = entry.load if name == APP else partial(_load_entry, entry, distribution)
            module = entry.value.partition(":")[0].partition(".")[0].strip()
            yield Found(entry.name, module, origin, load, name, version, place)


def _load_entry(entry: metadata.EntryPoint, distribution: metadata.Distribution) -> object:
    from packaging.requirements import Requirement  # slow to import, and only third parties need it

    version = metadata.version(APP)
    for need in map(Requirement, distribution.requires or ()):
        applies = need.name.lower() == APP and (not need.marker or need.marker.evaluate())
        if applies and not need.specifier.contains(version, prereleases=True):
            raise PluginError(f"needs {APP}{need.specifier}, and this is {version}")
    return entry.load()


def _import_file(path: Path) -> object:
    """Import by name, because that is how a worker process will find the plugin's classes."""
    spec = None if "." in path.stem else importlib.util.find_spec(path.stem)
    if spec is None or spec.origin != str(path):
        raise PluginError(f"cannot be imported as '{path.stem}': give {path.name} another name")
    return importlib.import_module(path.stem)
