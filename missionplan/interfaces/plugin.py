"""What vehicles, variants, costs and solvers have in common."""

from collections.abc import Mapping
from typing import Any, ClassVar

from missionplan.mission.fields import Table


class Plugin(Table):
    """A class that missions choose by `name`. Its fields are its parameters."""

    name: ClassVar[str]
    example: ClassVar[Mapping[str, Any]] = {}
    """Keys of a small mission that suits this plugin, where the conformance kit's own does not."""
