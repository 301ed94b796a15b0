"""Draws a chart."""

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from taupaint.arrays import Floats
from taupaint_app.lessons.charts import Chart, Curve, Range
from taupaint_app.theme import MASK, theme
from taupaint_app.views.axes import Ticks, even_ticks
from taupaint_app.views.heading import small_font
from taupaint_app.views.image import Wash
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer

_WIDTHS = {"thin": 1.0, "thick": 3.0}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class ChartView(Plot):
    def __init__(self, chart: Chart) -> None:
        super().__init__(chart.title, down=chart.down)
        self.chart = chart
        self._dots: list[tuple[pg.ScatterPlotItem, int | str]] = []
        self._key = _Key(self.heading, [curve for curve in chart.curves if curve.label])
        self.heading.put(remark=chart.remark)
        self.x_axis.describe(chart.x, _decades if "x" in chart.log else even_ticks)
        self.y_axis.describe(chart.y, _decades if "y" in chart.log else even_ticks)
        points = [self._add(curve) for curve in chart.curves]
        if (picture := chart.picture) is not None:
            washes = () if chart.mask is None else (Wash(chart.mask, MASK),)
            self.draw(picture, chart.colours, washes)
            self.cover_x(picture, 1.5 if chart.colours == "wiggle" else 0.5)
            self.ys.cover(*picture.y_range)
        for place, (span, given) in enumerate(((self.xs, chart.x_range), (self.ys, chart.y_range))):
            if given is not None:
                span.cover(*self._placed(given, "xy"[place]))
            elif picture is None:
                span.cover(*_extent(np.concatenate([each[place] for each in points])))
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        self._key.update()
        for dots, colour in self._dots:
            dots.setBrush(_colour(colour))

    def readout(self, at: Pointer) -> str:
        x = 10**at.x if "x" in self.chart.log else at.x
        y = 10**at.y if "y" in self.chart.log else at.y
        return super().readout(Pointer(x, y, at.dx, at.dy))

    def _placed(self, values: ArrayLike, axis: str) -> Floats:
        array = np.asarray(values, np.float64)
        return np.log10(np.maximum(array, 1e-300)) if axis in self.chart.log else array

    def _add(self, curve: Curve) -> tuple[Floats, Floats]:
        x, y = self._placed(curve.x, "x"), self._placed(curve.y, "y")
        items = []
        if curve.style != "dots":
            dashed = Qt.PenStyle.DashLine if curve.style == "dash" else Qt.PenStyle.SolidLine
            items.append(self.curve(curve.colour, _WIDTHS.get(curve.style, 1.6), dashed))
        if curve.style in ("dots", "joined"):
            items.append(self.dots("#000000", size=6))
            items[-1].setPen(None)
            self._dots.append((items[-1], curve.colour))
        for item in items:
            item.setData(x, y)
        return x, y


class _Key(pg.GraphicsWidget):  # type: ignore[misc]
    """Names the curves on the heading's second line, where it hides none of them."""

    def __init__(self, heading: pg.GraphicsWidget, curves: list[Curve]) -> None:
        super().__init__(heading)
        self._curves = curves
        heading.geometryChanged.connect(self._follow)

    def _follow(self) -> None:
        whole = self.parentItem().rect()
        self.setGeometry(whole.adjusted(0, whole.height() / 2 - 2, 0, -2))

    def paint(self, painter: QPainter, *_: object) -> None:
        font, line = small_font(), QRectF(self.rect())
        wanted = sum(QFontMetricsF(font).horizontalAdvance(c.label) + 26 for c in self._curves)
        font.setPointSizeF(font.pointSizeF() * min(max(line.width() / (wanted or 1), 0.6), 1))
        painter.setFont(font)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for curve in self._curves:
            left, y = line.left(), line.center().y()
            pen = QPen(_colour(curve.colour), 6 if curve.style == "dots" else 2)
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
            painter.setPen(pen)
            for start, end in {"dots": [(6, 6.1)], "dash": [(1, 3), (9, 11)]}.get(
                curve.style, [(1, 11)]
            ):
                painter.drawLine(QLineF(left + start, y, left + end, y))
            painter.setPen(QColor(theme.colours.text))
            line.setLeft(left + 16)
            painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, curve.label)
            line.setLeft(left + 26 + QFontMetricsF(font).horizontalAdvance(curve.label))


def _colour(name: int | str) -> QColor:
    look = theme.colours
    return QColor(look.curves[name] if isinstance(name, int) else getattr(look, name, name))


def _extent(values: Floats) -> Range:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    return low - 0.03 * (high - low), high + 0.03 * (high - low)


def _decades(low: float, high: float, most: int) -> Ticks:
    """Labels a coordinate that is a logarithm."""
    if high - low < 2.5:
        decades = range(int(np.floor(low)), int(np.ceil(high)) + 1)
        values = [each * 10.0**power for power in decades for each in (1, 2, 5)]
        return [(float(np.log10(v)), f"{v:g}") for v in values if low <= np.log10(v) <= high]
    step = int(np.ceil((high - low) / most))
    powers = range(step * int(np.ceil(low / step)), int(np.floor(high)) + 1, step)
    return [(power, f"10{str(power).translate(_RAISED)}" if power else "1") for power in powers]
