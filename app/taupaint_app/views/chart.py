"""A plot of curves, with a legend in its heading and axes that can be logarithmic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from taupaint.arrays import Floats
from taupaint_app.theme import theme
from taupaint_app.views.axes import Ticks, even_ticks
from taupaint_app.views.heading import fitted, small_font
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer
from taupaint_app.views.span import Span

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def whole_ticks(low: float, high: float, most: int) -> Ticks:
    """Round whole numbers, for an axis that counts."""
    ticks = even_ticks(low, high, min(most, math.ceil(high - low)))
    if not all(x.is_integer() for x, _ in ticks):  # Steps of 2.5.
        ticks = even_ticks(low, high, max(int((high - low) / 3), 1))
    return [(x, f"{x + 0.0:.0f}") for x, _ in ticks if x.is_integer()] or even_ticks(
        low, high, most
    )


def log_ticks(low: float, high: float, most: int) -> Ticks:
    """Round values on an axis whose coordinate is their logarithm."""
    if high - low < 0.8:
        return [(math.log10(x), text) for x, text in even_ticks(10**low, 10**high, most) if x > 0]
    decades = range(math.floor(low), math.ceil(high) + 1)
    for factors in ((1, 2, 5), (1, 3), (1,)):
        values = [f * 10.0**n for n in decades for f in factors if low <= n + math.log10(f) <= high]
        if len(values) <= most:
            break
    stride = math.ceil(len(values) / most) or 1
    return [
        (math.log10(value), power_text(value))
        for value in values
        if stride == 1 or round(math.log10(value)) % stride == 0
    ]


def power_text(value: float) -> str:
    """A round number, as a power of ten if it is long."""
    if 1e-3 <= value < 1e4:
        return f"{value:g}"
    factor, exponent = f"{value:.0e}".split("e")
    return f"{factor}×" * (factor != "1") + "10" + str(int(exponent)).translate(_SUPERSCRIPTS)


@dataclass(eq=False)
class Series:
    """One curve of a chart, or one set of markers. `x` and `y` are as they were given."""

    name: str
    colour: str | int
    line: pg.PlotCurveItem | None
    markers: pg.ScatterPlotItem | None
    x: Floats
    y: Floats


class Chart(Plot):
    """`log` names the logarithmic axes: "x", "y" or "xy". Their spans hold logarithms."""

    def __init__(
        self, title: str, x_name: str, y_name: str, log: str = "", x: Span | None = None
    ) -> None:
        super().__init__(title, x, down=False)
        self.series: list[Series] = []
        self._log = "x" in log, "y" in log
        self._legend = _Legend(self.heading, self.series)
        self.name_axes(x_name, y_name)

    def name_axes(self, x_name: str | None = None, y_name: str | None = None) -> None:
        axes = zip((self.x_axis, self.y_axis), (x_name, y_name), self._log, strict=True)
        for axis, name, log in axes:
            if name is not None:
                axis.describe(name, log_ticks if log else even_ticks)

    def add(
        self, name: str, colour: str | int, line: bool = True, symbol: str = "", size: int = 6
    ) -> Series:
        """A new, empty series. It is in the legend while it has a name and some points."""
        curve = self.curve(colour) if line else None
        markers = self.dots("#808080", symbol, size) if symbol else None
        self.series.append(Series(name, colour, curve, markers, np.zeros(0), np.zeros(0)))
        self.restyle()
        return self.series[-1]

    def put(self, series: Series, x: ArrayLike = (), y: ArrayLike = ()) -> None:
        """Give a series its points. NaN breaks the line."""
        series.x, series.y = np.asarray(x, np.float64), np.asarray(y, np.float64)
        across, up = self.places(series)
        if series.line is not None:
            series.line.setData(across, up)
        if series.markers is not None:
            seen = np.isfinite(across) & np.isfinite(up)
            series.markers.setData(across[seen], up[seen])
        self._legend.update()

    def wipe(self) -> None:
        for series in self.series:
            if len(series.x):
                self.put(series)

    def places(self, series: Series) -> tuple[Floats, Floats]:
        """The points of a series in the plot's coordinates."""
        across, up = (
            np.log10(np.where(values > 0, values, np.nan)) if log else values
            for values, log in zip((series.x, series.y), self._log, strict=True)
        )
        return across, up

    def cover(self, x: bool = True, margin: float = 0.0, zero: bool = False) -> None:
        """Fit y to the points, and x with a `margin`. With `zero`, y reaches to zero."""
        across, up = (
            np.concatenate(each) for each in zip(*map(self.places, self.series), strict=True)
        )
        if not (seen := np.isfinite(across) & np.isfinite(up)).any():
            return
        across, up = across[seen], np.append(up[seen], [0.0] * zero)
        if x:
            extra = margin * np.ptp(across)
            self.xs.cover(across.min() - extra, across.max() + extra)
        extra = 0.07 * np.ptp(up)
        self.ys.cover(up.min() - (0 if zero and up.min() == 0 else extra), up.max() + extra)

    def readout(self, at: Pointer) -> str:
        x, y = (10**v if log else v for v, log in zip((at.x, at.y), self._log, strict=True))
        return f"{self.x_axis.caption} {x:.4g}    {self.y_axis.caption} {y:.4g}"

    def restyle(self) -> None:
        super().restyle()
        for series in self.series:
            if series.markers is not None:
                series.markers.setBrush(theme.colour(series.colour))
                series.markers.setPen(theme.colours.base)
        self._legend.update()


class _Legend(pg.GraphicsWidget):  # type: ignore[misc]
    """Lies where a picture has its colour bar, so that it hides no data."""

    def __init__(self, heading: pg.GraphicsWidget, series: Sequence[Series]) -> None:
        super().__init__(heading)
        self._series = series
        heading.geometryChanged.connect(self._fill)

    def _fill(self) -> None:
        area = self.parentItem().rect()
        self.setGeometry(area.adjusted(0, area.height() / 2 - 1, 0, -4))

    def paint(self, painter: QPainter, *_: object) -> None:
        named = [series for series in self._series if series.name and len(series.x)]
        words, room = "".join(series.name for series in named), self.width() - 28 * len(named) + 10
        font, left, middle = fitted(small_font(), words, room), 0.0, self.height() / 2
        metrics = QFontMetricsF(font)
        painter.setFont(font)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for series in named:
            colour = QColor(theme.colour(series.colour))
            if series.line is not None:
                painter.fillRect(QRectF(left, middle - 1, 14, 2.5), colour)
            elif series.markers is not None:
                painter.save()
                painter.translate(QPointF(left + 7, middle))
                symbol, brush = series.markers.opts["symbol"], pg.mkBrush(colour)
                pg.graphicsItems.ScatterPlotItem.drawSymbol(
                    painter, symbol, 10, pg.mkPen(None), brush
                )
                painter.restore()
            rest = QRectF(left + 18, 0, self.width() - left - 18, self.height())
            text = metrics.elidedText(series.name, Qt.TextElideMode.ElideRight, rest.width())
            painter.setPen(QColor(theme.colours.dim))
            painter.drawText(rest, Qt.AlignmentFlag.AlignVCenter, text)
            left += metrics.horizontalAdvance(text) + 28
