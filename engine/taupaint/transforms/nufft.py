"""The separable transform of a large gather, as a non-uniform FFT at each frequency.

With `p = centre + j dp`, the stack is `sum over x of c[x] exp(2 pi i j f dp g(x))`: a Fourier sum
from uneven points to even `j`. Each trace is smeared onto a grid twice as fine as the p axis needs,
the grid is transformed, and the smear is divided out. The cost is traces plus values of p, where
the recurrence's is their product. The smear is the exponential of a semicircle (Barnett, Magland
and af Klinteberg 2019), wide enough to be exact to the rounding of the precision in use.
"""

from functools import cache
from typing import Any

import numpy as np
import scipy.fft
from numpy.polynomial import chebyshev, legendre

from taupaint.arrays import Complexes, Floats, Integers
from taupaint.cores import for_blocks, kernel

_FREQUENCIES = 32
# Grid cells under the smear, in single and in double precision.
_WIDTHS = {np.dtype(np.complex64): 8, np.dtype(np.complex128): 15}


class NonUniformFft:
    """`spread` and `stack` for `L(x, p, f) = exp(-2 pi i f p moveout[x])`, with even p and f."""

    def __init__(self, moveout: Floats, p: Floats, frequencies: Floats, df: float) -> None:
        self._count, self._middle = len(p), len(p) // 2
        self._size = int(scipy.fft.next_fast_len(2 * len(p), real=True))
        self._delays = p[self._middle] * moveout
        self._rates = (p[-1] - p[0]) / (len(p) - 1) * moveout
        self._frequencies, self._df = frequencies, df

    def stack(self, data: Complexes) -> Complexes:
        panel = np.empty((self._count, data.shape[1]), data.dtype)
        taps, gains = _design(data.dtype, self._count, self._size)
        size, middle = self._size, self._middle

        def block(start: int, stop: int) -> None:
            grid = np.zeros((stop - start, size + len(taps)), data.dtype)
            columns = np.ascontiguousarray(data[:, start:stop].T)
            _onto_grid(columns, *self._places(start), taps, grid)
            grid[:, : len(taps)] += grid[:, size:]
            sums: Any = scipy.fft.ifft(grid[:, :size], norm="forward", overwrite_x=True)
            panel[:middle, start:stop] = (sums[:, size - middle :] * gains[:middle]).T
            panel[middle:, start:stop] = (sums[:, : self._count - middle] * gains[middle:]).T

        for_blocks(block, data.shape[1], _FREQUENCIES)
        return panel

    def spread(self, panel: Complexes) -> Complexes:
        data = np.empty((len(self._rates), panel.shape[1]), panel.dtype)
        taps, gains = _design(panel.dtype, self._count, self._size)
        size, middle = self._size, self._middle

        def block(start: int, stop: int) -> None:
            grid = np.zeros((stop - start, size + len(taps)), panel.dtype)
            grid[:, size - middle : size] = panel[:middle, start:stop].T * gains[:middle]
            grid[:, : self._count - middle] = panel[middle:, start:stop].T * gains[middle:]
            grid[:, :size] = scipy.fft.fft(grid[:, :size])
            grid[:, size:] = grid[:, : len(taps)]
            columns = np.empty((stop - start, len(data)), panel.dtype)
            _off_grid(columns, *self._places(start), taps, grid)
            data[:, start:stop] = columns.T

        for_blocks(block, panel.shape[1], _FREQUENCIES)
        return data

    def _places(self, start: int) -> tuple[Floats, Floats, float, float]:
        return self._delays, self._rates, float(self._frequencies[start]), self._df


