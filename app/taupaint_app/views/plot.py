"""A plot with a heading, named axes, zoom and pan, and a tool under the mouse."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import (
    QEnterEvent,
    QHideEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QSinglePointEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMainWindow

from taupaint.transforms.paths.base import spacing
from taupaint_app.document.pictures import Picture
from taupaint_app.theme import theme
from taupaint_app.views.axes import Ruler
from taupaint_app.views.heading import Heading, small_font
from taupaint_app.views.image import Image, Wash
from taupaint_app.views.pointer import Pointer, Tool
from taupaint_app.views.span import Span

_Button = Qt.MouseButton
_Modifier = Qt.KeyboardModifier


def _hide_if_empty(item: pg.ScatterPlotItem | pg.PlotCurveItem) -> None:
    """An empty item would still take its time at each repaint."""
    item.setVisible(len(item.getData()[0]) > 0)


class Plot(pg.GraphicsView):  # type: ignore[misc]
    """Plots given the same `Span` move together. `down` makes y grow downwards, as time does.

    The wheel or a pinch zooms (with Ctrl only y, with Shift only x); the middle button, or Space
    with the left, pans. `hovered` carries a `Pointer`, or None when the mouse leaves, and
    `released` that at which a tool's gesture ends. `bar` leaves room for a colour bar.
    """

    hovered = Signal(object)
    released = Signal(object)

    def __init__(
        self,
        title: str,
        x: Span | None = None,
        y: Span | None = None,
        down: bool = True,
        bar: bool = True,
    ) -> None:
        super().__init__()
        self.xs, self.ys = x or Span(self), y or Span(self)
        self.tool: Tool | None = None
        self.box = pg.ViewBox(enableMenu=False, enableMouse=False, invertY=down)
        self.box.disableAutoRange()
        self.image = Image(self.box)
        self.heading = Heading()
        self.heading.put(title=title)
        self.x_axis, self.y_axis = Ruler("bottom"), Ruler("left")
        self._lines = 2 if bar else 1
        self._space = self._pressed = False
        self._panning: QPointF | None = None
        self._marks: list[tuple[Any, str | int, float, Qt.PenStyle]] = []
        frame = pg.GraphicsLayout()
        frame.layout.setSpacing(0)
        frame.layout.setContentsMargins(2, 2, 8, 3)
        frame.addItem(self.heading, 0, 1)
        frame.addItem(self.y_axis, 1, 0)
        frame.addItem(self.box, 1, 1)
        frame.addItem(self.x_axis, 2, 1)
        self.setCentralItem(frame)
        self.x_axis.linkToView(self.box)
        self.y_axis.linkToView(self.box)
        # Or each new picture would repaint the axes and the heading that border it.
        self.setOptimizationFlag(self.OptimizationFlag.DontAdjustForAntialiasing)
        self.setMinimumSize(90, 110)
        self.setAccessibleName(title)
        self.setAcceptDrops(False)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.xs.changed.connect(self._follow)
        self.ys.changed.connect(self._follow)
        theme.changed.connect(self.restyle)
        self._follow()
        Plot.restyle(self)

    def draw(self, picture: Picture | None, colours: str, washes: tuple[Wash, ...] = ()) -> None:
        """Show a picture in a colour map, or as "wiggle". The spans are the caller's to set."""
        self.image.draw(picture, colours, washes)
        self.heading.put(bar=picture and (colours, picture.low, picture.high))

    def forget(self) -> None:
        """Show no picture, and let go of all that the last one was made from."""
        self.draw(None, "grey")

    def cover_x(self, picture: Picture, margin: float = 0.5) -> None:
        """Fit the x axis to a picture, with a `margin` of so many columns."""
        extra = margin and margin * spacing(picture.x)
        self.xs.cover(picture.x.min() - extra, picture.x.max() + extra)

    def curve(
        self, colour: str | int, width: float = 1.5, style: Qt.PenStyle = Qt.PenStyle.SolidLine
    ) -> pg.PlotCurveItem:
        """A new, empty line. `colour` is any that `theme.colour` takes."""
        item = pg.PlotCurveItem(antialias=True, connect="finite")
        item.hide()
        item.sigPlotChanged.connect(_hide_if_empty)
        self.box.addItem(item, ignoreBounds=True)
        self._marks.append((item, colour, width, style))
        self._pen(*self._marks[-1])
        return item

    def dots(self, colour: str, symbol: str = "o", size: int = 9) -> pg.ScatterPlotItem:
        """A new, empty set of markers, outlined to stand out from any picture."""
        item = pg.ScatterPlotItem(symbol=symbol, size=size, brush=colour, pen=pg.mkPen("#101010"))
        item.setZValue(10)
        item.hide()
        item.sigPlotChanged.connect(_hide_if_empty)
        self.box.addItem(item, ignoreBounds=True)
        return item

    def label(self, colour: str, text: str = "") -> pg.TextItem:
        """New words on a dark ground, to be read over any picture."""
        item = pg.TextItem(text, colour, fill="#101010b0")
        item.setFont(small_font())
        item.textItem.document().setDocumentMargin(2)
        item.setZValue(11)
        self.box.addItem(item, ignoreBounds=True)
        return item

    def use(self, tool: Tool | None) -> None:
        if tool is not self.tool:
            self.abandon()
            self.tool = tool
            if tool is not None:
                tool.refresh()
        self._set_cursor()

    def abandon(self) -> None:
        self._pressed = False
        if self.tool is not None:
            self.tool.abandon()

    def mark_stale(self, stale: bool) -> None:
        self.image.veil(stale)
        self.heading.put(warning="out of date" if stale and self.image.picture else "")

    def number_y(self, numbered: bool) -> None:
        """Plots that share their y axis need its numbers only once."""
        self.y_axis.numbered = numbered
        self.y_axis.restyle()

    def fit(self) -> None:
        self.xs.show(None)
        self.ys.show(None)

    def readout(self, at: Pointer) -> str:
        """What the status bar says of a place."""
        parts = [f"{self.y_axis.caption} {at.y:.4g}", f"{self.x_axis.caption} {at.x:.4g}"]
        return "    ".join([*parts, self.value_text(at)]).strip()

    def value_text(self, at: Pointer) -> str:
        value = self.image.picture and self.image.picture.at(at.x, at.y)
        return "" if value is None else f"{value:.3g}"

    def pixel_of(self, x: float, y: float) -> QPointF:
        """Where a point of the plot lies on the widget."""
        return QPointF(self.viewportTransform().map(self.box.mapViewToScene(QPointF(x, y))))

    def restyle(self) -> None:
        self.setBackground(theme.colours.base)
        self.heading.restyle(self._lines)
        self.x_axis.restyle()
        self.y_axis.restyle()
        for mark in self._marks:
            self._pen(*mark)

    def _pen(self, item: Any, colour: str | int, width: float, style: Qt.PenStyle) -> None:
        width *= self.devicePixelRatioF()  # These pens count device pixels.
        item.setPen(pg.mkPen(theme.colour(colour), width=width, style=style))

    def _follow(self) -> None:
        self.box.setRange(xRange=self.xs.visible, yRange=self.ys.visible, padding=0)
        self.image.update()

    def _pointer(self, event: QSinglePointEvent) -> Pointer:
        place = self.box.mapSceneToView(
            self.viewportTransform().inverted()[0].map(event.position())
        )
        (left, right), (top, bottom) = self.xs.visible, self.ys.visible
        return Pointer(
            place.x(),
            place.y(),
            (right - left) / max(self.box.width(), 1),
            (bottom - top) / max(self.box.height(), 1),
            bool(event.modifiers() & _Modifier.ShiftModifier),
            bool(event.modifiers() & _Modifier.ControlModifier),
        )

    def _inside(self, at: Pointer, slack: float = 6) -> bool:
        (left, right), (top, bottom) = self.xs.visible, self.ys.visible
        across = left - slack * at.dx <= at.x <= right + slack * at.dx
        return across and top - slack * at.dy <= at.y <= bottom + slack * at.dy

    def _set_cursor(self) -> None:
        cursor = Qt.CursorShape.OpenHandCursor if self._space or not self.tool else self.tool.cursor
        cursor = Qt.CursorShape.ClosedHandCursor if self._panning else cursor
        if self.viewport().cursor().shape() != cursor:
            self.viewport().setCursor(cursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, left = self._pointer(event), event.button() == _Button.LeftButton
        if event.button() == _Button.MiddleButton or (left and (self._space or not self.tool)):
            self._panning = event.position()
            self._set_cursor()
        elif left and self.tool is not None and self._inside(at):
            self._pressed = True
            double = event.type() == QEvent.Type.MouseButtonDblClick
            (self.tool.double_click if double else self.tool.press)(at)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = self._pointer(event)
        if self._panning is not None:
            moved, self._panning = event.position() - self._panning, event.position()
            self.xs.pan(moved.x() * at.dx * (1 if self.box.xInverted() else -1))
            self.ys.pan(moved.y() * at.dy * (-1 if self.box.yInverted() else 1))
            return
        inside = at if self._inside(at) else None
        if self.tool is not None:
            if self._pressed:
                self.tool.drag(at)
            else:
                self.tool.hover(inside)
        self.hovered.emit(inside)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._panning is not None:
            self._panning = None
            self._set_cursor()
        if self._pressed and self.tool is not None and event.button() == _Button.LeftButton:
            self._pressed = False
            self.tool.release(at := self._pointer(event))
            self.released.emit(at)
            self.hovered.emit(at if self._inside(at) else None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta().y() or event.angleDelta().x()
        self._zoom(0.8 ** (turn / 120), self._pointer(event))

    def viewportEvent(self, event: QEvent) -> bool:
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            # Each event magnifies by 1 + value.
            self._zoom(1 / max(1 + event.value(), 0.1), self._pointer(event))
            event.accept()
            return True
        return bool(super().viewportEvent(event))

    def _zoom(self, factor: float, at: Pointer) -> None:
        if not at.control:
            self.xs.zoom(factor, at.x)
        if not at.shift:
            self.ys.zoom(factor, at.y)

    def hideEvent(self, event: QHideEvent) -> None:
        self.image.drop_pixels()
        super().hideEvent(event)

    def enterEvent(self, event: QEnterEvent) -> None:
        # Keys follow the mouse. Leaving a field also enters what was typed in it.
        if isinstance(self.window(), QMainWindow):  # A dialog may open under a resting mouse.
            self.setFocus(Qt.FocusReason.MouseFocusReason)

    def leaveEvent(self, event: QEvent) -> None:
        self._space = False
        if self.tool is not None:
            self.tool.hover(None)
        self.hovered.emit(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._space = True
            self._set_cursor()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.tool is not None:
            self.tool.finish()
        else:
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space = False
            self._set_cursor()
