"""Turns traces into pixels at the screen's own resolution.

An image scaled by Qt would average oscillating traces to grey, and could not leave gaps. Here each
pixel row keeps the least and greatest value that falls in it.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from taupaint.arrays import Floats, Integers
from taupaint.cores import kernel
from taupaint.transforms.paths.base import spacing
from taupaint_app.document.pictures import Picture

Pixels = NDArray[np.uint32]
_Columns = tuple[Integers, Integers, Integers, Integers, Integers, Floats]

# In logical pixels. Closer wiggles merge into black.
_CLOSEST_WIGGLES = 3.5
_EXCURSION = 1.25
_HUGE = 3e38
# How many samples away a pixel can depend on.
_TAPS = 3


@dataclass(frozen=True)
class Viewport:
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


def density(
    picture: Picture,
    viewport: Viewport,
    table: Pixels,
    blank: int,
    before: tuple[Picture, Pixels] | None = None,
) -> Pixels:
    """The picture in the 256 colours of `table`.

    Given the picture `before` and its pixels, only the rows in which the two differ are made again.
    """
    first, step = viewport.rows(picture)
    top, bottom = 0, viewport.height
    if before is not None and _alike(before[0], picture):
        top, bottom = rows_that_differ(before[0].values, picture.values, picture, viewport)
        pixels = before[1].copy()
    else:
        pixels = np.empty((viewport.height, viewport.width), np.uint32)
    if top < bottom:
        order, starts, stops, left, right, share = _columns(picture, viewport)
        swings = _extremes(
            picture.values, order, starts, stops, first + top * step, step, bottom - top
        )
        # Within a pixel that spans many samples, the larger swing stands for them all.
        peak = min(max((step - 2) / 10, 0.0), 1.0) if picture.low < 0 else 1.0
        scale = 255.999 / (picture.high - picture.low or 1.0)
        _colour(
            *swings, left, right, share, peak, picture.low, scale, table, blank, pixels[top:bottom]
        )
    return pixels


def rows_that_differ(
    one: Floats, other: Floats, like: Picture, viewport: Viewport
) -> tuple[int, int]:
    """The top and bottom of the pixel rows in which two arrays on the grid of `like` can differ."""
    (first, step), (start, stop) = viewport.rows(like), _differing(one, other)
    top, bottom = (start - _TAPS - first) / step - 1, (stop + _TAPS - first) / step + 3
    return int(min(max(top, 0), viewport.height)), int(min(max(bottom, 0), viewport.height))


def _alike(one: Picture, other: Picture) -> bool:
    first, second = (
        (each.values.shape, each.y0, each.dy, each.low, each.high, each.smooth)
        for each in (one, other)
    )
    return first == second and np.array_equal(one.x, other.x)


@kernel
def _differing(one: Floats, other: Floats) -> tuple[int, int]:
    """The start and stop of the samples at which any trace differs."""
    differs = np.zeros(one.shape[1], np.uint8)
    for trace in range(len(one)):
        old, new = one[trace], other[trace]
        for at in range(len(differs)):
            differs[at] |= old[at] != new[at]
    found = np.flatnonzero(differs)
    return (found[0], found[-1] + 1) if len(found) else (len(differs) + 9, -9)


def wiggles(picture: Picture, viewport: Viewport, table: Pixels) -> Pixels:
    """Traces with their positive lobes filled, in `table`'s shades from paper to ink."""
    step = spacing(picture.x) / viewport.pixel
    every = max(int(np.ceil(_CLOSEST_WIGGLES * viewport.ratio / step)), 1)
    order = np.argsort(picture.x, kind="stable")[::every].copy()
    centres, reach = (picture.x[order] - viewport.left) / viewport.pixel, _EXCURSION * every * step
    reach = min(reach, viewport.width / 6)
    seen = np.flatnonzero((centres > -2 * reach) & (centres < viewport.width + 2 * reach))
    least, most = _extremes(
        picture.values, order, seen, seen + 1, *viewport.rows(picture), viewport.height
    )
    ink = np.zeros((viewport.height, viewport.width), np.uint8)
    _wiggle(
        least, most, centres[seen], reach / picture.high, 1.6 * reach, 0.4 * viewport.ratio, ink
    )
    return table[ink]