@cache
def _design(kind: np.dtype[Any], count: int, size: int) -> tuple[Floats, Floats]:
    """The smear as a polynomial `[cell, power]` in a trace's place, and the gains that undo it."""
    width, real = _WIDTHS[kind], np.finfo(kind).dtype

    def smear(cells: Floats) -> Floats:
        return np.asarray(np.exp(2.3 * width * (np.sqrt(1 - (2 * cells / width) ** 2) - 1)))

    places = chebyshev.chebpts1(64)
    heights = smear(np.arange(width) + 1 - width / 2 - (places[:, None] + 1) / 2)
    series = chebyshev.chebfit(places, heights, width // 4 * 4 + 3)
    taps = np.array([chebyshev.cheb2poly(column)[::-1] for column in series.T], real)
    nodes, weights = legendre.leggauss(100)
    waves = np.cos(np.pi * width / size * np.outer(np.arange(count) - count // 2, nodes))
    spectrum = (waves * (weights * smear(nodes * width / 2))).sum(axis=1) * width / 2
    return taps, (1 / spectrum).astype(real)


@kernel
def _locate(
    rates: Floats, f: float, size: int, taps: Floats, cells: Integers, weights: Floats
) -> None:
    """Each trace's first grid cell and its `weights[cell, trace]`; the last row is for scratch."""
    width, place = len(taps), weights[len(taps)]
    for x in range(len(rates)):
        turns = f * rates[x] - width / (2 * size)
        at = (turns - np.floor(turns)) * size
        cells[x] = min(int(at), size - 1) + 1
        place[x] = 2 * (at - cells[x]) + 1
    for j in range(width):
        row = weights[j]
        row[:] = 0
        for k in range(0, taps.shape[1], 4):
            a, b, c, d = taps[j, k], taps[j, k + 1], taps[j, k + 2], taps[j, k + 3]
            for x in range(len(row)):
                u = place[x]
                row[x] = (((row[x] * u + a) * u + b) * u + c) * u + d


@kernel
def _onto_grid(
    columns: Complexes,
    delays: Floats,
    rates: Floats,
    first: float,
    df: float,
    taps: Floats,
    grid: Complexes,
) -> None:
    """Smear `columns[f, trace]`, advanced by their `delays`, onto `grid[f, cell]`."""
    width, traces = len(taps), len(delays)
    cells, weights = np.empty(traces, np.uint32), np.empty((width + 1, traces), taps.dtype)
    phase, turn = np.exp(2j * np.pi * first * delays), np.exp(2j * np.pi * df * delays)
    for f in range(len(columns)):
        _locate(rates, first + f * df, grid.shape[1] - width, taps, cells, weights)
        column, line = columns[f], grid[f].view(taps.dtype)
        for x in range(traces):
            column[x] *= phase[x]
            phase[x] *= turn[x]
        for x in range(traces):
            re, im, at = column[x].real, column[x].imag, np.uint64(2 * cells[x])
            for j in range(width):
                line[at + np.uint64(2 * j)] += re * weights[j, x]
                line[at + np.uint64(2 * j + 1)] += im * weights[j, x]


@kernel
def _off_grid(
    columns: Complexes,
    delays: Floats,
    rates: Floats,
    first: float,
    df: float,
    taps: Floats,
    grid: Complexes,
) -> None:
    """The transpose of `_onto_grid`."""
    width, traces = len(taps), len(delays)
    cells, weights = np.empty(traces, np.uint32), np.empty((width + 1, traces), taps.dtype)
    phase, turn = np.exp(-2j * np.pi * first * delays), np.exp(-2j * np.pi * df * delays)
    for f in range(len(columns)):
        _locate(rates, first + f * df, grid.shape[1] - width, taps, cells, weights)
        column, line = columns[f], grid[f].view(taps.dtype)
        for x in range(traces):
            at = np.uint64(2 * cells[x])
            re, im = line[at] * weights[0, x], line[at + np.uint64(1)] * weights[0, x]
            for j in range(1, width):
                re += line[at + np.uint64(2 * j)] * weights[j, x]
                im += line[at + np.uint64(2 * j + 1)] * weights[j, x]
            column[x] = complex(re, im) * phase[x]
            phase[x] *= turn[x]
