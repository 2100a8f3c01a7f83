"""Every hook that a plugin can implement."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from missionplan.interfaces.formats import Format
    from missionplan.interfaces.goal import Cost, Variant
    from missionplan.interfaces.solver import Solver
    from missionplan.interfaces.vehicle import Vehicle

API_VERSION = 1
"""Rises only when old plugins would break. A plugin may state its own as `MISSIONPLAN_API`."""

hookspec = pluggy.HookspecMarker("missionplan")
hookimpl = pluggy.HookimplMarker("missionplan")


@hookspec
def missionplan_vehicles() -> Iterable[type[Vehicle]]:
    """Offer vehicles, for `[vehicle] type`."""
    return ()


@hookspec
def missionplan_variants() -> Iterable[type[Variant]]:
    """Offer kinds of tour, for `variant`."""
    return ()


@hookspec
def missionplan_costs() -> Iterable[type[Cost]]:
    """Offer cost functionals, for `cost` and `[budget]`."""
    return ()


@hookspec
def missionplan_solvers() -> Iterable[type[Solver]]:
    """Offer solvers of nonlinear programs, for `--solver`."""
    return ()


@hookspec
def missionplan_formats() -> Iterable[type[Format]]:
    """Offer file formats, chosen by a file's ending and content."""
    return ()
