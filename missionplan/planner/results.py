"""Writes a trial up as a plan."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import metadata

import numpy as np

from missionplan.mission.geo import projection
from missionplan.mission.plan import Plan, Skipped
from missionplan.planner.trials import Trial
from missionplan.problem import Problem

VERSION = metadata.version("missionplan")


def plan_of(
    problem: Problem, trial: Trial | None, skipped: Iterable[Skipped], solver: str, seed: int
) -> Plan:
    """A tour that lacks a required target and serves no other is no plan."""
    about = {"skipped": tuple(skipped), "seed": seed, "version": VERSION}
    if trial is None or (trial.merit.lacking and not trial.report.served):
        return Plan(problem.source, "none", **about)  # type: ignore[arg-type]
    report, trajectory = trial.report, dict(trial.route.trajectory)
    if plane := projection(problem.source):
        latlon = plane.to_latlon(np.c_[trajectory["x"], trajectory["y"]])
        trajectory["lat"], trajectory["lon"] = latlon.T
    return Plan(
        problem.source,
        "partial" if trial.merit.lacking else "complete",
        report.cost,
        report.totals,
        report.visits,
        report.refills,
        trajectory=trajectory,
        margins=report.margins,
        solver=solver if trial.level else "search",
        **about,  # type: ignore[arg-type]
    )
