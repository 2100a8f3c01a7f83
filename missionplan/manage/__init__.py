"""Installs, removes, switches and starts plugins, for the command line and the app alike.

Each function raises `MissionError` with a cure, and leaves `registry.installed()` up to date.
"""

from missionplan.manage.changes import disable, enable, find, remove
from missionplan.manage.checking import check
from missionplan.manage.installing import WARNING, install
from missionplan.manage.scaffold import SCAFFOLDS, new

__all__ = ["SCAFFOLDS", "WARNING", "check", "disable", "enable", "find", "install", "new", "remove"]
