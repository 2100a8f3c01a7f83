"""Puts one package in a folder, with whichever installer this machine has."""

from __future__ import annotations

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from missionplan.mission.errors import MissionError

_FROZEN = getattr(sys, "frozen", False)
_LINES_SHOWN = 12


def fetch(what: str, folder: Path) -> None:
    """Install a package without its dependencies."""
    if command := _installer():
        with tempfile.TemporaryDirectory() as scratch:
            _run([*command, "--no-deps", "--target", scratch, what], what)
            shutil.copytree(scratch, folder, dirs_exist_ok=True)  # packages may share a namespace
    elif what.endswith("-none-any.whl") and zipfile.is_zipfile(what):
        shutil.unpack_archive(what, folder, "zip")
    else:
        cure = "Install Python or uv, or give a pure-Python wheel or a .py file."
        raise MissionError(f"there is no pip or uv to fetch {what} with", cure)


def _installer() -> list[str] | None:
    """The environment's pip, or the one inside Python itself, or uv."""
    quiet_pip = ["install", "--no-input", "--disable-pip-version-check", "--no-compile"]
    if _FROZEN:  # this executable is no interpreter, so another fetches packages for its version
        python = shutil.which("python3") or shutil.which("python")
        version = ["--python-version", "{}.{}".format(*sys.version_info)]
    else:
        python, version = sys.executable, []
        if importlib.util.find_spec("pip"):
            return [python, "-m", "pip", *quiet_pip]
    if python and (pip := _bundled_pip()):
        return [python, str(pip / "pip"), *quiet_pip, *version]
    if uv := shutil.which("uv"):
        return [uv, "pip", "install", *(version or ["--python", sys.executable])]
    return None


def _bundled_pip() -> Path | None:
    spec = importlib.util.find_spec("ensurepip")
    folders = [Path(spec.origin).with_name("_bundled")] if spec and spec.origin else []
    folders.append(Path("/usr/share/python-wheels"))  # where Debian and Fedora move it
    return next((wheel for folder in folders for wheel in folder.glob("pip-*.whl")), None)


def _run(command: list[str], what: str) -> None:
    environment = os.environ | {"GIT_TERMINAL_PROMPT": "0", "PIP_REQUIRE_VIRTUALENV": "0"}
    environment["PIP_USER"] = "0"
    if _FROZEN:  # other programs must not load the libraries bundled with this one
        environment["LD_LIBRARY_PATH"] = environment.get("LD_LIBRARY_PATH_ORIG", "")
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=environment,
        text=True,
        errors="replace",
    )
    if done.returncode:
        said = "\n  ".join(done.stdout.strip().splitlines()[-_LINES_SHOWN:])
        raise MissionError(f"{what} could not be installed", f"The installer said:\n  {said}")
