"""A gather, at its true offsets or trace by trace."""

from dataclasses import replace

import numpy as np

from taupaint.arrays import Floats
from taupaint.recipe import Display
from taupaint_app.document.pictures import Picture
from taupaint_app.theme import CURVE
from taupaint_app.views.axes import even_ticks, named, trace_ticker
from taupaint_app.views.colours import gather_colours
from taupaint_app.views.image import Wash
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer
from taupaint_app.views.span import Span

_NOT_OFFSETS = {"deg": "Distance", "s/km": "Ray parameter", "s/deg": "Ray parameter"}


def offset_caption(unit: str) -> str:
    return named(_NOT_OFFSETS.get(unit, "Offset"), unit)


def is_offset(unit: str) -> bool:
    """Whether traces placed in this unit could have a stacking velocity."""
    return unit not in _NOT_OFFSETS


def _side_by_side(offsets: Floats) -> Floats:
    """Places from 1 up, in order of offset; a spread that runs backwards stays as it is."""
    backwards = (np.diff(offsets) <= 0).all()
    return np.argsort(np.argsort(-offsets if backwards else offsets, kind="stable")) + 1.0


class GatherView(Plot):
    """`offsets` are those of the traces on show, and `places` their x on the plot."""

    def __init__(self, title: str, x: Span | None = None, y: Span | None = None) -> None:
        super().__init__(title, x, y)
        self.offsets: Floats = np.zeros(0)
        self.places: Floats = np.zeros(0)
        self.unit = ""
        self._by_trace = False
        self._given: Picture | None = None
        self._led: object = None
        # The dark edge keeps the curve in sight on a white ground.
        self._edge, self._path = self.curve("#10101080", 3.2), self.curve(CURVE, 1.6)
        self.y_axis.describe("Time (s)")

    def show_gather(
        self,
        picture: Picture | None,
        unit: str,
        display: Display,
        washes: tuple[Wash, ...] = (),
        leads: bool = True,
    ) -> None:
        """Of the views that share their spans, the one that `leads` sets them."""
        shown = picture
        leads = leads and (picture, display.style) != self._led
        if picture is not None:
            same = self._by_trace == display.by_trace and np.array_equal(picture.x, self.offsets)
            if display.by_trace:
                known = same and picture is self._given
                shown = (
                    self.image.picture if known else replace(picture, x=_side_by_side(picture.x))
                )
            assert shown is not None
            if not same or unit != self.unit:
                self.offsets, self.places, self.unit = picture.x, shown.x, unit
                self._by_trace = display.by_trace
                in_order = picture.x[np.argsort(shown.x)]
                ticker = trace_ticker(in_order) if display.by_trace else even_ticks
                if display.by_trace and in_order[0] == in_order[-1]:  # There are no offsets yet.
                    self.x_axis.describe("Trace", trace_ticker(np.sort(shown.x)))
                else:
                    self.x_axis.describe(offset_caption(unit), ticker)
            if leads:
                self._led = picture, display.style
                self.cover_x(shown, 1.5 if display.style == "wiggle" else 0.5)
                self.ys.cover(*shown.y_range)
        self._given = picture
        self.y_axis.measure(picture)
        self.draw(shown, gather_colours(display), washes)

    def forget(self) -> None:
        super().forget()
        self._given = self._led = None

    def show_path(self, times: Floats | None) -> None:
        """Draw a curve with one time for each trace."""
        if times is not None and len(times) == len(self.places):
            order = np.argsort(self.places)
            for line in (self._edge, self._path):
                line.setData(self.places[order], times[order])
        elif len(self._path.getData()[0]):
            for line in (self._edge, self._path):
                line.setData([], [])

    def trace_at(self, x: float) -> int | None:
        return int(np.abs(self.places - x).argmin()) if len(self.places) else None

    def offset_at(self, x: float) -> float:
        order = np.argsort(self.places)
        return float(np.interp(x, self.places[order], self.offsets[order])) if self._by_trace else x

    def place_of(self, offset: float) -> float:
        """The reverse of `offset_at`."""
        if not self._by_trace:
            return offset
        order = np.argsort(self.offsets)
        return float(np.interp(offset, self.offsets[order], self.places[order]))

    def readout(self, at: Pointer) -> str:
        if (trace := self.trace_at(at.x)) is None:
            return ""
        where = f"{self.offsets[trace]:.6g} {self.unit} (trace {trace + 1})"
        return f"{self.y_axis.reading(at.y)}    {where}    {self.value_text(at)}"
