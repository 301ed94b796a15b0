"""A Radon panel, labelled in the user's terms."""

from taupaint.arrays import Floats
from taupaint.recipe import Display
from taupaint.transforms.paths import Axis
from taupaint_app.document.pictures import Picture
from taupaint_app.theme import MASK
from taupaint_app.views.axes import even_ticks, named, reciprocal_ticker
from taupaint_app.views.image import Wash
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer
from taupaint_app.views.span import Span


class PanelView(Plot):
    """Its x is `scale * p`, with the scale of the path's first axis, however it is labelled."""

    def __init__(self, title: str, x: Span | None = None, y: Span | None = None) -> None:
        super().__init__(title, x, y)
        self.axes: tuple[Axis, ...] = (Axis("p", "", 1.0),)
        self._labelled: Axis | None = None
        self._wash: Wash | None = None
        self.y_axis.describe("Intercept time τ (s)")

    @property
    def p_scale(self) -> float:
        return self.axes[0].scale

    def show_panel(
        self,
        picture: Picture | None,
        axes: tuple[Axis, ...],
        display: Display,
        mask: Floats | None = None,
    ) -> None:
        axis = next((each for each in axes if each.reciprocal and display.reciprocal), axes[0])
        if axes != self.axes:
            self.xs.show(None)
        if (axes, axis) != (self.axes, self._labelled):
            self.axes, self._labelled = axes, axis
            ticker = reciprocal_ticker(axis.scale * self.p_scale) if axis.reciprocal else even_ticks
            self.x_axis.describe(named(axis.name, axis.unit), ticker)
        self.y_axis.measure(picture, "Intercept {lower} τ")
        if picture is not None:
            self.cover_x(picture, 0)
        if mask is None or self._wash is None or mask is not self._wash.factors:
            self._wash = None if mask is None else Wash(mask, MASK)
        colours = "viridis" if display.panel_style == "envelope" else display.colours
        self.draw(picture, colours, (self._wash,) if self._wash else ())

    def point(self, at: Pointer) -> tuple[float, float]:
        """The `(tau, p)` under the mouse."""
        return at.y, at.x / self.p_scale

    def place(self, point: tuple[float, float]) -> tuple[float, float]:
        return point[1] * self.p_scale, point[0]

    def reach(self, at: Pointer, pixels: float) -> tuple[float, float]:
        return pixels * at.dy, abs(pixels * at.dx / self.p_scale)

    def readout(self, at: Pointer) -> str:
        tau, p = self.point(at)
        places = [
            f"{axis.scale / p if axis.reciprocal else axis.scale * p:.4g} {axis.unit}"
            for axis in self.axes
            if p or not axis.reciprocal
        ]
        return "    ".join([self.y_axis.reading(tau), *places, self.value_text(at)])
