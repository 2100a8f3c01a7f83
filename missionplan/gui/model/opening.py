"""Turns files into what the editor holds. A mission that cannot be planned yet still opens."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from missionplan.files import load_plan, read_draft
from missionplan.files.disk import blaming, read_source, resolve
from missionplan.files.draft import Draft
from missionplan.files.examples import examples
from missionplan.gui.model.document import Keys, items, with_keys
from missionplan.gui.model.session import Result
from missionplan.mission.errors import MissionError
from missionplan.mission.fields import Table, parameter
from missionplan.mission.schema import Mission
from missionplan.registry import Registry
from missionplan.verify import verify_plan

MISSION_ENDING = ".toml"


class Import(Table):
    """Fences, home points and waypoints keep their roles. Say what other shapes are."""

    into: Literal["this mission", "a new mission"] = parameter(
        "Where the files' content goes", default="this mission"
    )
    shapes_are: Literal["targets", "zones", "the fence"] = parameter(
        "The role of shapes whose role the file does not tell", default="targets"
    )
    radius: float | None = parameter(
        "For targets that have no size", "m", default=None, ge=0, title="Radius of points"
    )
    encoding: str | None = parameter("Of text that is not UTF-8, such as cp1251", default=None)


@dataclass(frozen=True)
class Opened:
    """`path` is the mission file to save to. Without one, `is_new` means that work may be lost."""

    data: Keys
    path: Path | None = None
    result: Result | None = None
    notes: Sequence[str] = ()
    is_new: bool = False


def is_native(path: Path) -> bool:
    """Whether a file is a whole mission or a plan, and not material for one."""
    return path.suffix.lower() == MISSION_ENDING or _is_plan(path)


def open_files(paths: Sequence[str | Path], blank: Keys, registry: Registry) -> Opened:
    """One mission or plan file as it is; anything else merged into a new mission."""
    files = [resolve(path) for path in paths]
    if len(files) == 1 and _is_plan(files[0]):
        return _open_plan(files[0], registry)
    draft = read_draft(*files, registry=registry)
    data, notes = _checked(draft, blank), draft.notes
    if len(files) > 1 or not is_native(files[0]):
        return Opened({"name": files[0].stem} | data, notes=notes, is_new=True)
    is_example = files[0] in examples().values()
    return Opened(data, None if is_example else files[0].absolute(), notes=notes)


def import_files(
    paths: Sequence[Path], how: Import, options: dict[str, Any], data: Keys, registry: Registry
) -> Opened:
    """The mission `data` with some files merged in. `options` are the formats' own."""
    if next(items(data), None) is None:
        data = with_keys(data, {"coordinates": None})
    if how.shapes_are == "the fence" and len(paths) > 1:
        raise MissionError("a mission has one fence", "Import one file as the fence.")
    draft = read_draft(
        data,
        *(paths if how.shapes_are == "targets" else ()),
        zones=paths if how.shapes_are == "zones" else (),
        fence=paths[0] if how.shapes_are == "the fence" else None,
        encoding=how.encoding,
        options=options,
        registry=registry,
    )
    if how.radius:
        added = draft.table.get("target", [])[len(data.get("target", ())) :]
        Draft({"target": added}).widen_points(how.radius)
    return Opened(_checked(draft, data), notes=draft.notes, is_new=True)


def _checked(draft: Draft, blank: Keys) -> Keys:
    try:
        return Mission.from_dict({"vehicle": blank["vehicle"]} | draft.table).to_dict()
    except MissionError as error:
        raise draft.locate(error) from None


def _is_plan(path: Path) -> bool:
    try:
        content = read_source(path).json if path.suffix.lower() == ".json" else None
    except MissionError:
        return False
    return isinstance(content, dict) and {"status", "mission"} <= content.keys()


def _open_plan(path: Path, registry: Registry) -> Opened:
    """A plan is shown only if it passes the check anew."""
    plan = load_plan(path)
    data = plan.mission.to_dict()
    with blaming(path):
        faults = () if plan.status == "none" else verify_plan(plan, registry=registry).faults
    if faults:
        note = f"The plan in {path.name} fails the check, so only its mission was opened."
        return Opened(data, notes=[note, *map(str, faults)])
    return Opened(data, result=Result.of(plan, registry))
