"""The plots of a lesson's charts."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from PySide6.QtCore import Qt

from taupaint_app.lessons.charts import Chart, Curve
from taupaint_app.views import chart as charting
from taupaint_app.views.image import Wash
from taupaint_app.views.pointer import Pointer
from taupaint_app.views.span import Span

_WIDTHS = {"thin": 1.0, "thick": 3.5}


class ChartView(charting.Chart):
    def __init__(self, chart: Chart) -> None:
        super().__init__(chart.title, chart.x, chart.y, chart.log)
        self.chart = chart
        self.box.invertY(chart.down)
        self.heading.put(remark=chart.remark)
        for curve in chart.curves:
            self.put(self._series_for(curve), curve.x, curve.y)
        if (picture := chart.picture) is None:
            self.cover(margin=0.03)
        else:
            self.draw(picture, chart.colours, Wash.of_mask(chart.mask, keeps=False))
            self.cover_x(picture, 1.5 if chart.colours == "wiggle" else 0.5)
            self.ys.cover(*picture.y_range)
        across = [curve.x for curve in chart.curves] if picture is None else [picture.x]
        if "x" not in chart.log and not np.mod(np.concatenate(across), 1).any():
            self.x_axis.describe(chart.x, charting.whole_ticks)
        for axis, span, given in (("x", self.xs, chart.x_range), ("y", self.ys, chart.y_range)):
            if given is not None:
                span.cover(*(np.log10(given) if axis in chart.log else given))

    def follow_y(self) -> None:
        if isinstance(other := self.sender(), Span):
            self.ys.show(other.zoomed)

    def readout(self, at: Pointer) -> str:
        return f"{super().readout(at)}    {self.value_text(at)}".strip()

    def _series_for(self, curve: Curve) -> charting.Series:
        dotted = curve.style in ("dots", "joined")
        series = self.add(curve.label, curve.colour, line=False, symbol="o" * dotted)
        if curve.style != "dots":
            style = Qt.PenStyle.DashLine if curve.style == "dash" else Qt.PenStyle.SolidLine
            series.line = self.curve(curve.colour, _WIDTHS.get(curve.style, 1.5), style)
        return series


def abreast(charts: Sequence[Chart]) -> list[ChartView]:
    """Neighbours with the same vertical axis move together, and number it once."""
    views = [ChartView(chart) for chart in charts]
    for left, right in pairwise(views):
        if (left.chart.y, left.ys.whole) == (right.chart.y, right.ys.whole):
            left.ys.changed.connect(right.follow_y)
            right.ys.changed.connect(left.follow_y)
            right.number_y(False)
    return views
