"""Values of traces between their samples, and the transpose of that.

In the Fourier basis this is a type-2 non-uniform FFT: the spectrum is divided by that of a short
kernel, the trace is oversampled twice, and the kernel interpolates. The kernel is the exponential
of a semicircle (Barnett, Magland and af Klinteberg 2019). The conventional interpolants use the
same loops on the trace itself. Positions are counted in samples from the start of the trace.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Literal

import numpy as np
import scipy.fft

from taupaint.arrays import Flags, Floats, Integers, for_kernel
from taupaint.cores import kernel
from taupaint.simd.real import RealFft
from taupaint.simd.runs import add_multiple, inner, set_polynomial

Interpolant = Literal["fourier", "sinc", "linear", "nearest"]

# How many samples past either end of the record a trace is still evaluated.
OVERHANG = 8
_PAD = 32
_MARGIN = 32
_ROWS = 1024
_APART = 16


def fourier_period(length: int) -> int:
    """The even length to which a trace is padded with zeros, so that its ends do not meet."""
    return 2 * int(scipy.fft.next_fast_len((length + _PAD + 1) // 2, real=True))


def _semicircle(width: int) -> Callable[[Floats], Floats]:
    return lambda x: np.exp(2.3 * width * (np.sqrt(np.maximum(1 - (2 * x / width) ** 2, 0)) - 1))


def _shape(interpolant: Interpolant, double: bool) -> tuple[int, Callable[[Floats], Floats]]:
    """A kernel's width in samples, and its value at a distance."""
    if interpolant == "nearest":
        return 2, lambda x: (np.abs(x) < 0.5).astype(np.float64)
    if interpolant == "linear":
        return 2, lambda x: 1 - np.abs(x)
    if interpolant == "sinc":
        return 8, lambda x: np.sinc(x) * np.sinc(x / 4)
    width = 16 if double else 8
    return width, _semicircle(width)


@cache
def _table(interpolant: Interpolant, double: bool) -> Floats:
    """`[row, power, tap]`: the kernel as a polynomial within each of `_ROWS` parts of a sample.

    A last row of zeros serves for what is not wanted.
    """
    width, shape = _shape(interpolant, double)
    terms = 4 if double else 2
    nodes = 0.5 + 0.5 * np.cos(np.pi * (np.arange(terms) + 0.5) / terms)
    fractions = (np.arange(_ROWS)[:, None, None] + nodes[:, None]) / _ROWS
    values = shape(fractions + (width // 2 - 1) - np.arange(width))
    table = np.pad(np.linalg.solve(np.vander(nodes), values), ((0, 1), (0, 0), (0, 0)))
    return np.ascontiguousarray(table, np.float64 if double else np.float32)


@kernel
def _locate(
    positions: Floats,
    wanted: Flags,
    density: float,
    table: Floats,
    width: tuple[int, ...],
    powers: tuple[int, ...],
    cells: Integers,
    taps: Floats,
) -> None:
    # Tuples carry their length in their type, so the code is made for that length.
    start, size = _MARGIN + 1 - len(width) // 2, len(width) * len(powers)
    for at in range(len(positions)):
        place = (positions[at] * density + start) * _ROWS if wanted[at] else 0.0
        whole = np.int64(place)
        cells[at], row = whole // _ROWS, whole % _ROWS if wanted[at] else _ROWS
        set_polynomial(taps, at * len(width), table, row * size, place - whole, width, powers)


@kernel
def _interpolate(
    grid: Floats,
    which: Integers,
    cells: Integers,
    taps: Floats,
    width: tuple[int, ...],
    out: Floats,
) -> None:
    for row in range(len(out)):
        line, firsts, weights = grid[row], cells[which[row]], taps[which[row]]
        for at in range(len(firsts)):
            out[row, at] = inner(line, firsts[at], weights, at * len(width), width)


@kernel
def _spread(
    grid: Floats,
    which: Integers,
    cells: Integers,
    taps: Floats,
    width: tuple[int, ...],
    given: Floats,
) -> None:
    for row in range(len(given)):
        line, firsts, weights, values = grid[row], cells[which[row]], taps[which[row]], given[row]
        # Neighbours overlap, and the processor stalls on a load of what it has only partly stored.
        for start in range(_APART):
            for at in range(start, len(values), _APART):
                index = np.uint64(at)
                add_multiple(line, firsts[index], weights, at * len(width), values[index], width)


class Resampler:
    """Evaluates traces of one length and precision. Build it with `resampler`, which caches."""

    def __init__(self, length: int, interpolant: Interpolant, double: bool) -> None:
        self.length, self.period = length, fourier_period(length)
        self.table, self.fourier = _table(interpolant, double), interpolant == "fourier"
        if self.fourier:
            width = self.table.shape[2]
            nodes, weights = np.polynomial.legendre.leggauss(96)
            x, bins = nodes * width / 2, np.arange(self.period // 2 + 1)
            waves = np.cos(np.pi / self.period * np.outer(bins, x))
            spectrum = (waves * (weights * _semicircle(width)(x))).sum(axis=1) * width / 2
            # The phase delays the oversampled trace by the margin, so that taps never wrap.
            up = 2 / spectrum * np.exp(-1j * np.pi / self.period * _MARGIN * bins)
            down, band = up.conj() / 2, slice(0, len(bins))
            up[-1] /= 2  # The Nyquist bin is shared between its two signs.
            self._own = RealFft(self.period, band)
            self._up, self._down = (RealFft(2 * self.period, band, each) for each in (up, down))

    def grid(self, samples: Floats) -> Floats:
        """What the kernel interpolates."""
        if not self.fourier:
            return np.pad(samples, ((0, 0), (_MARGIN, _MARGIN)))
        return self._up.inverse(self._own.forward(samples), 0, 2 * self.period)

    def from_grid(self, grid: Floats) -> Floats:
        """The transpose of `grid`."""
        if not self.fourier:
            return grid[:, _MARGIN:-_MARGIN]
        return self._own.inverse(self._down.forward(grid), 0, self.length)


class Reading:
    """Reads a block of traces at `positions`, the `wanted` ones within `OVERHANG` of the record.

    `which` says for which traces of the block the given rows stand, if not for all.
    """

    def __init__(self, plan: Resampler, positions: Floats, wanted: Flags) -> None:
        _, terms, width = plan.table.shape
        self._plan, self._width, self._all = plan, tuple(range(width)), np.arange(len(positions))
        self._cells: Integers = np.empty(positions.shape, np.uint32)
        self._taps = np.empty((len(positions), positions.shape[1] * width), plan.table.dtype)
        shape = 1.0 + plan.fourier, plan.table.ravel(), self._width, tuple(range(terms))
        _locate(positions.ravel(), wanted.ravel(), *shape, self._cells.ravel(), self._taps.ravel())

    def evaluate(self, samples: Floats, which: Integers | None = None) -> Floats:
        """The traces' values at the positions, and zero where not wanted."""
        out = np.empty((len(samples), self._cells.shape[1]), self._taps.dtype)
        which = self._all if which is None else which
        _interpolate(self._plan.grid(samples), which, self._cells, self._taps, self._width, out)
        return out

    def transpose(self, values: Floats, which: Integers | None = None) -> Floats:
        """The exact transpose of `evaluate`."""
        plan, which = self._plan, self._all if which is None else which
        size = 2 * plan.period if plan.fourier else plan.length + 2 * _MARGIN
        grid = np.zeros((len(values), size), self._taps.dtype)
        _spread(grid, which, self._cells, self._taps, self._width, for_kernel(values))
        return plan.from_grid(grid)


resampler = lru_cache(maxsize=16)(Resampler)
