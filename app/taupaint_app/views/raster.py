"""Turns traces into pixels at the screen's own resolution.

An image scaled by Qt would average oscillating traces to grey, and could not leave gaps. Here each
pixel row keeps the least and greatest value that falls in it.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from taupaint.arrays import Floats, Integers
from taupaint.cores import kernel
from taupaint.radon.paths.base import spacing
from taupaint_app.document.pictures import Picture

Pixels = NDArray[np.uint32]

# In logical pixels. Closer wiggles merge into black.
_CLOSEST_WIGGLES = 3.5
_EXCURSION = 1.25


@dataclass(frozen=True)
class Window:
    """The part of a plot that `width` by `height` device pixels show, `ratio` to a logical one."""

    left: float
    right: float
    top: float
    bottom: float
    width: int
    height: int
    ratio: float = 1.0

    @property
    def pixel(self) -> float:
        return (self.right - self.left) / self.width

    def rows(self, picture: Picture) -> tuple[float, float]:
        """The top edge of the first pixel row and the height of a row, in samples."""
        height = (self.bottom - self.top) / self.height
        return (self.top - picture.y0) / picture.dy, height / picture.dy


def density(picture: Picture, window: Window, table: Pixels, blank: int) -> Pixels:
    """The picture in the 256 colours of `table`."""
    order, starts, stops, left, right, share = _columns(picture, window)
    least, most = _extremes(
        picture.values, order, starts, stops, *window.rows(picture), window.height
    )
    pixels = np.empty((window.height, window.width), np.uint32)
    # Within a pixel that spans many samples, the larger swing stands for them all.
    peak = float(np.clip(window.rows(picture)[1] / 3 - 0.5, 0, 1)) if picture.low < 0 else 1.0
    scale = 255.999 / (picture.high - picture.low or 1.0)
    _colour(least, most, left, right, share, peak, picture.low, scale, table, blank, pixels)
    return pixels


def wiggles(picture: Picture, window: Window, table: Pixels) -> Pixels:
    """Traces with their positive lobes filled, in `table`'s shades from paper to ink."""
    step = spacing(picture.x) / window.pixel
    every = max(int(np.ceil(_CLOSEST_WIGGLES * window.ratio / step)), 1)
    order = np.argsort(picture.x, kind="stable")[::every]
    centres, reach = (picture.x[order] - window.left) / window.pixel, _EXCURSION * every * step
    reach = min(reach, window.width / 6)
    seen = np.flatnonzero((centres > -2 * reach) & (centres < window.width + 2 * reach))
    least, most = _extremes(
        picture.values, order, seen, seen + 1, *window.rows(picture), window.height
    )
    ink = np.zeros((window.height, window.width), np.uint8)
    _wiggle(least, most, centres[seen], reach / picture.high, 1.6 * reach, 0.4 * window.ratio, ink)
    return table[ink]


def tint(pixels: Pixels, factors: Floats, like: Picture, window: Window, colour: int) -> None:
    """Wash `colour` over `pixels` where `factors`, on the grid of `like`, are above zero."""
    order, starts, _, left, right, share = _columns(like, window)
    columns = np.append(order[starts], -1)
    first, step = window.rows(like)
    places = first + step * (np.arange(window.height) + 0.5)
    _tint(factors, columns[left], columns[right], share, places, colour, pixels)


def _columns(
    picture: Picture, window: Window
) -> tuple[Integers, Integers, Integers, Integers, Integers, Floats]:
    """Groups `order[starts:stops]` of the picture's columns, and for each pixel the two groups
    that it lies between (-1 for none) with the right one's share."""
    order = np.argsort(picture.x, kind="stable")
    x, usual = picture.x[order], spacing(picture.x)
    centres = window.left + window.pixel * (np.arange(window.width) + 0.5)
    share = np.zeros(window.width, np.float32)
    if picture.smooth:
        place = np.interp(centres, x, np.arange(len(x)))
        empty = (centres < x[0] - usual / 2) | (centres > x[-1] + usual / 2)
        if window.pixel > usual:  # No column may be skipped: a sparse panel's spike could be in it.
            starts = place.astype(np.intp)
            stops = np.maximum(np.append(starts[1:], 0), starts + 1)
            own = np.where(empty, -1, np.arange(window.width))
            return order, starts, stops, own, own, share
        left = place.astype(np.intp)
        right, share = np.minimum(left + 1, len(x) - 1), (place - left).astype(np.float32)
    else:
        left = right = np.searchsorted((x[1:] + x[:-1]) / 2, centres)
        away = np.abs(centres - x[left])
        gaps = np.diff(x, prepend=-np.inf, append=np.inf)[np.searchsorted(x, centres)]
        empty = (gaps > 1.6 * usual) & (away > max(usual, window.pixel) / 2)
    starts = np.union1d(left, right)
    left, right = (np.where(empty, -1, np.searchsorted(starts, side)) for side in (left, right))
    return order, starts, starts + 1, left, right, share


