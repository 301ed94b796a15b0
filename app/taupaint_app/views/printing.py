"""Plots as pictures for paper: PNG, SVG, PDF or the clipboard."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QMargins, QMarginsF, QPoint, QRect, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter, QPen
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QLabel, QWidget

from taupaint import TaupaintError, files
from taupaint_app.theme import theme
from taupaint_app.views.plot import Plot

# Printed pixels to one on the screen: about 300 to the inch.
_RATIO = 3.0
_MARGIN = 8
# The tails of an axis name's letters hang below its plot.
_OVERHANG = QMargins(0, 0, 0, 4)
_CAPTION = Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
SUFFIXES = (".png", ".svg", ".pdf")


def as_image(plots: Sequence[Plot], captions: Sequence[QLabel] = ()) -> QImage:
    """The plots as they are laid out in their window, on white."""
    size = _bounds([*plots, *captions]).size() * _RATIO
    image = QImage(size, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_RATIO)
    _paint(plots, captions, image)
    image.setDevicePixelRatio(1)
    dots = round(_RATIO * plots[0].logicalDpiX() / 0.0254)
    image.setDotsPerMeterX(dots)
    image.setDotsPerMeterY(dots)
    return image


def require_format(target: Path) -> None:
    if target.suffix.lower() not in SUFFIXES:
        raise TaupaintError(
            f"The name {target.name} does not say which format to draw. "
            "End it in .png, .svg or .pdf."
        )


def save(
    plots: Sequence[Plot],
    target: Path,
    inputs: Sequence[Path] = (),
    captions: Sequence[QLabel] = (),
) -> None:
    """Write the plots in the format that the name's suffix gives."""
    require_format(target)
    suffix, dpi = target.suffix.lower(), plots[0].logicalDpiX()
    size = _bounds([*plots, *captions]).size()
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    if suffix == ".png":
        as_image(plots, captions).save(content, "PNG")  # type: ignore[call-overload]
    elif suffix == ".svg":
        drawing = QSvgGenerator()
        drawing.setOutputDevice(content)
        drawing.setSize(size)
        drawing.setViewBox(QRect(QPoint(), size))
        drawing.setResolution(dpi)
        _paint(plots, captions, drawing)
    else:
        page = QPdfWriter(content)
        page.setResolution(dpi)
        page.setPageSize(QPageSize(QSizeF(size) / dpi, QPageSize.Unit.Inch))
        page.setPageMargins(QMarginsF())
        _paint(plots, captions, page)
    with files.replacing(target, inputs) as partial:
        partial.write_bytes(content.data().data())


def _place(widget: QWidget) -> QRect:
    return QRect(widget.mapTo(widget.window(), QPoint()), widget.size())


def _bounds(widgets: Sequence[QWidget]) -> QRect:
    bounds = QRect()
    for widget in widgets:
        bounds |= _place(widget)
    return bounds.adjusted(-_MARGIN, -_MARGIN, _MARGIN, _MARGIN)


def _paint(plots: Sequence[Plot], captions: Sequence[QLabel], device: QPaintDevice) -> None:
    bounds, ratio = _bounds([*plots, *captions]), device.devicePixelRatioF()
    with _for_paper(plots), _wider_pens(plots, ratio), QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.fillRect(QRect(QPoint(), bounds.size()), Qt.GlobalColor.white)
        for plot in plots:
            target = QRectF(_place(plot).translated(-bounds.topLeft()) + _OVERHANG)
            plot.scene().prepareForPaint()
            plot.scene().render(
                painter, target, plot.mapToScene(plot.rect() + _OVERHANG).boundingRect()
            )
        painter.setPen(theme.colours.text)
        for caption in captions:
            painter.setFont(caption.font())
            place = _place(caption).translated(-bounds.topLeft())
            painter.drawText(place, _CAPTION, caption.text())


@contextmanager
def _for_paper(plots: Sequence[Plot]) -> Iterator[None]:
    """A plot that leans on its neighbour's time axis gets its own when it is printed alone."""
    first, numbered = plots[0], plots[0].y_axis.numbered
    with theme.on_paper():
        first.number_y(True)
        for plot in plots:
            plot.image.print_ratio = _RATIO
            if plot.tool is not None:
                plot.tool.hover(None)
            plot.centralWidget.layout.activate()
        try:
            yield
        finally:
            first.number_y(numbered)
            for plot in plots:
                plot.image.print_ratio = None


@contextmanager
def _wider_pens(plots: Sequence[Plot], ratio: float) -> Iterator[None]:
    """Lines are so many device pixels wide, which on a fine image would make them hairs."""
    pens: list[tuple[Callable[[QPen], None], QPen, float]] = []
    for item in (item for plot in plots for item in plot.scene().items()):
        if isinstance(item, pg.PlotCurveItem) and item.opts["pen"] is not None:
            pens.append((item.setPen, item.opts["pen"], ratio / plots[0].devicePixelRatioF()))
        elif isinstance(item, pg.AxisItem):
            pens.append((item.setTickPen, item.tickPen(), ratio))
    for use, pen, factor in pens:
        wider = QPen(pen)
        wider.setWidthF(factor * (pen.widthF() or 1))
        use(wider)
    try:
        yield
    finally:
        for use, pen, _ in pens:
            use(pen)
