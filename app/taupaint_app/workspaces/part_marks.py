"""Which part of a gather has its panel on show: the side or window where the mouse rests."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer

from taupaint.recipe import PassResult
from taupaint.recipe.parts import part_at
from taupaint_app.document.document import Document
from taupaint_app.theme import CURVE
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.pointer import Pointer

# Milliseconds. On its way to the panel the mouse crosses windows that are not meant.
_REST = 200


def on_side(offset: float | None, negative: bool) -> float:
    """An offset as far from the source, on the side that is asked for."""
    distance = abs(offset or 0.0) or 1e-9
    return -distance if negative else distance


class PartMarks:
    def __init__(self, document: Document, views: Sequence[GatherView]) -> None:
        self._document, self._view = document, views[0]
        self._edges = self._view.curve(CURVE, 1.2, Qt.PenStyle.DashLine)
        self._offset = 0.0
        self._done: PassResult | None = None
        self._marked: object = None
        self._resting = QTimer(self._view, singleShot=True, interval=_REST)
        self._resting.timeout.connect(self._choose)
        for view in views:
            view.hovered.connect(partial(self._hover, view))

    def show(self, done: PassResult | None) -> tuple[int, str]:
        """Mark the part on the input. Returns its index, and words for the panel's heading."""
        self._done, index, words, ends = done, 0, "", []
        if done is not None and len(parts := done.prepared.parts) > 1:
            part = parts[index := part_at(parts, self._document.view.offset)]
            words = "negative side" if part.sign < 0 else "positive side"
            if part.centre is not None:
                offsets = done.input.offsets[part.rows]
                ends = [offsets.min(), offsets.max()]
                words = f"{ends[0]:.5g} to {ends[1]:.5g} {done.input.unit}"
        places = [self._view.place_of(offset) for offset in ends]
        if (marked := (places, self._view.ys.whole)) != self._marked:
            self._marked, heights = marked, np.tile(self._view.ys.whole, len(places))
            self._edges.setData(np.repeat(places, 2), heights, connect="pairs")
        return index, words

    def _hover(self, view: GatherView, at: Pointer | None) -> None:
        self._resting.stop()
        if at is not None and self._done is not None and len(self._done.panels) > 1:
            self._offset = view.offset_at(at.x)
            self._resting.start()

    def _choose(self) -> None:
        if not self._document.previewing:
            self._document.look(offset=self._offset)
