"""What vehicles, variants, costs and solvers have in common."""

from typing import ClassVar

from missionplan.mission.fields import Table


class Plugin(Table):
    """A class that missions choose by `name`. Its fields are its parameters."""

    name: ClassVar[str]
