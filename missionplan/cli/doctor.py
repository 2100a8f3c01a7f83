"""`missionplan doctor`."""

from __future__ import annotations

import argparse
import platform
import sys
import time
from collections.abc import Iterator, Sequence
from importlib import metadata

from packaging.requirements import Requirement

from missionplan.cli import plugins, terminal
from missionplan.cli.progress import reporting
from missionplan.cli.terminal import Exit
from missionplan.gui.requirements import obstacle
from missionplan.mission.schema import Mission
from missionplan.planner import DEFAULT_SOLVER
from missionplan.registry import installed
from missionplan.testing.first_plan import first_solved_plan
from missionplan.verify import verify_plan

TINY_MISSION = {
    "vehicle": {"type": "double_integrator", "max_speed": 1.0, "max_accel": 1.0},
    "start": {"at": [0, 0]},
    "target": [{"at": [3, 0], "radius": 0.5}, {"at": [2, 3], "radius": 0.5}],
}


def main(words: Sequence[str]) -> int:
    argparse.ArgumentParser(
        prog="missionplan doctor",
        description="Print versions and plugins, and plan a tiny mission with each solver.",
    ).parse_args(words)
    _section("Versions", terminal.columns(_versions(), "<<"))
    _section("Plugins", plugins.listing())
    window = obstacle() or "It can open a window here."
    _section("Desktop app", [f"  {line}" for line in window.splitlines()])
    terminal.show("Solvers")
    works = {name: _try_solver(name) for name in installed().all("solver")}
    healthy = works.get(DEFAULT_SOLVER, False) and not installed().faults
    terminal.show("\nmissionplan works." if healthy else "\nSomething is wrong; see above.")
    return Exit.COMPLETE if healthy else Exit.FAULT


def _section(title: str, lines: Sequence[str]) -> None:
    terminal.show("\n".join([title, *lines, ""]))


def _versions() -> Iterator[tuple[str, str]]:
    build = " (stand-alone build)" if getattr(sys, "frozen", False) else ""
    yield "missionplan", metadata.version("missionplan") + build
    yield "Python", f"{platform.python_version()} on {platform.platform()}"
    for need in map(Requirement, metadata.requires("missionplan") or ()):
        if need.marker is None:
            try:
                yield need.name, metadata.version(need.name)
            except metadata.PackageNotFoundError:
                yield need.name, "MISSING"


def _try_solver(name: str) -> bool:
    began = time.monotonic()
    try:
        with reporting(None, quiet=not sys.stderr.isatty()) as report:
            result = first_solved_plan(Mission.from_dict(TINY_MISSION), report, solver=name)
    except Exception as error:
        terminal.show(f"  {name}: does not run: {error}")
        return False
    if result.status == "complete" and verify_plan(result).ok and result.solver.startswith(name):
        seconds = time.monotonic() - began
        terminal.show(f"  {name}: runs {result.solver}; a verified plan took {seconds:.1f} s")
        return True
    terminal.show(f"  {name}: solved nothing. {' '.join(s.reason for s in result.skipped[:1])}")
    return False
