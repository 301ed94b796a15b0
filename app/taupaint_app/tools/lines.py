"""Tools that set a step's own settings: a line on the gather, and handles on a chart."""

from contextlib import suppress

import numpy as np
from PySide6.QtCore import Qt

from taupaint import TaupaintError
from taupaint.spectrum import round_figures
from taupaint_app.document import edits
from taupaint_app.document.document import Document
from taupaint_app.theme import PICK
from taupaint_app.views.chart import Chart
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.pointer import Pointer, Tool

Point = tuple[float, float]

# In pixels: how near is on a point, and how far is a drag.
_REACH = 8


class GatherLineTool(Tool):
    """Edits the field that the step on show says is `drawn`.

    A click adds a point and a drag on empty ground two. A drag on a point moves it, and
    Ctrl+click removes it.
    """

    def __init__(self, view: GatherView, document: Document) -> None:
        self._view, self._document = view, document
        self._line, self._dots = view.curve(PICK, 1.6), view.dots(PICK, "s", 7)
        self._others: list[Point] | None = None
        self._anchor: Pointer | None = None

    def press(self, at: Pointer) -> None:
        points = self._points()
        gaps = [at.pixels_to(self._view.place_of(x), time) for x, time in points]
        held = bool(gaps) and min(gaps) <= _REACH
        if held:
            del points[int(np.argmin(gaps))]
        if not at.control:
            self._others, self._anchor = points, None if held else at
            if not held:
                self._preview(at)
        elif held:
            self._show(points)
            self._document.commit("Remove a point")

    def drag(self, at: Pointer) -> None:
        if self._others is None:
            return
        if (anchor := self._anchor) is not None:
            if at.pixels_to(anchor.x, anchor.y) <= _REACH:
                return
            self._others, self._anchor = [*self._others, self._point(anchor)], None
        self._preview(at)

    def release(self, at: Pointer) -> None:
        if self._others is not None:
            self._others = None
            self._document.commit("Draw the line")

    def abandon(self) -> None:
        if self._others is not None:
            self._others = None
            self._document.abandon()

    def refresh(self) -> None:
        """The line is drawn whichever tool is in hand."""
        points = sorted(self._points()) if len(self._view.offsets) else []
        x, times = [self._view.place_of(x) for x, _ in points], [time for _, time in points]
        if points or len(self._dots.data):
            self._line.setData(np.array(x), np.array(times))
            self._dots.setData(x, times)

    def _points(self) -> list[Point]:
        step = self._document.step
        return list(getattr(step, step.drawn)) if step.drawn else []

    def _point(self, at: Pointer) -> Point:
        return round_figures(self._view.offset_at(at.x), 5), round_figures(at.y, 5)

    def _preview(self, at: Pointer) -> None:
        self._show([*(self._others or []), self._point(at)])

    def _show(self, points: list[Point]) -> None:
        if name := self._document.step.drawn:
            self._document.preview(edits.with_step(self._document, **{name: sorted(points)}))


class HandleTool(Tool):
    """Drags the settings `names` of the step on show, which are upright lines on a chart."""

    cursor = Qt.CursorShape.SplitHCursor

    def __init__(self, chart: Chart, document: Document, names: tuple[str, ...]) -> None:
        self._chart, self._document, self._names = chart, document, names
        self._lines = chart.curve(PICK, 1.4, Qt.PenStyle.DashLine)
        self._held: str | None = None

    def press(self, at: Pointer) -> None:
        # Of two handles in one place, the one on the side of the mouse is free to follow it.
        places = self._places()
        ranks = {name: rank for rank, name in enumerate(places)}
        self._held = min(
            places,
            key=lambda name: (abs(places[name] - at.x), ranks[name] * np.sign(places[name] - at.x)),
            default=None,
        )
        self.drag(at)

    def drag(self, at: Pointer) -> None:
        if self._held is not None:
            value = round_figures(float(np.clip(at.x, *self._chart.xs.whole)), 3)
            with suppress(TaupaintError):  # It stops short of where the step would refuse it.
                self._document.preview(edits.with_step(self._document, **{self._held: value}))

    def release(self, at: Pointer) -> None:
        if self._held is not None:
            self._held = None
            self._document.commit("Drag a setting")

    def abandon(self) -> None:
        if self._held is not None:
            self._held = None
            self._document.abandon()

    def refresh(self) -> None:
        places = list(self._places().values())
        ends = np.tile(self._chart.ys.whole, len(places))
        self._lines.setData(np.repeat(places, 2), ends, connect="pairs")

    def _places(self) -> dict[str, float]:
        values = {name: getattr(self._document.step, name, None) for name in self._names}
        return {name: value for name, value in values.items() if value is not None}
