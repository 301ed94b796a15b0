"""The shapes of a mask. Points are `(tau, p)` in seconds and in the path's own unit of p.

A cell belongs to a shape if its centre does.
"""

from typing import Literal

import numpy as np

from taupaint.arrays import Flags
from taupaint.errors import TaupaintError
from taupaint.mask.grid import Grid
from taupaint.mask.scanlines import fill_polygon, fill_stroke
from taupaint.settings import Settings

Point = tuple[float, float]

# In cells. It keeps a centre that lies on an edge inside, whichever way rounding went.
_SLACK = 1e-6


class Shape(Settings, frozen=True, tag_field="type"):
    """One step in painting a mask."""

    def paint(self, cells: Flags, grid: Grid) -> None:
        """Change `cells[p, tau]` in place."""
        raise NotImplementedError


class Polygon(Shape, frozen=True, tag="polygon"):
    """The inside of a closed outline, by the even-odd rule, and the outline itself."""

    points: tuple[Point, ...]
    erase: bool = False

    def check(self) -> None:
        if len(self.points) < 3:
            raise TaupaintError("A polygon needs at least three (tau, p) points.")

    def paint(self, cells: Flags, grid: Grid) -> None:
        tau, p = np.array(self.points).T
        columns, rows = (tau - grid.tau[0]) / grid.dt, (p - grid.p[0]) / grid.dp
        fill_polygon(cells, rows, columns, _SLACK, not self.erase)


class Stroke(Shape, frozen=True, tag="stroke"):
    """The track of an elliptical brush with half-widths `radius = (tau, p)`."""

    points: tuple[Point, ...]
    radius: Point
    erase: bool = False

    def check(self) -> None:
        if not self.points or min(self.radius) <= 0:
            raise TaupaintError("A stroke needs a point, and a radius above zero in tau and in p.")

    def paint(self, cells: Flags, grid: Grid) -> None:
        tau, p = np.array(self.points).T
        columns, rows = (tau - grid.tau[0]) / grid.dt, (p - grid.p[0]) / grid.dp
        height, width = self.radius[1] / grid.dp, self.radius[0] / grid.dt
        fill_stroke(cells, rows, columns, height, width, not self.erase)


class Box(Shape, frozen=True, tag="box"):
    """The rectangle between two opposite corners."""

    points: tuple[Point, Point]
    erase: bool = False

    def paint(self, cells: Flags, grid: Grid) -> None:
        (tau0, p0), (tau1, p1) = self.points
        outline = ((tau0, p0), (tau0, p1), (tau1, p1), (tau1, p0))
        Polygon(outline, self.erase).paint(cells, grid)


class CutLine(Shape, frozen=True, tag="line"):
    """All p on one side of a line through `points`, which keeps its p beyond the first and last."""

    points: tuple[Point, ...]
    side: Literal["above", "below"] = "above"
    erase: bool = False

    def check(self) -> None:
        if not self.points:
            raise TaupaintError("A cut line needs at least one (tau, p) point.")

    def paint(self, cells: Flags, grid: Grid) -> None:
        tau, p = np.array(sorted(self.points)).T
        line = np.interp(grid.tau, tau, p)
        if self.side == "above":
            cells[grid.p[:, None] >= line - _SLACK * grid.dp] = not self.erase
        else:
            cells[grid.p[:, None] <= line + _SLACK * grid.dp] = not self.erase


class Slower(Shape, frozen=True, tag="slower"):
    """Whatever is more than `percent` slower than the velocities picked for the gather."""

    percent: float = 10.0
    erase: bool = False

    def check(self) -> None:
        if not 0 <= self.percent < 100:
            raise TaupaintError(f"Slower takes from 0 to under 100 per cent, not {self.percent:g}.")

    def paint(self, cells: Flags, grid: Grid) -> None:
        if grid.slower is None:
            raise TaupaintError(
                "The mask follows velocity picks, but there are none. Pick velocities, or clear "
                "the mask."
            )
        cells[grid.p[:, None] > grid.slower(self.percent / 100)] = not self.erase


class Invert(Shape, frozen=True, tag="invert"):
    """Swaps what is painted so far with what is not."""

    def paint(self, cells: Flags, grid: Grid) -> None:
        np.logical_not(cells, out=cells)


AnyShape = Polygon | Stroke | Box | CutLine | Slower | Invert
