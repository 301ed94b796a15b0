"""Going from gather to gather."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QWidget

from taupaint_app.controls.number import NumberBox
from taupaint_app.controls.widgets import plain_label
from taupaint_app.document.document import Document
from taupaint_app.theme import MASK, theme

_INSET = 10


class _KeyNumber(NumberBox):
    """Steps by gathers, however far apart their numbers are."""

    digits = 13  # Components and 3-D bins are told apart by a fraction.

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document

    def show_key(self, key: float) -> None:
        self._whole = key.is_integer()
        self.put(key)

    def stepBy(self, steps: int) -> None:
        self._read()
        self._document.go_to(self._document.view.gather + steps)


class KeyBox(QWidget):
    """The gather's CDP or shot number. Typing one goes to the nearest that the data has."""

    def __init__(self, document: Document) -> None:
        super().__init__(toolTip="The gather on show. Type a number to go there.")
        self._document = document
        self._name = plain_label()
        self.box = _KeyNumber(document)
        self.box.setButtonSymbols(NumberBox.ButtonSymbols.NoButtons)
        self.box.setAccessibleName("Gather")
        self.box.setFixedWidth(9 * self.fontMetrics().horizontalAdvance("0"))
        self.box.entered.connect(self._go)
        self.box.garbled.connect(document.said)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(2, 0, 2, 0)
        layout.addWidget(self._name)
        layout.addWidget(self.box)
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        if self._document.is_open:
            data = self._document.data
            self._name.setText(data.key_name)
            self.box.show_key(float(data.keys[min(self._document.view.gather, len(data) - 1)]))

    def _go(self, key: float) -> None:
        data = self._document.data
        index = int(np.abs(data.keys - key).argmin())
        if data.keys[index] != key:
            self._document.said.emit(
                f"There is no {data.key_name} {key:.10g}; this is the nearest."
            )
        self._document.go_to(index)


class LineStrip(QWidget):
    """The whole line as a slider, marked above where there are picks and below where masks."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: object = None
        self.setFixedHeight(18)
        self.setToolTip("The line: click or drag. Blue marks have picks; red ones have masks.")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.hide()
        document.changed.connect(self._refresh)

    def marks(self) -> tuple[list[int], list[int]]:
        """The indices of the gathers that have picks, and of those that are mask controls."""
        recipe, keys = self._document.committed, self._document.data.keys
        masked = [key for step in recipe.steps for key, _ in step.by_gather]
        picks, masks = (np.flatnonzero(np.isin(keys, each)) for each in (recipe.picks.cdps, masked))
        return picks.tolist(), masks.tolist()

    def _refresh(self) -> None:
        document = self._document
        shown = document.is_open and (document.committed, document.view.gather, document.cache)
        if shown != self._shown:
            self._shown = shown
            self.setHidden(not document.is_open or len(document.data) < 2)
            self.update()

    def _x(self, index: int) -> float:
        return _INSET + index * (self.width() - 2 * _INSET) / max(len(self._document.data) - 1, 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(QRectF(_INSET, 8, self.width() - 2 * _INSET, 2), QColor(colours.line))
            for indices, top, colour in zip(
                self.marks(), (2, 10), (colours.accent, MASK), strict=True
            ):
                for x in {round(self._x(index)) for index in indices}:
                    painter.fillRect(QRectF(x - 1.5, top, 3, 6), QColor(colour))
            painter.setPen(QPen(QColor(colours.text), 1.5))
            painter.drawEllipse(QPointF(self._x(self._document.view.gather), 9), 6, 6)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        marked = [index for indices in self.marks() for index in indices]
        near = min(marked, key=lambda i: abs(self._x(i) - event.position().x()), default=None)
        if near is not None and abs(self._x(near) - event.position().x()) <= 4:
            self._document.go_to(near)
        else:
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        share = (event.position().x() - _INSET) / max(self.width() - 2 * _INSET, 1)
        self._document.go_to(round(share * (len(self._document.data) - 1)))
