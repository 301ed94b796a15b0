"""The plot of a dispersion image, with its limits and its curves."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt

from taupaint import DispersionCurve, ModeFilter
from taupaint.arrays import Floats, Integers
from taupaint.mask.shapes import Point
from taupaint_app.theme import PICK
from taupaint_app.views.axes import even_ticks
from taupaint_app.views.chart import log_ticks
from taupaint_app.views.heading import small_font
from taupaint_app.views.image import Wash
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer
from taupaint_app.workspaces.dispersion.choices import MODES
from taupaint_app.workspaces.dispersion.plane import Plane

# None of them is in the image's colour map.
_MODE_COLOURS = (PICK, "#ff7ad9", "#ffa63d", "#c9a6ff", "#ffffff")
_MOST_DOTS = 50


class DispersionView(Plot):
    def __init__(self) -> None:
        super().__init__("Dispersion image", down=False)
        self.plane: Plane | None = None
        self._shown: object = None
        self._limits = [self.curve("#ffffff", 1.2, Qt.PenStyle.DashLine) for _ in range(2)]
        self._labels = [self.label("#ffffff") for _ in range(2)]
        self.names = [self.label(*each) for each in zip(_MODE_COLOURS, MODES, strict=True)]
        for label in (*self._labels, *self.names):
            label.hide()
        self._others = self.curve("#ffffff90", 1)
        self._mean = self.curve("#101010", 3.2), self.curve("#ffffff", 1.4)
        self._edge = self.curve("#101010c0", 3.6)
        self._curves = [self.curve(colour, 1.4) for colour in _MODE_COLOURS]
        self._dots = [self.dots(colour, "o", 7) for colour in _MODE_COLOURS]
        self._framed: object = None
        self._limited = False
        for span in (self.xs, self.ys):
            span.changed.connect(self._show_limits)
            span.changed.connect(self._name_curves)
        self.box.sigResized.connect(self._name_curves)
        self.x_axis.describe("Frequency (Hz)")
        self.y_axis.describe("Phase velocity")

    def show_plane(self, plane: Plane | None, limits: bool, step: ModeFilter | None = None) -> None:
        if plane is not None and plane is not self.plane:
            if (plane.x_name, plane.y_name) != (self.x_axis.caption, self.y_axis.caption):
                self.unframe()
            self.x_axis.describe(plane.x_name, log_ticks if plane.by_wavelength else even_ticks)
            self.y_axis.describe(plane.y_name)
            self.cover_x(plane.picture, 0)
            self.ys.cover(*plane.picture.y_range)
        if (plane, limits) != (self.plane, self._limited):
            self.plane, self._limited = plane, limits
            self._show_limits()
        factors = plane.wash(step.mask) if plane and step and step.mask.shapes else None
        washes = Wash.of_mask(factors, step is not None and step.mode == "keep")
        self.draw(plane.picture if plane else None, "viridis", washes)

    def forget(self) -> None:
        self.use(None)
        self.show_plane(None, False)
        self.show_curves(())
        self.unframe()

    def frame(self, curves: Sequence[DispersionCurve]) -> None:
        """Zoom to the curves with room to spare, as the ranges that are searched are generous.

        A zoom that the user has changed is left alone, and so is one that holds the curves.
        """
        zoom = self.xs.zoomed, self.ys.zoomed
        if self.plane is None or not curves or self._framed not in (None, zoom):
            return
        f, v = (
            np.concatenate(each)
            for each in zip(*((c.frequencies, c.velocities) for c in curves), strict=True)
        )
        places = zip(self.plane.place(f, v), (self.xs.visible, self.ys.visible), strict=True)
        if self._framed and all(low <= at.min() and at.max() <= high for at, (low, high) in places):
            return
        corners = np.meshgrid([1e-9, 1.7 * f.max()], [0.5 * v.min(), 1.5 * v.max()])
        for span, at in zip((self.xs, self.ys), self.plane.place(*corners), strict=True):
            low, high = np.clip([at.min(), at.max()], *span.whole).tolist()
            span.show((low, high) if high - low < 0.85 * np.ptp(span.whole) else None)
        self._framed = self.xs.zoomed, self.ys.zoomed

    def unframe(self) -> None:
        self._framed = None
        self.fit()

    def show_curves(
        self,
        own: Sequence[DispersionCurve],
        others: Sequence[DispersionCurve] = (),
        mean: DispersionCurve | None = None,
        dotted: bool = True,
    ) -> None:
        """The shot's `own` in their modes' colours, other shots' faint, and the mean with bars."""
        if (shown := (self.plane, own, others, mean, dotted, self.xs.visible)) == self._shown:
            return
        self._shown = shown
        for number, (line, dots) in enumerate(zip(self._curves, self._dots, strict=True)):
            curves = [each for each in own if min(each.mode, len(self._curves) - 1) == number]
            x, y = self._placed([(each.frequencies, each.velocities) for each in curves])
            line.setData(x, y)
            # Dots that touch would only blacken the line.
            cells = np.floor(x / np.ptp(self.xs.visible) * _MOST_DOTS)
            seen = np.isfinite(x) & dotted & (np.diff(cells, prepend=np.nan) != 0)
            dots.setData(x[seen], y[seen])
        self._name_curves()
        self._edge.setData(*self._placed([(e.frequencies, e.velocities) for e in own]))
        self._others.setData(*self._placed([(e.frequencies, e.velocities) for e in others]))
        pieces = []
        if self.plane is not None and mean is not None and mean.spread is not None:
            for f, v, spread in zip(mean.frequencies, mean.velocities, mean.spread, strict=True):
                ends = v + np.array([-spread, spread])
                # A bar stands upright on either axis.
                pieces.append((f * (ends / v) ** self.plane.by_wavelength, ends))
            pieces.append((mean.frequencies, mean.velocities))
        for line in self._mean:
            line.setData(*self._placed(pieces))

    def point(self, at: Pointer) -> Point:
        assert self.plane is not None
        frequency, velocity = self.plane.point(at.x, at.y)
        return float(frequency), float(velocity)

    def place(self, point: Point) -> tuple[float, float]:
        assert self.plane is not None
        x, y = self.plane.place(*point)
        return float(x), float(y)

    def reach(self, at: Pointer, pixels: float) -> Point:
        assert self.plane is not None
        y = float(np.clip(at.y, *self.ys.whole))
        _, velocities = self.plane.point(at.x, [y, y + at.dy])
        return pixels * at.dx, pixels * float(np.ptp(velocities))

    def readout(self, at: Pointer) -> str:
        if self.plane is None or min(point := self.point(at)) <= 0:
            return ""
        (f, v), unit = point, self.plane.image.gather.unit
        parts = f"{f:.3g} Hz", f"{v:.4g} {unit}/s", f"wavelength {v / f:.3g} {unit}"
        return "    ".join([*parts, self.value_text(at)])

    def restyle(self) -> None:
        super().restyle()
        for label in (*self._labels, *self.names):
            label.setFont(small_font())

    def _placed(self, pieces: Sequence[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
        """Lines of frequencies and velocities as one line on the plot, broken by NaN."""
        if self.plane is None or not pieces:
            return np.zeros(0), np.zeros(0)
        f, v = (
            np.concatenate([np.r_[each, np.nan] for each in part])
            for part in zip(*pieces, strict=True)
        )
        return self.plane.place(f, v)

    def _in_sight(self, x: Floats, y: Floats) -> Integers:
        (left, right), (bottom, top) = self.xs.visible, self.ys.visible
        return np.flatnonzero((x >= left) & (x <= right) & (y >= bottom) & (y <= top))

    def _name_curves(self) -> None:
        """Each name stands past the right end of its curve, or above it if there is no room."""
        left, right = self.xs.visible
        per_pixel = (right - left) / max(self.box.width(), 1)
        for line, name in zip(self._curves, self.names, strict=True):
            x, y = line.getData()
            seen = self._in_sight(x, y)
            name.setVisible(len(seen) > 0)
            if len(seen):
                end = seen[x[seen].argmax()]
                fits = x[end] + 1.1 * name.boundingRect().width() * per_pixel < right
                name.setAnchor((-0.1, 0.5) if fits else (1, 1.4))
                name.setPos(x[end], y[end])

    def _show_limits(self) -> None:
        for line, label in zip(self._limits, self._labels, strict=True):
            line.setData([], [])
            label.hide()
        if (plane := self.plane) is None or not self._limited:
            return
        image, (left, right), (bottom, top) = plane.image, self.xs.visible, self.ys.visible
        lengths = {"Spread": image.longest_wavelength, "Spacing": image.shortest_wavelength}
        v = np.geomspace(*plane.velocities, 801)
        for (name, length), line, label in zip(
            lengths.items(), self._limits, self._labels, strict=True
        ):
            x, y = plane.place(v / length, v)
            # Each corner of a dashed line costs time at every move of the brush.
            line.setData(x[::20], y[::20])
            if len(seen := self._in_sight(x, y)):
                # At the end of the line that is far from the curves, and towards the middle.
                end = seen[-1 if name == "Spread" else 0]
                high = y[end] > (bottom + top) / 2
                label.setAnchor((float(x[end] > (left + right) / 2), float(not high)))
                label.setText(f"λ = {name.lower()}, {length:.4g} {image.gather.unit}")
                label.setPos(x[end], y[end])
                label.show()
