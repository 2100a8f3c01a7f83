"""The trajectory as a table."""

import csv
import io
from typing import ClassVar

from missionplan import Export, Format, MissionError, Plan


class TrajectoryCsv(Format):
    """The plan file's trajectory, a row for each node. A row's controls hold until the next."""

    name: ClassVar[str] = "trajectory"
    endings: ClassVar[tuple[str, ...]] = (".csv",)

    def write(self, plan: Plan) -> Export:
        if not plan.trajectory:
            raise MissionError("there is no trajectory to write", "See why no plan was found.")
        text = io.StringIO()
        table = csv.writer(text, lineterminator="\n")
        table.writerow(plan.trajectory)
        table.writerows(zip(*(column.tolist() for column in plan.trajectory.values()), strict=True))
        return Export(text.getvalue().encode())
