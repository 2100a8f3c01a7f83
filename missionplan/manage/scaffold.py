"""Writes a new plugin's package: working code, a mission and tests."""

from __future__ import annotations

import keyword
import re
from pathlib import Path

from missionplan.files.disk import FilePath, blaming
from missionplan.mission.errors import MissionError, suggestion
from missionplan.registry import Kind, installed

SCAFFOLDS: tuple[Kind, ...] = ("vehicle", "variant", "cost")

_TEMPLATES = Path(__file__).with_name("templates")
_ANY_VEHICLE = '[vehicle]\ntype = "double_integrator"\nmax_speed = 2.0\nmax_accel = 1.0'


def new(kind: Kind, name: str, parent: FilePath = ".") -> Path:
    """Write the package as a folder in `parent`, and return that folder."""
    if kind not in SCAFFOLDS:
        raise MissionError(f"there is no template for a {kind}", suggestion(kind, SCAFFOLDS))
    name = name.replace("-", "_")
    if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name) or keyword.iskeyword(name):
        cure = "Use lower-case letters, digits and underscores, such as ice_yacht."
        raise MissionError(f"'{name}' cannot name a plugin", cure)
    if name in installed().all(kind) or any(name == info.name for info in installed().plugins):
        raise MissionError(f"the name '{name}' is taken by an installed plugin", "Choose another.")
    folder = Path(parent, f"missionplan-{name.replace('_', '-')}")
    if folder.exists():
        raise MissionError(f"{folder} exists already", "Choose another name or place.")

    words = {
        "my_plugin": name,
        "my-plugin": name.replace("_", "-"),
        "MyPlugin": name.title().replace("_", "") + kind.title(),
        "my_kind": kind,
        "# other tables\n": "" if kind == "vehicle" else f"\n{_ANY_VEHICLE}\n",
    }
    files = {
        f"missionplan_{name}/__init__.py": f"{kind}.py",
        f"tests/test_{name}.py": "tests.py.txt",
        "pyproject.toml": "pyproject.toml.txt",
        "mission.toml": "mission.toml.txt",
        "README.md": "README.md.txt",
    }
    with blaming(folder):
        for target, template in files.items():
            text = (_TEMPLATES / template).read_text("utf-8")
            (folder / target).parent.mkdir(parents=True, exist_ok=True)
            filled = re.sub("|".join(words), lambda match: words[match[0]], text)
            (folder / target).write_text(filled, "utf-8")
    return folder
