"""The line above a plot: its title as plain text, a remark, and the colour bar."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter
from PySide6.QtWidgets import QApplication

from taupaint_app.theme import LARGE_TYPE, theme
from taupaint_app.views.colours import colour_table

_LEFT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft


def small_font() -> QFont:
    font = QApplication.font()
    font.setPointSizeF(0.9 * font.pointSizeF())
    return font


def fitted(font: QFont, text: str, room: float) -> QFont:
    """`font`, or in large type a smaller one in which `text` fits; never under the usual size."""
    if not theme.large or (needed := QFontMetricsF(font).horizontalAdvance(text)) <= room:
        return font
    smaller = QFont(font)
    smaller.setPointSizeF(font.pointSizeF() * max(0.94 * room / max(needed, 1), 1 / LARGE_TYPE))
    return smaller


def short(value: float) -> str:
    """A number in few characters."""
    text = f"{value:.0f}" if 100 <= abs(value) < 1e5 else f"{value:.2g}"
    return text.replace("e-0", "e-").replace("e+0", "e").replace("-", "−")


class Heading(pg.GraphicsWidget):  # type: ignore[misc]
    """Two lines: the title with its remark, then `(colours, low, high)` as a bar."""

    def __init__(self) -> None:
        super().__init__()
        self.title = ""
        self.remark = ""
        self.warning = ""
        self.bar: tuple[str, float, float] | None = None

    def put(self, **parts: object) -> None:
        """Change `title`, `remark`, `bar`, or the `warning` that takes the remark's place."""
        for name, value in parts.items():
            if getattr(self, name) != value:
                setattr(self, name, value)
                self.update()

    def restyle(self, lines: int) -> None:
        self.setFixedHeight(lines * round(QFontMetricsF(QApplication.font()).height()) + 8)
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, self.width(), self.height() - 3)  # Clear of the picture's repaints.

    def paint(self, painter: QPainter, *_: object) -> None:
        colours, bold = theme.colours, QApplication.font()
        bold.setWeight(QFont.Weight.DemiBold)
        line = QRectF(0, 2, self.width(), QFontMetricsF(bold).height())
        used = _write(painter, line, self.title, bold, colours.text)
        colour = colours.warning if self.warning else colours.dim
        rest = line.adjusted(used + 8, 0, 0, 0)
        remark = _legible(self.remark, rest.width()) if theme.large else self.remark
        _write(painter, rest, self.warning or remark, small_font(), colour)
        if self.bar is not None:
            self._paint_bar(painter, line.translated(0, line.height() + 1), *self.bar)

    def _paint_bar(
        self, painter: QPainter, line: QRectF, name: str, low: float, high: float
    ) -> None:
        font, dim = small_font(), theme.colours.dim
        if name == "wiggle":
            _write(painter, line, f"Full swing ±{short(high)}", font, dim)
            return
        start = _write(painter, line, short(low), font, dim) + 5
        room = line.width() - start - QFontMetricsF(font).horizontalAdvance(short(high)) - 7
        bar = QRectF(start, round(line.center().y()) - 3, max(min(room, 8 * line.height()), 4), 7)
        table = colour_table(name)
        painter.drawImage(bar, QImage(table.data, 256, 1, QImage.Format.Format_RGB32))
        painter.setPen(QColor(theme.colours.line))
        painter.drawRect(bar)
        _write(painter, line.adjusted(bar.right() + 5, 0, 0, 0), short(high), font, dim)


def _legible(remark: str, room: float) -> str:
    """As many of a remark's clauses as can be read from the back of a lecture room."""
    width, clauses = QFontMetricsF(small_font()).horizontalAdvance, remark.split(", ")
    while clauses and 0.75 * width(", ".join(clauses)) > room:
        clauses.pop()
    return ", ".join(clauses)


def _write(painter: QPainter, line: QRectF, text: str, font: QFont, colour: str) -> float:
    """Write as much of `text` as fits, and return its width."""
    metrics = QFontMetricsF(font := fitted(font, text, line.width()))
    text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, line.width())
    painter.setFont(font)
    painter.setPen(QColor(colour))
    painter.drawText(line, _LEFT, text)
    return metrics.horizontalAdvance(text)
