"""The brush and the eraser."""

import numpy as np
from PySide6.QtCore import QTimer

from taupaint import Stroke
from taupaint_app.document.document import Document
from taupaint_app.tools.canvas import Canvas, Masks, with_added
from taupaint_app.tools.toolbox import Toolbox
from taupaint_app.views.pointer import Pointer, Tool

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 49))
# In pixels. Closer points would only lengthen the recipe.
_LEAST_MOVE = 1.5


class Brush(Tool):
    """Round on the screen, whatever the zoom. Shift swaps painting and erasing."""

    def __init__(
        self, view: Canvas, document: Document, toolbox: Toolbox, erase: bool, masks: Masks
    ) -> None:
        self._view, self._document, self._toolbox, self._erase = view, document, toolbox, erase
        self._masks = masks
        self._earlier: tuple[Stroke, ...] = ()
        self._outline = view.curve("#ffffff", 1.2)
        self._stroke: Stroke | None = None
        self._last: Pointer | None = None
        self._over: Pointer | None = None
        self._late = QTimer(document, singleShot=True, interval=25)
        self._late.timeout.connect(self.refresh)

    def press(self, at: Pointer) -> None:
        self._earlier, radius = (), self._view.reach(at, self._toolbox.radius)
        self._paint(Stroke((self._view.point(at),), radius, self._erase != at.shift), at)

    def drag(self, at: Pointer) -> None:
        # The ring moves with the next frame, to spare a repaint, unless that is slow in coming.
        self._over = at
        if not self._late.isActive():
            self._late.start()
        stroke, last = self._stroke, self._last
        if stroke and last and at.pixels_to(last.x, last.y) >= _LEAST_MOVE:
            radius = self._view.reach(at, self._toolbox.radius)
            # On an uneven axis the brush stays round only by going on as a stroke of another size.
            if any(abs(a - b) > 0.15 * b for a, b in zip(radius, stroke.radius, strict=True)):
                self._earlier += (stroke,)
                stroke = stroke.replace(points=stroke.points[-1:], radius=radius)
            self._paint(stroke.replace(points=(*stroke.points, self._view.point(at))), at)

    def release(self, at: Pointer) -> None:
        if stroke := self._stroke:
            self._stroke = None
            self._document.commit("Erase" if stroke.erase else "Brush stroke")

    def hover(self, at: Pointer | None) -> None:
        self._over = at
        self._late.stop()
        if at is None:
            self._outline.setData([], [])
        else:
            ring = self._toolbox.radius * _CIRCLE
            self._outline.setData(at.x + at.dx * ring.real, at.y + at.dy * ring.imag)

    def refresh(self) -> None:
        if not self._document.previewing:
            self._stroke = None
        self.hover(self._over)

    def abandon(self) -> None:
        self.hover(None)
        if self._stroke:
            self._stroke = None
            self._document.abandon()

    def _paint(self, stroke: Stroke, at: Pointer) -> None:
        self._stroke, self._last = stroke, at
        self._document.preview(with_added(self._masks, self._document, *self._earlier, stroke))
