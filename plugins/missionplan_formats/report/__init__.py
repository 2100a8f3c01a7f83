"""A plan as one HTML page. Matplotlib loads on first use."""

from typing import ClassVar

from missionplan import Export, Format, Plan


class HtmlReport(Format):
    """The map, charts, visits and margins in one file, which runs no script and fetches nothing."""

    name: ClassVar[str] = "report"
    endings: ClassVar[tuple[str, ...]] = (".html", ".htm")

    def write(self, plan: Plan) -> Export:
        from missionplan_formats.report.page import page

        return Export(page(plan).encode(errors="replace"))
