"""The separable transform at a cost of traces plus values of p, not their product.

With `p = centre + k dp`, a trace is `sum over k of m[k] exp(-2 pi i f k dp g)`, turned by the delay
of the centre. That is a smooth function of the moveout `g`. So it is found on an even grid of `g`,
twice as fine as the highest frequency needs, and interpolated to the traces with weights that are
the same at every frequency. Between two even axes the sum is a chirp-z transform, which is a
convolution, because `k c = (k^2 + c^2 - (c - k)^2) / 2`.

The interpolant is the exponential of a semicircle (Barnett, Magland and af Klinteberg 2019), wide
enough to be exact to the rounding of the precision in use. Its spectrum is divided out beforehand.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, legendre, polynomial

from taupaint.arrays import Complexes, Floats, Integers
from taupaint.cores import kernel
from taupaint.simd.fft import fast_length, fft, ifft, plan
from taupaint.simd.packs import conj, for_shares, get, lanes, put, read, write, zero

# Grid cells under the interpolant, in single and in double precision.
_WIDTHS = {np.dtype(np.complex64): 8, np.dtype(np.complex128): 16}


def cycles(moveout: Floats, p: Floats, frequencies: Floats) -> float:
    """How many cycles the steepest path makes across the spread, against the middle one."""
    return float(frequencies[-1] * (p[-1] - p[(len(p) - 1) // 2]) * np.ptp(moveout))


def operations(moveout: Floats, p: Floats, frequencies: Floats) -> float:
    """Its cost at one frequency, in complex multiplications of the plain sum."""
    size = len(p) + 4 * cycles(moveout, p, frequencies) + 8
    return size * math.log2(size) + 3 * len(moveout)


class ChirpTransform:
    """`L(x, p, f) = exp(-2 pi i f p moveout[x])` in one precision, for even p and f."""

    def __init__(
        self, moveout: Floats, p: Floats, frequencies: Floats, df: float, kind: np.dtype[Any]
    ) -> None:
        width, real, middle = _WIDTHS[kind], np.finfo(kind).dtype, (len(p) - 1) // 2
        spaces = max(math.ceil(4 * cycles(moveout, p, frequencies)), 1)
        dp, dg = (p[-1] - p[0]) / (len(p) - 1), float(np.ptp(moveout)) / spaces
        places = (moveout - moveout.min()) / (dg or 1.0)
        self._cells = np.minimum(places.astype(np.int64), spaces - 1)
        distances = (places - self._cells)[:, None] + (width // 2 - 1) - np.arange(width)
        self._taps = _interpolant(distances, width).astype(real)
        origin = moveout.min() - (width // 2 - 1) * dg

        k, c = np.arange(len(p)) - middle, np.arange(spaces + width - 1)
        self._plan = plan(size := fast_length(len(k) + len(c) - 1), real)
        lags = np.arange(size)
        lags[len(c) :] -= size
        across = lanes(kind)
        every = frequencies[0] + df * np.arange(-(-len(frequencies) // across) * across)

        def phases(delays: Floats) -> Complexes:
            return _phases(delays, every.reshape(-1, across), kind)

        self._before = phases(dp * k * (origin + dg * k / 2))
        rates = np.minimum(every, frequencies[-1]).reshape(-1, 1, across) * (dp * dg * k[:, None])
        self._before *= _deapodised((rates**2).astype(real), width)
        self._chirp = self._plan.spectrum(phases(-dp * dg / 2 * (lags + middle) ** 2))
        self._chirp *= real.type(1 / size)
        self._after, self._centre = phases(dp * dg / 2 * c**2), phases(p[middle] * moveout)

    def spread(self, panel: Complexes) -> Complexes:
        data = np.empty((len(self._cells), panel.shape[1]), panel.dtype)
        self._run(panel, data, adjoint=False)
        return data

    def stack(self, data: Complexes) -> Complexes:
        panel = np.empty((self._before.shape[1], data.shape[1]), data.dtype)
        self._run(panel, data, adjoint=True)
        return panel

    def _run(self, panel: Complexes, data: Complexes, adjoint: bool) -> None:
        tables = self._before, self._chirp, self._after, self._centre, self._cells, self._taps

        def block(start: int, stop: int, work: Floats) -> None:
            _transform(panel, data, start, stop, adjoint, *tables, *self._plan[:2], work)

        for_shares(block, panel.shape[1], len(self._plan.order), panel.dtype)


def _interpolant(cells: Floats, width: int) -> Floats:
    root = np.sqrt(np.maximum(1 - (2 * cells / width) ** 2, 0))
    return np.asarray(np.exp(2.3 * width * (root - 1)))


@cache
def _gain_series(width: int) -> Floats:
    """One over the interpolant's spectrum, as a power series in squared cycles a cell."""
    nodes, weights = legendre.leggauss(100)
    heights = weights * _interpolant(nodes * width / 2, width) * width / 2

    def gain(squares: Floats) -> Floats:
        waves = np.cos(np.pi * width * np.outer(np.sqrt(squares), nodes))
        return np.asarray(1 / (waves * heights).sum(axis=1))

    fitted = Chebyshev.interpolate(gain, width - 1, domain=[0, 1 / 16])
    return np.asarray(fitted.convert(kind=polynomial.Polynomial).coef)


