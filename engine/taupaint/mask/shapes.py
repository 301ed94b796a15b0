"""The shapes of a mask. Points are `(tau, p)` in seconds and in the path's own unit of p.

A cell belongs to a shape if its centre does.
"""

from typing import Annotated, Literal

import numpy as np

from taupaint.arrays import Flags
from taupaint.errors import TaupaintError
from taupaint.mask.grid import Grid
from taupaint.mask.scanlines import fill_polygon, fill_stroke
from taupaint.settings import Control, Settings

Point = tuple[float, float]

# In cells. It keeps a centre that lies on an edge inside, whichever way rounding went.
_SLACK = 1e-6


class Shape(Settings, frozen=True, tag_field="type"):
    """One act of painting."""

    def paint(self, cells: Flags, grid: Grid) -> None:
        """Change `cells[p, tau]` in place."""
        raise NotImplementedError


class Polygon(Shape, frozen=True, tag="polygon"):
    """The inside of a closed outline, by the even-odd rule, and the outline itself.

    Args:
        points: `(tau, p)`, in seconds and in the path's own unit of p. At least three.
        erase: Whether it takes away from what is painted so far.

    Example:
        >>> tp.Polygon([(1.0, 2e-4), (3.0, 2e-4), (3.0, 9e-4)])
    """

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
    """The track of an elliptical brush with half-widths `radius = (tau, p)`.

    Args:
        points: `(tau, p)`, in seconds and in the path's own unit of p.
        radius: The brush's half-widths, in the same units.
        erase: Whether it takes away from what is painted so far.

    Example:
        >>> tp.Stroke([(1.0, 5e-4), (1.4, 6e-4)], radius=(0.05, 4e-5))
    """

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
    """The rectangle between two opposite corners.

    Args:
        points: `(tau, p)`, in seconds and in the path's own unit of p.
        erase: Whether it takes away from what is painted so far.

    Example:
        >>> tp.Box([(1.0, 2e-4), (1.5, 9e-4)])
    """

    points: tuple[Point, Point]
    erase: bool = False

    def paint(self, cells: Flags, grid: Grid) -> None:
        (tau0, p0), (tau1, p1) = self.points
        outline = ((tau0, p0), (tau0, p1), (tau1, p1), (tau1, p0))
        Polygon(outline, self.erase).paint(cells, grid)


class CutLine(Shape, frozen=True, tag="line"):
    """All p on one side of a line.

    Args:
        points: `(tau, p)`, in seconds and in the path's own unit of p.
        side: "above" paints the greater p, and "below" the lesser.
        erase: Whether it takes away from what is painted so far.
        bounded: Whether it ends at the times of its first and last points. If not, or if those are
            the same, it keeps their p to the ends of the panel.

    Example:
        >>> slower_than_900 = tp.CutLine([(0, 1 / 900)], side="above")  # On linear paths.
    """

    points: tuple[Point, ...]
    side: Literal["above", "below"] = "above"
    erase: bool = False
    bounded: bool = False

    def check(self) -> None:
        if not self.points:
            raise TaupaintError("A cut line needs at least one (tau, p) point.")

    def paint(self, cells: Flags, grid: Grid) -> None:
        tau, p = np.array(sorted(self.points)).T
        line = np.interp(grid.tau, tau, p)
        if self.side == "above":
            beyond = grid.p[:, None] >= line - _SLACK * grid.dp
        else:
            beyond = grid.p[:, None] <= line + _SLACK * grid.dp
        if self.bounded and tau[0] < tau[-1]:
            beyond &= np.abs(grid.tau - np.clip(grid.tau, tau[0], tau[-1])) <= _SLACK * grid.dt
        cells[beyond] = not self.erase


class Slower(Shape, frozen=True, tag="slower"):
    """Whatever is more than `percent` slower than the velocities picked for the gather.

    Args:
        percent: The margin below the picks, from 0 to under 100.
        erase: Whether it takes away from what is painted so far.

    Example:
        >>> tp.Pass(path, mask=tp.Mask([tp.Slower(5)]), velocity="picks")
    """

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


class Margin(Shape, frozen=True, tag="margin"):
    """Whatever moveout can safely tell from the primaries, from the first multiple on.

    An event is painted if it clears both margins. Where mutes shorten the spread, or deep events
    hardly curve, the margin in time is the wider one. Nothing is painted where too few traces are
    left. Without picks, the primaries are taken to lie at p = 0, as on a corrected gather.

    Args:
        percent: How much slower than the picked velocities it must be.
        moveout: How many seconds later than a primary it must arrive on the last unmuted trace.
        start: `(gather key, tau)` pairs: nothing earlier is painted. Between the keys the time is
            linear, and beyond them constant. With none, painting starts at the top.
        strength: From 0 (gentle), which widens both margins three times, to 1 (hard), which
            narrows them to a third. At 0.5 they are as given.
        erase: True takes this region out of the mask.

    Example:
        >>> tp.Mask([tp.Margin(percent=4, moveout=0.03, start=[(100, 0.9), (200, 1.1)])])
    """

    percent: Annotated[
        float, Control("Slower by", "The margin in velocity, below the picks.", "%", low=0, high=30)
    ] = 4.0
    moveout: Annotated[
        float,
        Control("Later by", "The margin in time, on the last unmuted trace.", "ms", 1e3, low=0),
    ] = 0.03
    start: tuple[tuple[float, float], ...] = ()
    strength: Annotated[
        float,
        Control("Strength", "Gentle widens the margins, and hard narrows them.", low=0, high=1),
    ] = 0.5
    erase: bool = False

    def paint(self, cells: Flags, grid: Grid) -> None:
        scale, aperture = 3 ** (1 - 2 * self.strength), grid.aperture
        shares = np.ones(len(grid.tau))
        if aperture is not None:
            shares = np.interp(grid.tau, aperture.taus, aperture.shares)
        line = scale * self.moveout / np.maximum(shares * grid.leverage, 1e-300)
        if grid.slower is not None:
            line = np.maximum(line + grid.slower(0.0), grid.slower(scale * self.percent / 100))
        late = (shares > 0) & (grid.tau >= self.start_at(aperture.key if aperture else None))
        cells[(grid.p[:, None] > line) & late] = not self.erase

    def start_at(self, key: float | None) -> float:
        """The tau at which painting starts on gather `key`; the latest one if there is no key."""
        if not self.start:
            return -np.inf
        keys, taus = np.array(sorted(self.start)).T
        return float(taus.max() if key is None else np.interp(key, keys, taus))


class Invert(Shape, frozen=True, tag="invert"):
    """Swaps what is painted so far with what is not.

    Example:
        >>> all_but_a_box = tp.Mask([tp.Box([(1.0, 2e-4), (1.5, 9e-4)]), tp.Invert()])
    """

    def paint(self, cells: Flags, grid: Grid) -> None:
        np.logical_not(cells, out=cells)


AnyShape = Polygon | Stroke | Box | CutLine | Slower | Margin | Invert
