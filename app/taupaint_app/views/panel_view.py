"""A Radon panel, labelled in the user's terms."""

import numpy as np

from taupaint.arrays import Floats
from taupaint.recipe import Display
from taupaint.transforms.paths import Axis
from taupaint.transforms.paths.base import spacing
from taupaint_app.document.pictures import Picture
from taupaint_app.views.axes import even_ticks, named, reciprocal_ticker
from taupaint_app.views.image import Wash
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer
from taupaint_app.views.span import Span

# In pixels, and as a share of the colour scale: which peaks are read out.
_NEAR, _FAINT = 14, 0.1


class PanelView(Plot):
    """Its x is `scale * p`, with the scale of the path's first axis, however it is labelled."""

    def __init__(self, title: str, x: Span | None = None, y: Span | None = None) -> None:
        super().__init__(title, x, y)
        self.axes: tuple[Axis, ...] = (Axis("p", "", 1.0),)
        self._labelled: Axis | None = None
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
        keeps: bool = False,
    ) -> None:
        axis = next((each for each in axes if each.reciprocal and display.reciprocal), axes[0])
        if axes != self.axes:
            self.xs.show(None)
        if (axes, axis) != (self.axes, self._labelled):
            self.axes, self._labelled = axes, axis
            ticker = reciprocal_ticker(axis.scale * self.p_scale) if axis.reciprocal else even_ticks
            self.x_axis.describe(named(axis.name, axis.unit), ticker)
            self.box.invertX(axis.reciprocal)  # Velocity rises to the right, as on semblance.
        self.y_axis.measure(picture, "Intercept {lower} τ")
        if picture is not None:
            self.cover_x(picture, 0)
        colours = "viridis" if display.panel_style == "envelope" else display.colours
        self.draw(picture, colours, Wash.of_mask(mask, keeps))

    def point(self, at: Pointer) -> tuple[float, float]:
        """The `(tau, p)` under the mouse."""
        return at.y, at.x / self.p_scale

    def place(self, point: tuple[float, float]) -> tuple[float, float]:
        return point[1] * self.p_scale, point[0]

    def reach(self, at: Pointer, pixels: float) -> tuple[float, float]:
        return pixels * at.dy, abs(pixels * at.dx / self.p_scale)

    def peak(self, at: Pointer, pixels: float = _NEAR) -> tuple[float, float] | None:
        """The `(x, y)` of the strongest point within `pixels`, if there is a crest there."""
        if (picture := self.image.picture) is None:
            return None
        times = picture.y0 + picture.dy * np.arange(picture.values.shape[1])
        columns, rows = (
            np.flatnonzero(np.abs(axis - place) <= max(pixels * size, spacing(axis)))
            for axis, place, size in ((picture.x, at.x, at.dx), (times, at.y, at.dy))
        )
        box = np.abs(picture.values[np.ix_(columns, rows)])
        if not box.any():
            return None
        across, down = np.unravel_index(box.argmax(), box.shape)
        column, row = int(columns[across]), int(rows[down])
        if (shift := _summit(picture.values, column, row)) is None:
            return None
        x = picture.x[column] + shift[0] * spacing(picture.x)
        return float(x), float(times[row] + shift[1] * picture.dy)

    def p_text(self, p: float) -> str:
        """A value of p as the axis is labelled."""
        return _text(self._labelled or self.axes[0], p)

    def readout(self, at: Pointer) -> str:
        words = [self._place_text(at.x, at.y), self.value_text(at)]
        picture, peak = self.image.picture, self.peak(at)
        if picture and peak and abs(picture.at(*peak) or 0) > _FAINT * picture.high:
            words.append(f"peak at {self._place_text(*peak)}")
        return "    ".join(words)

    def _place_text(self, x: float, tau: float) -> str:
        places = [_text(axis, x / self.p_scale) for axis in self.axes]
        return "  ".join([self.y_axis.reading(tau), *places])


def _text(axis: Axis, p: float) -> str:
    if axis.reciprocal:
        speed = f"{float(f'{axis.scale / p:.4g}'):.7g}" if p else "∞"  # 15630, not 1.563e+04.
        return f"{speed} {axis.unit}"
    return f"{axis.scale * p:.4g} {axis.unit}"


def _summit(values: Floats, column: int, row: int) -> tuple[float, float] | None:
    """In cells, how far the top of a quadratic through nine magnitudes lies; None on a flank."""
    near = np.abs(values[max(column - 1, 0) : column + 2, max(row - 1, 0) : row + 2], dtype=float)
    if near.max() > abs(values[column, row]):
        return None
    if near.shape != (3, 3):
        return 0.0, 0.0
    slope = [(near[2, 1] - near[0, 1]) / 2, (near[1, 2] - near[1, 0]) / 2]
    across, down = np.diff(near[:, 1], 2)[0], np.diff(near[1], 2)[0]
    twist = (near[2, 2] - near[2, 0] - near[0, 2] + near[0, 0]) / 4
    shift = -np.linalg.pinv([[across, twist], [twist, down]]) @ slope
    return (float(shift[0]), float(shift[1])) if np.abs(shift).max() <= 1 else (0.0, 0.0)
