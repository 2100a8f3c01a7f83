"""The trajectory, or the time-energy front, as a table."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import ClassVar

from missionplan import Export, Format, MissionError, Plan

_TOTALS = ("time", "energy", "distance", "score")


class TrajectoryCsv(Format):
    """The plan file's trajectory, a row for each node. A row's controls hold until the next."""

    name: ClassVar[str] = "trajectory"
    endings: ClassVar[tuple[str, ...]] = (".csv",)

    def write(self, plan: Plan) -> Export:
        if not plan.trajectory:
            raise MissionError("there is no trajectory to write", "See why no plan was found.")
        columns = (column.tolist() for column in plan.trajectory.values())
        return _table(plan.trajectory, zip(*columns, strict=True))

    def write_front(self, plans: Mapping[float, Plan]) -> Export:
        rows = ([alpha, *(plan.totals[name] for name in _TOTALS)] for alpha, plan in plans.items())
        return _table(("alpha", *_TOTALS), rows)


def _table(header: Iterable[str], rows: Iterable[Iterable[float]]) -> Export:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return Export(text.getvalue().encode())
