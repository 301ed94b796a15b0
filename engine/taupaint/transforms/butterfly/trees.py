"""The boxes of the two quad trees, and interpolation on their Chebyshev grids.

A quad tree is the product of two `Tree`s. The grids are the Chebyshev roots rather than the
extrema of equation 15: they interpolate a little better, and keep off the corner `tau = h = 0`,
where a hyperbola is not smooth.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from taupaint.arrays import Floats, Integers

Traveltime = Callable[[Floats, Floats, Floats], Floats]
"""`T(tau, p, h)` in seconds, for arrays that broadcast."""


class Orders(NamedTuple):
    """The number of Chebyshev points in a box, q, along each axis."""

    frequency: int
    offset: int
    tau: int
    slowness: int


@dataclass(frozen=True, eq=False)
class Domain:
    """The sum to be taken: its traveltime, and the increasing points of each axis."""

    traveltime: Traveltime
    frequencies: Floats
    offsets: Floats
    tau: Floats
    p: Floats


@dataclass(frozen=True)
class Tree:
    """The range from `low` to `high`, halved at each level, with `order` points in each box."""

    low: float
    high: float
    order: int

    @classmethod
    def over(cls, points: Floats, order: int) -> "Tree":
        return cls(float(points[0]), float(points[-1]), order)

    def width(self, level: int) -> float:
        return (self.high - self.low) / (1 << level)

    def edges(self, level: int) -> Floats:
        return np.linspace(self.low, self.high, (1 << level) + 1)

    def centres(self, level: int) -> Floats:
        return self.low + self.width(level) * (np.arange(1 << level) + 0.5)

    def nodes(self, level: int) -> Floats:
        """The Chebyshev points of all boxes of a level, in increasing order."""
        return (self.centres(level)[:, None] + self.width(level) * grid(self.order)).reshape(-1)

    def boxes(self, points: Floats, level: int) -> Integers:
        """The box that holds each point."""
        place = (points - self.low) / (self.width(level) or 1.0)
        return np.clip(place.astype(np.intp), 0, (1 << level) - 1)

    def halving(self) -> Floats:
        """`[parent's point, children's point]`: the parent's Lagrange basis on its children."""
        half = grid(self.order) / 2
        return np.ascontiguousarray(lagrange(np.r_[half - 0.25, half + 0.25], self.order).T)

    def leaves(self, points: Floats, level: int) -> tuple[list[int], Floats]:
        """Where each box's points start, and the box's Lagrange basis `[point, q]` at them."""
        boxes = self.boxes(points, level)
        local = (points - self.centres(level)[boxes]) / (self.width(level) or 1.0)
        starts = np.searchsorted(boxes, np.arange((1 << level) + 1))
        return starts.tolist(), lagrange(local, self.order)


@cache
def grid(order: int) -> Floats:
    """The Chebyshev points of a box of unit width about zero."""
    return -0.5 * np.cos(np.pi * (np.arange(order) + 0.5) / order)


def lagrange(points: Floats, order: int) -> Floats:
    """`[point, q]`: the Lagrange basis of `grid(order)` (equation 16), in single precision."""
    inverse = chebvander(2 * grid(order), order - 1).T * (2 / order)
    inverse[0] /= 2
    return np.asarray(chebvander(2 * points, order - 1) @ inverse, np.float32)


@cache
def quadrants(level: int) -> tuple[Integers, Integers]:
    """Row and column of each box of a quad tree's level; box `b` has children `4b` to `4b + 3`."""
    if level == 0:
        return np.zeros(1, np.intp), np.zeros(1, np.intp)
    rows, columns = quadrants(level - 1)
    return (
        np.add.outer(2 * rows, [0, 0, 1, 1]).reshape(-1),
        np.add.outer(2 * columns, [0, 1, 0, 1]).reshape(-1),
    )
