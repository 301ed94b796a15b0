"""Values of traces between their samples, and the transpose of that.

In the Fourier basis this is a type-2 non-uniform FFT: the spectrum is divided by that of a short
kernel, the trace is oversampled twice, and the kernel interpolates. The kernel is the exponential
of a semicircle (Barnett, Magland and af Klinteberg 2019). The conventional interpolants use the
same loops on the trace itself. Positions are counted in samples from the start of the trace.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, Literal

import numpy as np
import scipy.fft

from taupaint.arrays import Flags, Floats
from taupaint.cores import kernel

Interpolant = Literal["fourier", "sinc", "linear", "nearest"]

# How many samples past either end of the record a trace is still evaluated.
OVERHANG = 8
_PAD = 32
_MARGIN = 32
_ROWS = 1024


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
    """`[row, power, tap]`: the kernel as a polynomial within each of `_ROWS` parts of a sample."""
    width, shape = _shape(interpolant, double)
    terms = 4 if double else 2
    nodes = 0.5 + 0.5 * np.cos(np.pi * (np.arange(terms) + 0.5) / terms)
    fractions = (np.arange(_ROWS)[:, None, None] + nodes[:, None]) / _ROWS
    values = shape(fractions + (width // 2 - 1) - np.arange(width))
    table = np.linalg.solve(np.vander(nodes), values)
    return np.ascontiguousarray(table, np.float64 if double else np.float32)


@kernel
def _interpolate(
    grid: Floats,
    density: float,
    positions: Floats,
    wanted: Flags,
    table: Floats,
    taps: tuple[int, ...],
    powers: tuple[int, ...],
    out: Floats,
) -> None:
    # Tuples carry their length in their type, which lets the compiler unroll the inner loops.
    width, terms = np.uint64(len(taps)), np.uint64(len(powers))
    real, start = out.dtype.type, _MARGIN - len(taps) // 2 + 1
    for trace in range(len(out)):
        line = grid[trace]
        for sample in range(out.shape[1]):
            total = real(0)
            if wanted[trace, sample]:
                place = (positions[trace, sample] * density + start) * _ROWS
                whole = np.int64(place)
                first, row = np.uint64(whole) // np.uint64(_ROWS), np.uint64(whole & (_ROWS - 1))
                rest, entry = real(place - whole), row * width * terms
                for tap in range(width):
                    weight = table[entry + tap]
                    for power in range(np.uint64(1), terms):
                        weight = weight * rest + table[entry + power * width + tap]
                    total += weight * line[first + tap]
            out[trace, sample] = total


@kernel
def _spread(
    grid: Floats,
    density: float,
    positions: Floats,
    wanted: Flags,
    table: Floats,
    taps: tuple[int, ...],
    powers: tuple[int, ...],
    values: Floats,
) -> None:
    width, terms = np.uint64(len(taps)), np.uint64(len(powers))
    real, start = values.dtype.type, _MARGIN - len(taps) // 2 + 1
    for trace in range(len(values)):
        line = grid[trace]
        for sample in range(values.shape[1]):
            if wanted[trace, sample]:
                place = (positions[trace, sample] * density + start) * _ROWS
                whole = np.int64(place)
                first, row = np.uint64(whole) // np.uint64(_ROWS), np.uint64(whole & (_ROWS - 1))
                rest, entry, value = real(place - whole), row * width * terms, values[trace, sample]
                for tap in range(width):
                    weight = table[entry + tap]
                    for power in range(np.uint64(1), terms):
                        weight = weight * rest + table[entry + power * width + tap]
                    line[first + tap] += weight * value


class Resampler:
    """Evaluates traces of one length and precision. Build it with `resampler`, which caches.

    Wherever `wanted` is set, a position must lie within `OVERHANG` of the record.
    """

    def __init__(self, length: int, interpolant: Interpolant, double: bool) -> None:
        self.length, self.period = length, fourier_period(length)
        self._fourier = interpolant == "fourier"
        table = _table(interpolant, double)
        self._real = table.dtype
        _, terms, width = table.shape
        self._kernel: Any = table.ravel(), tuple(range(width)), tuple(range(terms))
        if self._fourier:
            nodes, weights = np.polynomial.legendre.leggauss(96)
            x, bins = nodes * width / 2, np.arange(self.period // 2 + 1)
            waves = np.cos(np.pi / self.period * np.outer(bins, x))
            spectrum = (waves * (weights * _semicircle(width)(x))).sum(axis=1) * width / 2
            # The phase delays the oversampled trace by the margin, so that taps never wrap.
            up = 2 / spectrum * np.exp(-1j * np.pi / self.period * _MARGIN * bins)
            kind = np.complex128 if double else np.complex64
            self._down = (up.conj() / 2).astype(kind)
            up[-1] /= 2  # The Nyquist bin is shared between its two signs.
            self._up = up.astype(kind)

    def evaluate(self, samples: Floats, positions: Floats, wanted: Flags, out: Floats) -> None:
        """Set `out` to the traces' values at `positions`, and to zero where not `wanted`."""
        if self._fourier:
            spectrum = np.zeros((len(samples), self.period + 1), self._up.dtype)
            np.multiply(
                scipy.fft.rfft(samples, self.period), self._up, out=spectrum[:, : len(self._up)]
            )
            grid = scipy.fft.irfft(spectrum, 2 * self.period)
        else:
            grid = np.pad(samples, ((0, 0), (_MARGIN, _MARGIN)))
        table, taps, powers = self._kernel
        _interpolate(grid, 1.0 + self._fourier, positions, wanted, table, taps, powers, out)

    def transpose(self, values: Floats, positions: Floats, wanted: Flags) -> Floats:
        """The exact transpose of `evaluate`."""
        size = 2 * self.period if self._fourier else self.length + 2 * _MARGIN
        grid = np.zeros((len(values), size), self._real)
        table, taps, powers = self._kernel
        _spread(grid, 1.0 + self._fourier, positions, wanted, table, taps, powers, values)
        if not self._fourier:
            return grid[:, _MARGIN:-_MARGIN]
        spectrum = scipy.fft.rfft(grid)[:, : len(self._down)] * self._down
        return np.asarray(scipy.fft.irfft(spectrum, self.period)[:, : self.length])


resampler = lru_cache(maxsize=16)(Resampler)
