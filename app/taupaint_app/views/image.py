"""The item that draws a picture inside a plot."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from taupaint.arrays import Floats
from taupaint.cores import for_blocks
from taupaint_app.document.pictures import Picture
from taupaint_app.theme import KEPT, MASK, theme
from taupaint_app.views import raster
from taupaint_app.views.colours import colour_table, ramp

_Key = tuple[Picture, str, raster.Viewport, object]


@dataclass(frozen=True, eq=False)
class Wash:
    """A translucent colour over a picture, with a factor from 0 to 1 for each of its values."""

    factors: Floats
    colour: str

    @classmethod
    def of_mask(cls, factors: Floats | None, keeps: bool) -> tuple["Wash", ...]:
        """A mask that `keeps` what it covers has another colour than one that removes it."""
        return () if factors is None else (cls(factors, KEPT if keeps else MASK),)

    def __eq__(self, other: object) -> bool:
        """The very same array, so that nothing is drawn again for it."""
        if not isinstance(other, Wash):
            return NotImplemented
        return other.factors is self.factors and other.colour == self.colour


class Image(pg.GraphicsWidget):  # type: ignore[misc]
    """Fills a view box, under its other items. `colours` names a map, or is "wiggle".

    `painted` says whether what was last given has reached the screen.
    """

    def __init__(self, box: pg.ViewBox) -> None:
        super().__init__(box)
        self.picture: Picture | None = None
        self.colours = "grey"
        self.washes: tuple[Wash, ...] = ()
        self.veiled = False
        self.painted = True
        self.print_ratio: float | None = None
        self._box = box
        self._plain: tuple[_Key, raster.Pixels] | None = None
        self._washed: tuple[_Key, tuple[Wash, ...], raster.Pixels] | None = None
        self.setZValue(-200)
        box.sigResized.connect(self._fill)

    def draw(self, picture: Picture | None, colours: str, washes: tuple[Wash, ...] = ()) -> None:
        if (picture, colours, washes) != (self.picture, self.colours, self.washes):
            self.picture, self.colours, self.washes = picture, colours, washes
            self.painted = False
            if picture is None:
                self.drop_pixels()
            self.update()

    def drop_pixels(self) -> None:
        """They are kept between repaints, with the picture that they were made from."""
        self._plain = self._washed = None

    def veil(self, veiled: bool) -> None:
        if veiled != self.veiled:
            self.veiled = veiled
            self.update()

    def _fill(self) -> None:
        self.setGeometry(self._box.rect())

    def viewport_at(self, ratio: float) -> raster.Viewport:
        (left, right), (top, bottom) = self._box.viewRange()
        width, height = (max(round(side * ratio), 1) for side in self.size().toTuple())
        return raster.Viewport(left, right, top, bottom, width, height, ratio)

    def paint(self, painter: QPainter, *_: object) -> None:
        self.painted = True
        if self.picture is None or self.rect().isEmpty():
            return
        area = QRectF(self.rect())
        viewport = self.viewport_at(self.print_ratio or painter.device().devicePixelRatioF())
        pixels = self.pixels(self.picture, viewport)
        pixels = pixels if self._box.yInverted() else pixels[::-1].copy()
        pixels = pixels[:, ::-1].copy() if self._box.xInverted() else pixels
        image = QImage(pixels.data, viewport.width, viewport.height, QImage.Format.Format_RGB32)
        painter.drawImage(area, image)
        if self.veiled:
            veil = QColor(theme.colours.base)
            veil.setAlpha(140)
            painter.fillRect(area, veil)

    def pixels(self, picture: Picture, viewport: raster.Viewport) -> raster.Pixels:
        look = theme.colours
        key = picture, self.colours, viewport, look
        if self._plain is None or self._plain[0] != key:
            if self.colours == "wiggle":
                pixels = raster.wiggles(picture, viewport, ramp(look.base, look.text))
            else:
                table, blank = colour_table(self.colours), QColor(look.base).rgb()
                same = self._plain is not None and self._plain[0][1:] == key[1:]
                before = (self._plain[0][0], self._plain[1]) if self._plain and same else None
                pixels = raster.density(picture, viewport, table, blank, before)
            self._plain = key, pixels
        if not self.washes:
            return self._plain[1]
        plain, last = self._plain[1], self._washed
        if last is not None and last[:2] == (key, self.washes):
            return last[2]
        pixels, top, bottom = plain.copy(), 0, viewport.height
        if last is not None and last[0] == key and len(last[1]) == len(self.washes) == 1:
            old, new = last[1][0], self.washes[0]
            if (old.colour, old.factors.shape) == (new.colour, new.factors.shape):
                top, bottom = raster.rows_that_differ(old.factors, new.factors, picture, viewport)
                pixels = last[2].copy()
        if top < bottom:
            above = max(top - 1, 0)  # An outline is found by looking at the row above.
            part = plain[above:bottom].copy()
            for wash in self.washes:
                raster.tint(part, wash.factors, picture, viewport, QColor(wash.colour).rgb(), above)
            pixels[top:bottom] = part[top - above :]
        self._washed = key, self.washes, pixels
        return pixels


def rasterise(images: Sequence[Image]) -> None:
    """Share the pixels of new pictures among the cores; Qt would ask for them one at a time."""
    due = [
        (image, image.picture, image.viewport_at(view.devicePixelRatioF()))
        for image in images
        if image.picture and not image.painted and (view := image.getViewWidget()).isVisible()
    ]
    for_blocks(lambda at, _: due[at][0].pixels(*due[at][1:]), len(due), 1)
