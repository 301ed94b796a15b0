"""Tools that work on a gather: following an event, and killing a trace."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt

from taupaint.arrays import Floats
from taupaint_app.document import edits
from taupaint_app.document.document import Document
from taupaint_app.theme import PICK
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.pointer import Pointer, Tool


class Tracer(Tool):
    """Tells `follow` the offsets and times of a drag so far, or None when it is wiped."""

    def __init__(
        self, view: GatherView, follow: Callable[[tuple[Floats, Floats] | None], None]
    ) -> None:
        self._view, self._follow = view, follow
        self._track: list[Pointer] = []
        self._line = view.curve(PICK, 2)

    def press(self, at: Pointer) -> None:
        self.abandon()
        self._track = [at]

    def drag(self, at: Pointer) -> None:
        self._track.append(at)
        x, times = np.array([(each.x, each.y) for each in self._track]).T
        self._line.setData(x, times)
        if np.ptp(x) > 10 * at.dx:
            self._follow((np.array([self._view.offset_at(each) for each in x]), times))

    def release(self, at: Pointer) -> None:
        self._line.setData([], [])

    def abandon(self) -> None:
        self._line.setData([], [])
        self._follow(None)


class Killer(Tool):
    """A click kills the nearest trace, or revives it."""

    cursor = Qt.CursorShape.PointingHandCursor

    def __init__(self, view: GatherView, document: Document) -> None:
        self._view, self._document = view, document
        self._line = view.curve("error", 1.5)

    def press(self, at: Pointer) -> None:
        document, trace = self._document, self._view.trace_at(at.x)
        if trace is not None and trace < len(document.gather.offsets):
            dead = (document.key, trace) in document.committed.killed
            label = "Revive a trace" if dead else "Kill a trace"
            document.edit(label, edits.with_trace_toggled(document, trace))

    def hover(self, at: Pointer | None) -> None:
        trace = self._view.trace_at(at.x) if at else None
        if trace is None:
            self._line.setData([], [])
        else:
            self._line.setData([self._view.places[trace]] * 2, list(self._view.ys.whole))

    def abandon(self) -> None:
        self.hover(None)