@kernel
def _extremes(
    values: Floats,
    order: Integers,
    starts: Integers,
    stops: Integers,
    first: float,
    step: float,
    height: int,
) -> tuple[Floats, Floats]:
    """The least and greatest value `[row, group]`. Off the record the least is the greater."""
    last = values.shape[1] - 1
    least = np.full((height, len(starts)), 3e38, np.float32)
    most = np.full((height, len(starts)), -3e38, np.float32)
    edges = first + step * np.arange(height + 1)
    inside = np.minimum(np.maximum(edges, 0.0), float(last))
    whole = inside.astype(np.int64)
    parts = (inside - whole).astype(np.float32)
    at_edges = np.empty(height + 1, np.float32)
    for group in range(len(starts)):
        for member in range(starts[group], stops[group]):
            trace = values[order[member]]
            for row in range(height + 1):
                at, u = whole[row], parts[row]
                b, c = trace[at], trace[min(at + 1, last)]
                at_edges[row] = b + u * (c - b)
                if step < 0.7:  # Catmull-Rom, so that a zoomed wiggle has no corners.
                    a, d = trace[max(at - 1, 0)], trace[min(at + 2, last)]
                    bend = (1 - u) * (a - 2 * b + c) + u * (b - 2 * c + d)
                    at_edges[row] -= 0.5 * u * (1 - u) * bend
            for row in range(height):
                if edges[row + 1] < -0.5 or edges[row] > last + 0.5:
                    continue
                low = min(least[row, group], min(at_edges[row], at_edges[row + 1]))
                high = max(most[row, group], max(at_edges[row], at_edges[row + 1]))
                for at in range(whole[row] + 1, whole[row + 1] + 1):
                    low, high = min(low, trace[at]), max(high, trace[at])
                least[row, group], most[row, group] = low, high
    return least, most


@kernel
def _colour(
    least: Floats,
    most: Floats,
    left: Integers,
    right: Integers,
    share: Floats,
    peak: float,
    low: float,
    scale: float,
    table: Pixels,
    blank: int,
    pixels: Pixels,
) -> None:
    shades = np.empty(least.shape[1], np.float32)
    for row in range(len(pixels)):
        if not len(shades) or least[row, 0] > most[row, 0]:
            pixels[row] = blank
            continue
        for group in range(len(shades)):
            a, b = least[row, group], most[row, group]
            middle, extreme = 0.5 * (a + b), b if b >= -a or low >= 0 else a
            shades[group] = (middle + peak * (extreme - middle) - low) * scale
        for column in range(pixels.shape[1]):
            if left[column] < 0:
                pixels[row, column] = blank
            else:
                a = shades[left[column]]
                shade = a + share[column] * (shades[right[column]] - a)
                pixels[row, column] = table[int(min(max(shade, 0.0), 255.0)) & 255]


@kernel
def _wiggle(
    least: Floats,
    most: Floats,
    centres: Floats,
    scale: float,
    limit: float,
    pen: float,
    ink: NDArray[np.uint8],
) -> None:
    for row in range(len(ink)):
        for trace in range(len(centres)):
            a, b = least[row, trace], most[row, trace]
            if a > b:
                continue
            start = centres[trace] + min(max(a * scale, -limit), 0.0) - pen
            stop = centres[trace] + min(max(b * scale, -limit), limit) + pen
            for column in range(max(int(start), 0), min(int(stop) + 1, ink.shape[1])):
                cover = max(min(stop, column + 1.0) - max(start, float(column)), 0.0)
                ink[row, column] = min(ink[row, column] + int(255 * cover), 255)


@kernel
def _tint(
    factors: Floats,
    left: Integers,
    right: Integers,
    share: Floats,
    places: Floats,
    colour: int,
    pixels: Pixels,
) -> None:
    last, width = factors.shape[1] - 1, pixels.shape[1]
    above = np.zeros(width, np.bool_)
    for row in range(len(pixels)):
        at, before = min(max(int(places[row] + 0.5), 0), last), False
        if not -0.5 <= places[row] <= last + 0.5:
            continue
        for column in range(width):
            if left[column] < 0:
                continue
            a = factors[left[column], at]
            factor = a + share[column] * (factors[right[column], at] - a)
            inside = factor >= 0.5
            edge = (column > 0 and inside != before) or (row > 0 and inside != above[column])
            before = above[column] = inside
            weight = 256 if edge else int(100 * factor)
            if weight > 0:
                old = np.int64(pixels[row, column])
                outer = (old & 0xFF00FF) * (256 - weight) + (colour & 0xFF00FF) * weight
                green = (old & 0xFF00) * (256 - weight) + (colour & 0xFF00) * weight
                pixels[row, column] = 0xFF000000 | ((outer & 0xFF00FF00 | green & 0xFF0000) >> 8)


@cache
def warm() -> None:
    """Compile the kernels, so that the GUI thread never has to."""
    picture = Picture(np.zeros((2, 2), np.float32), np.arange(2.0), 0.0, 1.0, -1.0, 1.0)
    window, table = Window(0.0, 1.0, 0.0, 1.0, 8, 8), np.zeros(256, np.uint32)
    tint(density(picture, window, table, 0), picture.values, picture, window, 0)
    wiggles(picture, window, table)
