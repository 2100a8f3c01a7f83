"""What it takes to draw or export a mission."""

from __future__ import annotations

from dataclasses import dataclass

from missionplan.interfaces.vehicle import Vehicle
from missionplan.mission.geo import Projection, projection
from missionplan.mission.schema import Mission
from missionplan.problem.assembly import assemble
from missionplan.registry import Registry


@dataclass(frozen=True)
class Layout:
    """A `mission` in the metres of its plans' x and y, region for region, each with a name.

    `projection` converts between those and latitude and longitude; an xy mission has none.
    """

    mission: Mission
    vehicle: Vehicle
    projection: Projection | None


def lay_out(mission: Mission, *, registry: Registry | None = None) -> Layout:
    """Lay a mission flat and build its vehicle. Raises `MissionError` where it makes no sense."""
    problem = assemble(mission, registry)
    return Layout(problem.mission, problem.vehicle, projection(mission))
