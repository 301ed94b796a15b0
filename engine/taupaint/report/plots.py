"""Plots as plain values, which the page's template lays out. Places are per cent of an axis."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Floats
from taupaint.report import raster

_POINTS = 800
_MARKED = 60


@dataclass(frozen=True)
class Axis:
    """From `low` at the left or the top to `high`. Labels are values times `scale`."""

    caption: str
    low: float
    high: float
    scale: float = 1.0
    most: int = 5
    whole: bool = False

    def place(self, values: Floats) -> Floats:
        return 100 * (values - self.low) / ((self.high - self.low) or 1.0)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        if not self.most:
            return []
        low, high = sorted((self.low * self.scale, self.high * self.scale))
        rough = max((high - low) / self.most, float(self.whole)) or 1.0
        power = 10.0 ** math.floor(math.log10(rough))
        factors = (1, 2, 5, 10) if self.whole and power < 10 else (1, 2, 2.5, 4, 5, 10)
        step = next(power * factor for factor in factors if power * factor >= rough * 0.999)
        values = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        labels = (f"{value + 0.0:.10g}".replace("-", "−") for value in values)
        return list(zip(self.place(values / self.scale).round(2).tolist(), labels, strict=True))


@dataclass(frozen=True)
class Line:
    """An SVG path in a box of 100 by 100. `style` is a class of the page's style sheet."""

    path: str
    style: str
    name: str = ""


@dataclass(frozen=True)
class Plot:
    """A picture, lines over it, or both. `bar` has the colours of a scale, and its two ends."""

    title: str
    x: Axis
    y: Axis
    picture: str = ""
    lines: tuple[Line, ...] = ()
    bar: tuple[tuple[str, ...], str, str] | None = None


def image(
    title: str,
    values: Floats,
    x: Floats,
    across: Axis,
    down: Axis,
    limit: float,
    signed: bool = True,
    lines: tuple[Line, ...] = (),
) -> Plot:
    """`values[trace, time]`, on a scale that ends at `limit`."""
    scale, low = ("grey", -limit) if signed else ("heat", 0.0)
    bar = raster.SCALES[scale], f"{low:.2g}".replace("-", "−"), f"{limit:.2g}"
    return Plot(title, across, down, raster.picture(values, x, low, limit, scale), lines, bar)


def wiggles(values: Floats, x: Floats, across: Axis, swing: float) -> tuple[Line, ...]:
    """Traces with their positive lobes filled. A value of 1 moves a trace by `swing`, along x."""
    values = np.clip(raster.peaks(values, 1500), -1.5, 1.5)
    down, outlines, lobes = np.linspace(0, 100, values.shape[1]), [], []
    for trace, at in zip(values, x, strict=True):
        outlines.append(_path(across.place(at + swing * trace), down))
        filled = np.pad(np.maximum(trace, 0), 1)
        lobes.append(_path(across.place(at + swing * filled), np.pad(down, 1, "edge")))
    return Line("".join(lobes), "lobes"), Line("".join(outlines), "trace")


def curve(x: Floats, y: Floats, across: Axis, down: Axis, style: str, name: str = "") -> Line:
    """A line through points, broken at NaN. Of very many, the extremes of each stretch stay."""
    if len(x) > 2 * _POINTS:
        starts = np.arange(_POINTS) * len(x) // _POINTS
        y = np.column_stack([pick.reduceat(y, starts) for pick in (np.fmin, np.fmax)]).ravel()
        x = np.repeat(x[starts], 2)
    return Line(_path(across.place(x), down.place(y)), style, name)


def dots(x: Floats, y: Floats, across: Axis, down: Axis, style: str, name: str = "") -> Line:
    """Markers, which are strokes of no length with round ends."""
    places = np.column_stack([across.place(x), down.place(y)]).round(1)
    places = np.unique(places[np.isfinite(places).all(axis=1)], axis=0)
    return Line("".join(f"M{a:g} {b:g}h0" for a, b in places), f"{style} dots", name)


def chart(title: str, x: Floats, curves: Mapping[str, Floats], across: Axis, down: Axis) -> Plot:
    """Curves by name. Each takes its style from the first word of its name."""
    lines = []
    for name, y in curves.items():
        style = name.split()[0].lower()
        lines.append(curve(x, y, across, down, style, name * (len(curves) > 1)))
        lines += [dots(x, y, across, down, style)] * (len(x) <= _MARKED)
    return Plot(title, across, down, lines=tuple(lines))


def _path(x: Floats, y: Floats) -> str:
    parts, command = [], "M"
    for a, b in zip(x.round(2).tolist(), y.round(2).tolist(), strict=True):
        if math.isfinite(a + b):
            parts.append(f"{command}{a:g} {b:g}")
        command = " " if math.isfinite(a + b) else "M"
    return "".join(parts)
