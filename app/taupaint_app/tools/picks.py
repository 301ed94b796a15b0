"""Velocity picks on any plot that has velocity across it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import Qt

from taupaint import Velocity
from taupaint.arrays import Floats
from taupaint_app.document import edits
from taupaint_app.document.document import Document
from taupaint_app.theme import PICK
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer, Tool

# In pixels: how near is on a pick, and how far a click may snap.
_REACH = 8
SNAP = 14


class PickMarks:
    """The gather's picks, joined; dashed if they are interpolated from other gathers.

    The plot's x is the velocity itself, or with `product` set, `product / velocity`.
    """

    def __init__(self, plot: Plot, document: Document) -> None:
        self.plot, self.document = plot, document
        self.product: float | None = None
        self._neighbours = plot.curve("#ffffff70", 1)
        self._borrowed = plot.curve(PICK, 1.4, Qt.PenStyle.DashLine)
        self._line = plot.curve(PICK, 1.6)
        self._dots = plot.dots(PICK)
        self._shown: object = None

    def across(self, values: Floats) -> Floats:
        """Velocities as x, or the reverse."""
        return values if self.product is None else self.product / values

    def refresh(self, visible: bool = True) -> None:
        picks, key = self.document.recipe.picks, self.document.key
        shown = visible and (picks, key, self.product, self.plot.ys.whole)
        if shown == self._shown:
            return
        self._shown, own = shown, picks.picked(key) if visible else None
        others = [function for _, function in picks.neighbours(key)] if visible else []
        self._draw(self._neighbours, others)
        self._draw(self._borrowed, [picks.at(key)] if others and not own else [])
        self._draw(self._line, [own] if own else [])
        self._dots.setData(
            self.across(np.array(own.values if own else [])), own.times if own else []
        )

    def _draw(self, item: Any, functions: list[Velocity]) -> None:
        grid, x, y = np.linspace(*self.plot.ys.whole, 2 if self.product is None else 60), [], []
        for function in functions:
            times = np.union1d(grid, function.times[:: len(function.times) // 200 + 1])
            x += [*self.across(function(times)), np.nan]
            y += [*times, np.nan]
        item.setData(np.array(x), np.array(y))


class PickTool(Tool):
    """Click adds a pick, at the peak that `snap` finds unless Shift is held; drag moves it;
    Ctrl+click removes it. `snap` takes the mouse's place and returns a better `(x, y)`."""

    def __init__(self, marks: PickMarks, snap: Callable[[Pointer], tuple[float, float]]) -> None:
        self._marks, self._document, self._snap = marks, marks.document, snap
        self._others: Velocity | None = None
        self._label = ""
        self._start: Pointer | None = None

    def press(self, at: Pointer) -> None:
        document = self._document
        self._others = own = document.committed.picks.picked(document.key)
        near = self._nearest(own, at) if own else None
        if own and near is not None:
            self._others = own.without_pick(near)
            if at.control:
                document.edit("Remove a pick", edits.with_picks(document, self._others))
            else:
                self._label, self._start = "Move a pick", at
        elif not at.control:
            self._label, self._start = "Add a pick", at
            self._put(*((at.x, at.y) if at.shift else self._snap(at)), at.dy)

    def drag(self, at: Pointer) -> None:
        # A click's own tremor must not undo its snap.
        if self._start is not None and at.pixels_to(self._start.x, self._start.y) > 3:
            self._start = None
        if self._label and self._start is None:
            self._put(at.x, at.y, at.dy)

    def release(self, at: Pointer) -> None:
        if label := self._label:
            self._label = ""
            self._document.commit(label)

    def abandon(self) -> None:
        if self._label:
            self._label = ""
            self._document.abandon()

    def _nearest(self, own: Velocity, at: Pointer) -> int | None:
        places = zip(self._marks.across(np.array(own.values)), own.times, strict=True)
        distances = [at.pixels_to(float(x), time) for x, time in places]
        return int(np.argmin(distances)) if min(distances) <= _REACH else None

    def _put(self, x: float, y: float, pixel: float) -> None:
        plot = self._marks.plot
        x, time = float(np.clip(x, *plot.xs.whole)), float(np.clip(y, *plot.ys.whole))
        if x <= 0:
            return
        value, others = float(self._marks.across(np.array(x))), self._others
        # Two picks at nearly one time would make a jump in velocity: the new one takes over.
        while others and (gaps := np.abs(np.array(others.times) - time)).min() < 2 * pixel:
            others = others.without_pick(int(gaps.argmin()))
        picks = others.with_pick(time, value) if others else Velocity((time,), (value,))
        self._document.preview(edits.with_picks(self._document, picks))
