"""Traces on a fine time grid, and the kernels that read and write them along hyperbolas.

Traces are resampled by FFT and read by linear interpolation, whose droop `sinc^2(v)` at `v` cycles
a fine sample is divided out beforehand. What remains is aliasing, of relative size
`sqrt(2 zeta(4)) v^2` to first order, so the tolerance sets the fine interval.

A hyperbola arrives at fine sample `base[n] + sqrt(square[n] + moveout)`.
"""

import math
from typing import Any

import numpy as np
import scipy.fft

from taupaint.arrays import Floats, Integers
from taupaint.cores import kernel
from taupaint.transforms.butterfly.lanes import LANES
from taupaint.transforms.hyperbolic.passband import Passband

_ALIASING = 1.8  # sqrt(2 zeta(4)) = 1.47, and room for higher orders and rounding.
_SINGLE_ROUNDING = 4e-7  # Radians of error in single precision, for each cycle of traveltime.
_CHUNK = 2 * LANES


def fine_period(band: Passband, tolerance: float) -> int:
    """The number of fine samples in the passband's period."""
    cycles = min(math.sqrt(tolerance / _ALIASING), 0.15)
    needed = max(band.high * band.duration / cycles, 2 * band.stop + 2)
    return int(scipy.fft.next_fast_len(math.ceil(needed), real=True))


class FineGrid:
    """`used` samples every `step` seconds from `origin`, which cover the times of `span`.

    `real` is the precision that arrival times need.
    """

    def __init__(self, band: Passband, span: tuple[float, float], tolerance: float) -> None:
        self._band, self._size = band, fine_period(band, tolerance)
        self.step = band.duration / self._size
        self.origin = span[0] - 2 * self.step
        self.used = math.ceil((span[1] - self.origin) / self.step) + 4
        cycles = band.frequencies * self.step
        factors = band.weights * np.exp(2j * np.pi * band.frequencies * self.origin)
        self._factors = (factors / np.sinc(cycles) ** 2).astype(np.complex64)
        # irfft counts every bin but the first twice.
        self._halved = self._factors * np.where(cycles > 0, 0.5, 1).astype(np.float32)
        rounding = _SINGLE_ROUNDING * band.high * span[1]
        single = rounding < 0.3 * tolerance and span[1] / self.step < 2**20
        self.real: type[np.floating[Any]] = np.float32 if single else np.float64

    def refine(self, rows: Floats) -> Floats:
        """Fine traces from samples."""
        band = self._band
        spectra = np.zeros((len(rows), self._size // 2 + 1), np.complex64)
        spectra[:, band.first : band.stop] = band.analyse(rows, self._halved)
        return scipy.fft.irfft(spectra, self._size, norm="forward", overwrite_x=True)

    def blank(self, count: int) -> Floats:
        return np.zeros((count, self._size), np.float32)

    def coarsen(self, fine: Floats) -> Floats:
        """The transpose of `refine`."""
        spectra = scipy.fft.rfft(fine)[:, self._band.first : self._band.stop].conj()
        return self._band.synthesise(spectra, self._factors)


@kernel
def live_runs(values: Floats) -> Integers:
    """`(row, start, stop)` of the stretches of an array that are not zero, in whole chunks."""
    length = values.shape[1]
    runs = np.empty((len(values) * (length // (2 * _CHUNK) + 1), 3), np.int64)
    count = 0
    for row in range(len(values)):
        inside = False
        for start in range(0, length, _CHUNK):
            used = bool(values[row, start : start + _CHUNK].any())
            if used and not inside:
                runs[count, 0], runs[count, 1] = row, start
                count += 1
            if used:
                runs[count - 1, 2] = min(start + _CHUNK, length)
            inside = used
    return runs[:count]


@kernel
def to_cells(trace: Floats, cells: Floats) -> None:
    """Put each sample beside the step to the next, so that a look-up is one 8-byte load."""
    after = trace[1 : len(cells) // 2]
    for n in range(len(after)):
        cells[2 * n], cells[2 * n + 1] = trace[n], after[n] - trace[n]


@kernel
def from_cells(cells: Floats, trace: Floats) -> None:
    """The transpose of `to_cells`, but for the first sample, which no arrival touches."""
    after = trace[1 : len(cells) // 2]
    for n in range(len(after)):
        after[n] = cells[2 * n + 2] - cells[2 * n + 3] + cells[2 * n + 1]


@kernel
def _arrivals(base: Floats, square: Floats, moveout: float, index: Integers, part: Floats) -> None:
    """The fine sample before each arrival and the fraction past it, for both directions."""
    for n in range(len(index)):
        position = base[n] + np.sqrt(square[n] + moveout)
        whole = np.floor(position)
        index[n] = np.int32(whole)
        part[n] = position - whole


@kernel
def read_path(
    cells: Floats, base: Floats, square: Floats, moveout: float, row: Floats, scratch: Floats
) -> None:
    """Add the trace along one hyperbola to `row`. `scratch` is four times as long, at least."""
    count = len(row)
    ends, part = scratch[: 2 * count], scratch[2 * count : 3 * count]
    index = scratch[3 * count : 4 * count].view(np.uint32)
    _arrivals(base, square, moveout, index, part)
    pairs, words = ends.view(np.uint64), cells.view(np.uint64)
    for n in range(count):
        pairs[n] = words[index[n]]
    for n in range(count):
        row[n] += ends[2 * n] + part[n] * ends[2 * n + 1]


@kernel
def write_path(
    cells: Floats, base: Floats, square: Floats, moveout: float, row: Floats, scratch: Floats
) -> None:
    """The transpose of `read_path`."""
    count = len(row)
    part, index = scratch[:count], scratch[count : 2 * count].view(np.uint32)
    _arrivals(base, square, moveout, index, part)
    for n in range(count):
        cell, value = np.uint64(2) * index[n], row[n]
        moment = value * part[n]
        cells[cell] += value
        cells[cell + np.uint64(1)] += moment
