"""Checks that put a plugin to work."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from missionplan.algebra import maths
from missionplan.algebra.program import ProgramBuilder
from missionplan.interfaces.formats import Export
from missionplan.interfaces.source import Source
from missionplan.mission.errors import MissionError
from missionplan.mission.plan import Plan
from missionplan.planner import DEFAULT_SOLVER
from missionplan.testing.first_plan import first_solved_plan
from missionplan.testing.subject import Subject, require
from missionplan.verify import verify_plan

_RUBBISH = (b"", b"\x00\xff\xfe" * 40, b"{[<", b"a,b\n1\n", b"[]", b"{}", b"<a/>")


def small_mission(subject: Subject) -> None:
    """A small mission is planned in full, and the plan passes the independent check."""
    result = _planned(subject)
    faults = verify_plan(result, registry=subject.registry).faults
    require(not faults, f"its plan fails the check: {'; '.join(map(str, faults))}")


def optimum(subject: Subject) -> None:
    """The solver finds the lowest point of a circle's arc, with a bound and a fixed variable."""
    builder = ProgramBuilder()
    x, y = builder.unknowns(0.9, -2, 2), builder.unknowns(0.1)
    radius = builder.unknowns(1.0, 1.0, 1.0)
    builder.minimise(maths.exp(y))
    builder.require_zero(x**2 + y**2 - radius**2)
    builder.require_nonnegative(x - 0.6)
    solution = subject.plugin.solve(builder.finished())
    require(solution.engine, "its solution does not name the engine that ran")
    right = solution.point is not None and np.allclose(solution.point, [0.6, -0.8, 1], atol=1e-3)
    require(right, f"it finds {solution.point}, and the optimum is [0.6, -0.8, 1]")


def files(subject: Subject) -> None:
    """The format writes a plan or says why not, and meets rubbish with a `MissionError`."""
    offered, format_ = subject.offered, subject.plugin
    for ending in offered.endings:
        require(ending.startswith(".") and ending == ending.lower(), f"write {ending} like '.csv'")
    written = []
    with suppress(MissionError):
        if offered.supports("write_mission"):
            written.append(format_.write_mission(subject.mission, None))
        if offered.supports("write"):
            format_.check(subject.mission)
            written.append(format_.write(_planned(subject)))
    for export in written:
        require(isinstance(export, Export) and export.data, "it must write an Export with data")
        require(isinstance(export.data, bytes), "an Export's data must be bytes")
    if offered.supports("read"):
        halves = [export.data[: len(export.data) // 2] for export in written]
        for data in (*_RUBBISH, *halves):
            for method in (format_.recognises, format_.read):
                with suppress(MissionError):
                    method(Source(f"damaged{offered.endings[0]}", data))


def _planned(subject: Subject) -> Plan:
    solver = subject.table if subject.kind == "solver" else DEFAULT_SOLVER
    mission, registry = subject.mission, subject.registry
    if (key := repr((mission, solver))) not in subject.plans:
        subject.plans[key] = first_solved_plan(mission, solver=solver, registry=registry)
    result = subject.plans[key]
    reasons = "; ".join(f"{skipped.target}: {skipped.reason}" for skipped in result.skipped)
    cure = "If the mission does not suit the plugin, give it an `example`."
    require(result.status == "complete" and result.visits, f"no full plan. {reasons} {cure}")
    return result
