"""Pictures of a plan, or of the time-energy front. Matplotlib loads on first use."""

from collections.abc import Mapping
from typing import ClassVar

from missionplan import Export, Format, Plan, parameter


class Png(Format):
    """A map of the tour."""

    name: ClassVar[str] = "png"
    endings: ClassVar[tuple[str, ...]] = (".png",)

    dpi: int = parameter("Pixels to the inch of a PNG picture", default=150, ge=30, le=1200)

    def write(self, plan: Plan) -> Export:
        from missionplan_formats.picture import canvas, tour

        return canvas.render(lambda figure: tour.draw(figure, plan), "png", self.dpi)

    def write_front(self, plans: Mapping[float, Plan]) -> Export:
        from missionplan_formats.picture import canvas, front

        return canvas.render(lambda figure: front.draw(figure, plans), "png", self.dpi)


class Svg(Format):
    """A map of the tour that scales, its names kept as text."""

    name: ClassVar[str] = "svg"
    endings: ClassVar[tuple[str, ...]] = (".svg",)

    def write(self, plan: Plan) -> Export:
        from missionplan_formats.picture import canvas, tour

        return canvas.render(lambda figure: tour.draw(figure, plan), "svg")

    def write_front(self, plans: Mapping[float, Plan]) -> Export:
        from missionplan_formats.picture import canvas, front

        return canvas.render(lambda figure: front.draw(figure, plans), "svg")
