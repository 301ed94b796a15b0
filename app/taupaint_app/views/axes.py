"""Axes whose ticks can carry other numbers than the plot's own coordinates."""

import html
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QFontMetricsF

from taupaint.arrays import Floats
from taupaint.units import Vertical
from taupaint_app.document.pictures import Picture
from taupaint_app.theme import theme
from taupaint_app.views.heading import fitted, small_font

Ticks = list[tuple[float, str]]
Ticker = Callable[[float, float, int], Ticks]

# How many pixels the numbers at the ends of an axis may stand out.
_OVERHANG = 8
_ROUND = (1, 2, 5, 3, 1.5, 4, 2.5, 8, 6, 1.2, 1.8, 1.4, 1.6, 2.2, 3.5, 7, 9, 1.1, 1.3, 1.7, 1.9)


def named(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def even_ticks(low: float, high: float, most: int) -> Ticks:
    """At most `most` round numbers."""
    least = (high - low) / max(most, 1)
    decade = 10 ** np.floor(np.log10(least))
    step = next(each * decade for each in (1, 2, 2.5, 5, 10, 20) if each * decade >= least)
    values = step * np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1)
    return [(float(value), f"{value + 0.0:.7g}") for value in values]


def scaled_ticker(scale: float) -> Ticker:
    """Labels the coordinate x with round values of `scale * x`."""

    def ticks(low: float, high: float, most: int) -> Ticks:
        return [(x / scale, text) for x, text in even_ticks(scale * low, scale * high, most)]

    return ticks


def reciprocal_ticker(product: float) -> Ticker:
    """Labels the coordinate x with round values of `product / x`."""

    def ticks(low: float, high: float, most: int) -> Ticks:
        decade = 10 ** np.floor(np.log10(product / max(abs(low), abs(high))))
        values = [s * r * decade * 10**n for r in _ROUND for n in (0, 1) for s in (1, -1)]
        chosen: Ticks = []
        for x, text in [(0.0, "∞"), *((product / value, f"{value:.4g}") for value in values)]:
            if low <= x <= high and all(abs(x - at) > (high - low) / most for at, _ in chosen):
                chosen.append((x, text if "e" not in text else f"{float(text):.0f}"))
        return chosen

    return ticks


def trace_ticker(offsets: Floats) -> Ticker:
    """Labels trace numbers, counted from 1, with their offsets."""

    def ticks(low: float, high: float, most: int) -> Ticks:
        numbers = [x for x, _ in even_ticks(low, high, most) if x.is_integer()]
        return [(x, f"{offsets[int(x) - 1]:.5g}") for x in numbers if 1 <= x <= len(offsets)]

    return ticks


def _apart(ticks: Ticks, scale: float) -> bool:
    """Whether numbers side by side keep clear of one another, at `scale` pixels to the unit."""
    width = QFontMetricsF(small_font()).horizontalAdvance
    return all(
        scale * (right - left) >= width(f"{first}  {second}".replace("-", "−")) / 2
        for (left, first), (right, second) in pairwise(sorted(ticks))
    )


def _drawn(ticks: Ticks, low: float, high: float, size: float) -> Ticks:
    """Those whose numbers do not hang too far over the ends of an axis `size` pixels wide."""
    width, scale = QFontMetricsF(small_font()).horizontalAdvance, size / (high - low)
    return [
        (x, text)
        for x, text in ticks
        if scale * min(x - low, high - x) + _OVERHANG > width(text.replace("-", "−")) / 2
    ]


class Ruler(pg.AxisItem):  # type: ignore[misc]
    """An axis with one level of ticks, spaced for the font. Its name is plain text."""

    caption = ""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation, maxTickLength=4)
        self.ticker: Ticker = even_ticks
        self.numbered = True
        self.vertical = Vertical()
        self._texts: dict[float, str] = {}
        self.enableAutoSIPrefix(False)

    def describe(self, caption: str, ticker: Ticker = even_ticks) -> None:
        if (caption, ticker) != (self.caption, self.ticker):
            self.caption, self.ticker = caption, ticker
            self.restyle()

    def measure(self, picture: Picture | None, form: str = "{name}") -> None:
        """Name the axis for what the picture's rows measure: time, in s or ns, or depth."""
        if picture is None:
            return
        if (vertical := Vertical.sampled(picture.dy, picture.vertical)) != self.vertical:
            self.vertical = vertical
            name = form.format(name=vertical.name, lower=vertical.name.lower())
            self.describe(named(name, vertical.unit), scaled_ticker(vertical.scale))

    def reading(self, value: float) -> str:
        """A place on an axis that `measure` has named, in words."""
        return f"{value * self.vertical.scale:.3f} {self.vertical.unit}"

    def restyle(self) -> None:
        colours, font = theme.colours, small_font()
        line = QFontMetricsF(font).height()
        self.setPen(colours.line)
        self.setTickPen(colours.dim)
        self.setTextPen(colours.dim)
        self.setStyle(tickFont=font, showValues=self.numbered, tickTextOffset=3)
        self.setStyle(hideOverlappingLabels=_OVERHANG)
        self.label.setFont(font)
        self.setLabel(html.escape(self.caption) if self.numbered else None, color=colours.text)
        if self.orientation == "bottom":
            self.setHeight(round(2 * line + 12))
        else:
            self.setWidth(round(4.1 * line) if self.numbered else 5)
        self.resizeEvent()  # Centres the name.
        self.update()

    def resizeEvent(self, event: object = None) -> None:
        if self.orientation == "bottom" and self.label is not None:
            self.label.setFont(fitted(small_font(), self.caption, self.width() + _OVERHANG))
        super().resizeEvent(event)

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if self.logMode:
            return super().tickValues(low, high, size)
        low, high = sorted((low, high))
        line = QFontMetricsF(small_font()).height()
        longest = len(f"{max(abs(low), abs(high)):.0f}") + (low < 0)
        room = line * (max(2.6, 0.62 * longest + 0.8) if self.orientation == "bottom" else 3)
        ticks: Ticks = []
        for most in range(max(int(size / room), 2), 1, -1) if high > low else ():
            ticks = self.ticker(low, high, most)
            if self.orientation != "bottom" or _apart(ticks, size / (high - low)):
                break
        across = self.orientation == "bottom"
        if ticks and len(_drawn(ticks, low, high, size) if across else ticks) < 2:
            ticks = self._two_or_more(low, high, size) or ticks
        self._texts = dict(ticks)
        return [(1.0, list(self._texts))]

    def _two_or_more(self, low: float, high: float, size: float) -> Ticks:
        """One number gives no scale, so finer ones are tried, all or every other."""
        finer = (sorted(self.ticker(low, high, most)) for most in range(3, 9))
        scale = size / (high - low)
        if self.orientation != "bottom":
            line = QFontMetricsF(small_font()).height()
            gaps = ((ticks, np.diff([y for y, _ in ticks])) for ticks in finer if len(ticks) > 1)
            return next((ticks for ticks, gap in gaps if scale * gap.min() > line), [])
        finer = (_drawn(ticks, low, high, size) for ticks in list(finer))
        choices = (ticks[::every] for ticks in finer for every in (1, 2))
        return next((ticks for ticks in choices if len(ticks) > 1 and _apart(ticks, scale)), [])

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> Any:
        if self.logMode:
            return super().tickStrings(values, scale, spacing)
        return [self._texts.get(value, "").replace("-", "−") for value in values]