def _deapodised(squares: Floats, width: int) -> Floats:
    gains = np.zeros_like(squares)
    for coefficient in _gain_series(width)[::-1].tolist():
        gains *= squares
        gains += coefficient
    return gains


def _phases(delays: Floats, frequencies: Floats, kind: np.dtype[Any]) -> Complexes:
    """`exp(-2 pi i f delay)` as `[block, delay, lane]`, for even `frequencies[block, lane]`."""
    first, step = frequencies[0, 0], frequencies[0, 1] - frequencies[0, 0]
    turns = -2j * np.pi * delays
    starts = np.empty((len(frequencies), len(delays)), complex)
    starts[0], starts[1:] = np.exp(turns * first), np.exp(turns * step * frequencies.shape[1])
    within = np.exp(turns[:, None] * step * np.arange(frequencies.shape[1]))
    return np.asarray(np.cumprod(starts, axis=0).astype(kind)[:, :, None] * within.astype(kind))


@kernel
def _transform(
    panel: Complexes,
    data: Complexes,
    start: int,
    stop: int,
    adjoint: bool,
    before: Complexes,
    chirp: Complexes,
    after: Complexes,
    centre: Complexes,
    cells: Integers,
    taps: Floats,
    stages: Integers,
    twiddles: Floats,
    work: Floats,
) -> None:
    """Either direction, for the frequencies from `start` to `stop`."""
    paths, traces, grid, size = len(panel), len(data), after.shape[1], len(work)
    across, stride = before.shape[2], panel.shape[1]
    for f in range(start, stop, across):
        block, left = f // across, stop - f
        for n in range(0 if adjoint else paths, size):
            put(work, n, zero(work))
        if adjoint:
            for x in range(traces):
                turn = read(centre, (block * traces + x) * across, 8)
                z, cell = read(data, x * stride + f, left) * conj(turn), cells[x]
                for j in range(taps.shape[1]):
                    put(work, cell + j, get(work, cell + j) + z * taps[x, j])
            for c in range(grid):
                put(work, c, get(work, c) * conj(read(after, (block * grid + c) * across, 8)))
        else:
            for k in range(paths):
                turn = read(before, (block * paths + k) * across, 8)
                put(work, k, read(panel, k * stride + f, left) * turn)
        fft(work, stages, twiddles)
        for n in range(size):
            turn = read(chirp, (block * size + n) * across, 8)
            put(work, n, get(work, n) * (conj(turn) if adjoint else turn))
        ifft(work, stages, twiddles)
        if adjoint:
            for k in range(paths):
                turn = read(before, (block * paths + k) * across, 8)
                write(panel, k * stride + f, left, get(work, k) * conj(turn))
        else:
            for c in range(grid):
                put(work, c, get(work, c) * read(after, (block * grid + c) * across, 8))
            for x in range(traces):
                z, cell = zero(work), cells[x]
                for j in range(taps.shape[1]):
                    z = z + get(work, cell + j) * taps[x, j]
                turn = read(centre, (block * traces + x) * across, 8)
                write(data, x * stride + f, left, z * turn)
