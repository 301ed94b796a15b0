"""A mask: an ordered list of shapes, and its rasterisation."""

import math
from typing import Annotated

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.mask.grid import Grid
from taupaint.mask.scanlines import soften
from taupaint.mask.shapes import AnyShape
from taupaint.memory import cached
from taupaint.settings import Control, Settings


class Mask(Settings, frozen=True):
    """Shapes in physical coordinates, each adding to or erasing from those before it.

    Args:
        shapes: Such as `Box`, `CutLine`, `Polygon`, `Stroke`, `Slower` and `Invert`.
        taper: The width in seconds over which an edge goes from 0 to 1: seconds of tau down the
            panel, and seconds of far-offset moveout across it.

    Example:
        >>> noise = panel.model(tp.Mask([tp.CutLine([(0, 1 / 900)])], taper=0.02))
    """

    shapes: tuple[AnyShape, ...] = ()
    taper: Annotated[
        float,
        Control(
            "Taper",
            "The width of the mask's soft edge, in time and in far-offset moveout.",
            "ms",
            scale=1e3,
            low=0,
        ),
    ] = 0.0

    def added(self, shape: AnyShape) -> "Mask":
        """This mask with one more shape."""
        return self.replace(shapes=(*self.shapes, shape))

    def cells(self, grid: Grid) -> Flags:
        """Which cells `[p, tau]` are painted, before the taper."""
        cells = _painted(self.shapes[:-1], grid).copy()
        for shape in self.shapes[-1:]:
            shape.paint(cells, grid)
        return cells

    def raster(self, grid: Grid) -> Floats:
        """Factors `[p, tau]` from 0 to 1."""
        return tapered(self.cells(grid), self.taper, grid)


def tapered(cells: Flags, taper: float, grid: Grid) -> Floats:
    """`cells` as factors whose edges are `taper` seconds wide."""
    soft = np.empty(cells.shape, np.float32)
    soften(cells, *_windows(taper, grid), soft)
    return soft


def retapered(cells: Flags, taper: float, grid: Grid, old: Flags, old_factors: Floats) -> Floats:
    """The same as `tapered`, given its result for `old` cells that differ in few rows."""
    rows = np.flatnonzero((cells != old).any(axis=1))
    if not len(rows):
        return old_factors
    reach, factors = len(_windows(taper, grid)[0]) // 2, old_factors.copy()
    first, top = max(rows[0] - 2 * reach, 0), max(rows[0] - reach, 0)
    part = tapered(cells[first : rows[-1] + 2 * reach + 1], taper, grid)
    factors[top : rows[-1] + reach + 1] = part[top - first : rows[-1] + reach + 1 - first]
    return factors


@cached(4)
def _windows(taper: float, grid: Grid) -> tuple[Floats, Floats]:
    """Across p, and along tau."""
    across = _window(taper / (grid.dp * grid.leverage or math.inf), grid.shape[0])
    return across, _window(taper / grid.dt, grid.shape[1])


# While a shape is being drawn, all those under it stay the same.
@cached(4)
def _painted(shapes: tuple[AnyShape, ...], grid: Grid) -> Flags:
    cells = np.zeros(grid.shape, np.bool_)
    for shape in shapes:
        shape.paint(cells, grid)
    return cells


def _window(width: float, cells: int) -> Floats:
    """A cosine window `width` cells wide, which turns a step into a raised-cosine ramp."""
    width = min(max(1.0, width), 2.0 * cells)
    reach = math.ceil(width / 2) - 1
    window = np.cos(np.pi * np.arange(-reach, reach + 1) / width)
    return np.asarray(window / window.sum(), np.float32)
