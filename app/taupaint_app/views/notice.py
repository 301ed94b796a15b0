"""Words in the place of a picture that cannot be drawn."""

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter

from taupaint_app.theme import theme
from taupaint_app.views.plot import Plot


class Notice(pg.GraphicsWidget):  # type: ignore[misc]
    """Covers a plot's data with plain `text`, while there is any."""

    def __init__(self, plot: Plot) -> None:
        super().__init__(plot.box)
        self.text = ""
        self._plot = plot
        self.setZValue(1000)
        plot.box.sigResized.connect(self._fill)
        self._fill()

    def say(self, text: str) -> None:
        if text != self.text:
            self.text = text
            # Numbers round an empty plot would mean nothing.
            for axis in (self._plot.x_axis, self._plot.y_axis):
                axis.setOpacity(0.0 if text else 1.0)
            self.update()

    def _fill(self) -> None:
        self.setGeometry(self._plot.box.rect())

    def paint(self, painter: QPainter, *_: object) -> None:
        if self.text:
            painter.fillRect(self.rect().adjusted(-1, -1, 1, 1), QColor(theme.colours.window))
            painter.setPen(QColor(theme.colours.dim))
            flags = (
                Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap | Qt.TextFlag.TextDontClip
            )
            painter.drawText(self.rect().adjusted(12, 4, -12, -4), flags, self.text)
