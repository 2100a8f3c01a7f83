"""Installs the system packages that are missing for `venv` or for `qt`. The Makefile runs it."""

import ctypes
import importlib.util
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
QT_REQUIREMENTS = Path(__file__).parent.parent / "missionplan" / "gui" / "requirements.py"


def missing_for_venv() -> "list[str]":
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("missionplan needs Python 3.11 or newer. Name one with: make PYTHON=python3.11")
    return [] if importlib.util.find_spec("ensurepip") else [f"python3.{sys.version_info[1]}-venv"]


def missing_for_qt() -> "list[str]":
    if sys.platform != "linux":
        return []
    needs = runpy.run_path(str(QT_REQUIREMENTS))
    packages = [] if any(Path("/usr/share/fonts").rglob("*.[to]tf")) else ["fonts-dejavu-core"]
    for library, package in {**needs["FOR_QT"], **needs["FOR_X11"]}.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            packages.append(package)
    return packages


def install(packages: "list[str]") -> None:
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    if not all(map(shutil.which, ["apt-get", *sudo])):
        sys.exit(f"Install these Debian packages, or your system's like: {' '.join(packages)}")
    print(f"Installing system packages: {' '.join(packages)}", flush=True)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "--yes"]
    subprocess.call([*apt, "update"])  # one dead source need not stop the install
    sys.exit(subprocess.call([*apt, "install", "--no-install-recommends", *packages]))


if __name__ == "__main__":
    if missing := {"venv": missing_for_venv, "qt": missing_for_qt}[sys.argv[1]]():
        install(missing)
