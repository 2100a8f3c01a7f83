"""Fetches a package and those of its dependencies that the app lacks.

The installer is never left to follow dependencies: it would fetch second copies of the app's own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from importlib import metadata
from pathlib import Path

from packaging.requirements import InvalidRequirement, Requirement
from packaging.utils import canonicalize_name

from missionplan.manage.installers import fetch
from missionplan.mission.errors import MissionError
from missionplan.registry import home

Distributions = dict[str, metadata.Distribution]


def stage_package(what: str, parent: Path, on_note: Callable[[str], None]) -> Path:
    """Install into a new folder in `parent`, named after the package."""
    if not what or what.startswith("-"):
        raise MissionError(f"'{what}' is no package", "Give a name, folder, wheel or git URL.")
    folder, app = parent / "new", _distributions(home.app_path())
    on_note(f"Fetching {what}")
    fetch(str(Path(what).absolute()) if Path(what).exists() else what, folder)
    if len(staged := _distributions([folder])) != 1:
        raise MissionError(f"{what} is not one package", "Give a name, folder, wheel or git URL.")
    (name,) = staged
    if name in app:
        cure = "Upgrade or uninstall it with the tool that installed it."
        raise MissionError(f"{name} is already part of the app's environment", cure)
    neighbours = _distributions(path for path in home.packages() if path.name != name)

    pending, seen = list(_needs(staged[name], _extras(what))), set()
    while pending:
        need = pending.pop(0)
        key = canonicalize_name(need.name)
        if key not in app and key not in staged:
            wanted = _narrowed(need, pending, neighbours)
            on_note(f"Fetching {wanted}")
            fetch(wanted, folder)
            staged = _distributions([folder])
        _require(need, app.get(key) or staged[key], "the app has" if key in app else "also")
        if (key, *need.extras) not in seen and (need.extras or key not in app):
            seen.add((key, *need.extras))
            pending += _needs(app.get(key) or staged[key], need.extras)
    return folder.rename(parent / name)


def _distributions(path: Iterable[str | Path]) -> Distributions:
    found = list(metadata.distributions(path=[str(entry) for entry in path]))
    return {canonicalize_name(each.name): each for each in reversed(found) if each.name}


def _extras(what: str) -> set[str]:
    try:
        return Requirement(f"any[{what.rpartition('[')[2]}").extras
    except InvalidRequirement:
        return set()


def _needs(distribution: metadata.Distribution, extras: set[str]) -> Iterator[Requirement]:
    for need in map(Requirement, distribution.requires or ()):
        if not need.marker or any(need.marker.evaluate({"extra": e}) for e in extras | {""}):
            yield need


def _narrowed(need: Requirement, pending: list[Requirement], neighbours: Distributions) -> str:
    """What to ask for. All plugins share one process, so a library can have only one version."""
    key, versions = canonicalize_name(need.name), need.specifier
    if key in neighbours:
        _require(need, neighbours[key], "another plugin has")
        versions &= f"=={neighbours[key].version}"
    for other in pending:
        if canonicalize_name(other.name) == key:
            versions &= other.specifier
    return f"{key} @ {need.url}" if need.url else f"{key}{versions}"


def _require(need: Requirement, present: metadata.Distribution, holder: str) -> None:
    if not need.specifier.contains(present.version, prereleases=True):
        problem = f"the plugin needs {need.name}{need.specifier}, and {holder} {present.version}"
        raise MissionError(problem, "Nothing was installed. Look for a version of it that fits.")