def tint(
    pixels: Pixels, factors: Floats, like: Picture, viewport: Viewport, colour: int, top: int = 0
) -> None:
    """Wash `colour` over `pixels` where `factors`, on the grid of `like`, are above zero.

    The pixels are the viewport's rows from `top` on.
    """
    order, starts, _, left, right, share = _columns(like, viewport)
    columns = np.append(order[starts], -1)
    first, step = viewport.rows(like)
    places = first + step * (np.arange(len(pixels)) + top + 0.5)
    _tint(factors, columns[left], columns[right], share, places, colour, pixels)


def _columns(picture: Picture, viewport: Viewport) -> _Columns:
    """Groups `order[starts:stops]` of the picture's columns, and for each pixel the two groups
    that it lies between (-1 for none) with the right one's share."""
    return _laid_out(np.asarray(picture.x, np.float64).tobytes(), picture.smooth, viewport)


@lru_cache(maxsize=16)
def _laid_out(positions: bytes, smooth: bool, viewport: Viewport) -> _Columns:
    order = np.argsort(np.frombuffer(positions), kind="stable")
    x = np.frombuffer(positions)[order]
    usual = spacing(x)
    centres = viewport.left + viewport.pixel * (np.arange(viewport.width) + 0.5)
    share = np.zeros(viewport.width, np.float32)
    if smooth:
        place = np.interp(centres, x, np.arange(len(x)))
        empty = (centres < x[0] - usual / 2) | (centres > x[-1] + usual / 2)
        # No column may be skipped: a sparse panel's spike could be in it.
        if viewport.pixel > usual:
            starts = place.astype(np.intp)
            stops = np.maximum(np.append(starts[1:], 0), starts + 1)
            own = np.where(empty, -1, np.arange(viewport.width))
            return order, starts, stops, own, own, share
        left = place.astype(np.intp)
        right, share = np.minimum(left + 1, len(x) - 1), (place - left).astype(np.float32)
    else:
        left = right = np.searchsorted((x[1:] + x[:-1]) / 2, centres)
        away = np.abs(centres - x[left])
        gaps = np.diff(x, prepend=-np.inf, append=np.inf)[np.searchsorted(x, centres)]
        empty = (gaps > 1.6 * usual) & (away > max(usual, viewport.pixel) / 2)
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
    """The least and greatest value `[group, row]`. Off the record the least is the greater."""
    last = values.shape[1] - 1
    least = np.full((len(starts), height), _HUGE, np.float32)
    most = np.full((len(starts), height), -_HUGE, np.float32)
    edges = first + step * np.arange(height + 1)
    inside = np.minimum(np.maximum(edges, 0.0), float(last))
    # Unsigned, so that the loops need not allow for indices counted from the end.
    whole = inside.astype(np.uint32)
    before = np.maximum(inside - 1, 0.0).astype(np.uint32)
    after = np.minimum(inside + 1, float(last)).astype(np.uint32)
    beyond = np.minimum(inside + 2, float(last)).astype(np.uint32)
    parts = (inside - whole).astype(np.float32)
    top, bottom = np.searchsorted(edges[1:], -0.5), np.searchsorted(edges[:-1], last + 0.5)
    at_edges = np.empty(height + 1, np.float32)
    for group in range(len(starts)):
        low, high = least[group, top:bottom], most[group, top:bottom]
        for member in range(starts[group], stops[group]):
            trace = values[order[member]]
            for row in range(height + 1):
                b = trace[whole[row]]
                at_edges[row] = b + parts[row] * (trace[after[row]] - b)
            for row in range(height + 1 if step < 0.7 else 0):
                # Catmull-Rom, so that a zoomed wiggle has no corners.
                u, b, c = parts[row], trace[whole[row]], trace[after[row]]
                bend = (1 - u) * (trace[before[row]] - 2 * b + c) + u * (
                    b - 2 * c + trace[beyond[row]]
                )
                at_edges[row] -= 0.5 * u * (1 - u) * bend
            upper, lower = at_edges[top:bottom], at_edges[top + 1 : bottom + 1]
            for row in range(len(low)):
                low[row] = min(low[row], min(upper[row], lower[row]))
                high[row] = max(high[row], max(upper[row], lower[row]))
            firsts, lasts = whole[top:bottom], whole[top + 1 : bottom + 1]
            for depth in range(1, min(int(step) + 2, last + 1)):
                for row in range(len(low)):
                    at = np.uint32(firsts[row] + depth)
                    value = trace[min(at, lasts[row])] if lasts[row] > firsts[row] else upper[row]
                    low[row], high[row] = min(low[row], value), max(high[row], value)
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
    shades, levels = np.empty(len(pixels), np.float32), np.empty(len(pixels), np.uint8)
    towards, zero, gain, half = (
        np.float32(peak),
        np.float32(low),
        np.float32(scale),
        np.float32(0.5),
    )
    for column in range(pixels.shape[1]):
        if left[column] < 0:
            pixels[:, column] = blank
            continue
        shades[:] = 0
        for group, part in (
            (left[column], np.float32(1 - share[column])),
            (right[column], share[column]),
        ):
            lows, highs = least[group], most[group]
            for row in range(len(shades) if part else 0):
                a, b = lows[row], highs[row]
                middle, extreme = half * (a + b), b if b >= -a or zero >= 0 else a
                shades[row] += part * gain * (middle + towards * (extreme - middle) - zero)
        for row in range(len(shades)):
            levels[row] = np.uint8(np.int32(min(max(shades[row], np.float32(0)), np.float32(255))))
        for row in range(len(shades)):
            pixels[row, column] = table[levels[row]]
    for row in range(len(pixels) if len(least) else 0):
        if least[0, row] > most[0, row]:
            pixels[row] = blank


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
            a, b = least[trace, row], most[trace, row]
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
    last, height = factors.shape[1] - 1, len(pixels)
    top, bottom = np.searchsorted(places, -0.5), np.searchsorted(places, last + 0.5)
    samples = np.minimum(np.maximum(places + 0.5, 0.0), float(last)).astype(np.uint32)
    here, before = np.zeros(height, np.float32), np.zeros(height, np.float32)
    clear_before = True
    for column in range(pixels.shape[1]):
        if left[column] < 0:
            continue
        one, other, part = factors[left[column]], factors[right[column]], share[column]
        here, before, clear = before, here, True
        for row in range(height):
            a = one[samples[row]]
            here[row] = a + part * (other[samples[row]] - a)
            clear &= here[row] == 0
        if column == 0 or left[column - 1] < 0:
            before[:] = here
        for row in range(top, top if clear and clear_before else bottom):
            inside = here[row] >= 0.5
            edge = inside != (before[row] >= 0.5) or inside != (here[max(row - 1, 0)] >= 0.5)
            weight = 256 if edge else int(100 * here[row])
            if weight > 0:
                old = np.int64(pixels[row, column])
                outer = (old & 0xFF00FF) * (256 - weight) + (colour & 0xFF00FF) * weight
                green = (old & 0xFF00) * (256 - weight) + (colour & 0xFF00) * weight
                pixels[row, column] = 0xFF000000 | ((outer & 0xFF00FF00 | green & 0xFF0000) >> 8)
        clear_before = clear


@cache
def warm() -> None:
    """Compile the kernels, so that the GUI thread never has to."""
    picture = Picture(np.zeros((2, 2), np.float32), np.arange(2.0), 0.0, 1.0, -1.0, 1.0)
    viewport, table = Viewport(0.0, 1.0, 0.0, 1.0, 8, 8), np.zeros(256, np.uint32)
    before = picture, density(picture, viewport, table, 0)
    tint(density(picture, viewport, table, 0, before), picture.values, picture, viewport, 0)
    wiggles(picture, viewport, table)
