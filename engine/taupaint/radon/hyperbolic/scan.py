"""The velocity scan: sums along hyperbolas in the time domain.

Traces are resampled finely by FFT and read by linear interpolation, whose droop `sinc^2(v)` at
`v` cycles a fine sample is divided out beforehand. What remains is aliasing, of relative size
`sqrt(2 zeta(4)) v^2` to first order, so the tolerance sets the fine interval.
"""

import math

import numpy as np
import scipy.fft

from taupaint.arrays import Floats, Integers
from taupaint.cores import for_blocks, kernel
from taupaint.radon.hyperbolic.base import HyperbolicOperator
from taupaint.radon.hyperbolic.layout import Layout

_ALIASING = 1.8  # sqrt(2 zeta(4)) = 1.47, and room for higher orders and rounding.
_SINGLE_ROUNDING = 4e-7  # Radians of error in single precision, for each cycle of traveltime.
_TRACES = 4
_SLOWNESSES = 16
_BATCH_BYTES = 16_000_000


def fine_period(layout: Layout, tolerance: float) -> int:
    """The number of fine samples in the passband's period."""
    band = layout.passband
    cycles = min(math.sqrt(tolerance / _ALIASING), 0.15)
    needed = max(band.high * band.duration / cycles, 2 * band.stop + 2)
    return int(scipy.fft.next_fast_len(math.ceil(needed), real=True))


def scan_bytes(layout: Layout, tolerance: float) -> int:
    """The working memory of a scan."""
    return _BATCH_BYTES + 4 * _TRACES * 8 * fine_period(layout, tolerance)


class ScanOperator(HyperbolicOperator):
    """Costs one interpolation for each trace, slowness and tau that is not zero."""

    method = "scan"

    def __init__(self, layout: Layout, tolerance: float) -> None:
        super().__init__(layout)
        band, shift = layout.passband, layout.curve.shift
        self._size = fine_period(layout, tolerance)
        self.nbytes = scan_bytes(layout, tolerance)
        step = band.duration / self._size
        self.oversampling = layout.geometry.dt / step
        origin = layout.earliest - 2 * step
        self._used = math.ceil((layout.latest - origin) / step) + 4
        cycles = band.frequencies * step
        factors = band.weights * np.exp(2j * np.pi * band.frequencies * origin)
        self._factors = (factors / np.sinc(cycles) ** 2).astype(np.complex64)
        # irfft counts every bin but the first twice.
        self._halved = self._factors * np.where(cycles > 0, 0.5, 1).astype(np.float32)

        rounding = _SINGLE_ROUNDING * band.high * layout.latest
        single = rounding < 0.3 * tolerance and layout.latest / step < 2**20
        real = np.float32 if single else np.float64
        # An arrival is at fine sample base[tau] + sqrt(square[tau] + moveout[row, p]).
        self._base = ((layout.tau * (1 - 1 / shift) - origin) / step).astype(real)
        self._square = np.square(layout.tau / (shift * step)).astype(real)
        self._moveout = (np.square(np.outer(layout.distances, layout.p) / step) / shift).astype(
            real
        )

        aliases = sum((cycles / (cycles + n)) ** 4 for n in (-3, -2, -1, 1, 2, 3))
        self.error = math.sqrt(np.average(aliases, weights=np.abs(band.weights) ** 2))

    @property
    def summary(self) -> str:
        return f"Scan, oversampled {self.oversampling:.2g} times, error {self.error:.1e}"

    def _spread(self, values: Floats) -> Floats:
        band = self.layout.passband
        rows = np.empty((len(self._moveout), band.length), np.float32)
        runs = _runs(values)

        def spread(start: int, stop: int) -> None:
            fine = np.zeros((stop - start, self._size), np.float32)
            moveout = self._moveout[start:stop]
            _spread(values, runs, self._base, self._square, moveout, self._used, fine)
            spectra = scipy.fft.rfft(fine)[:, band.first : band.stop].conj()
            rows[start:stop] = band.synthesise(spectra, self._factors)

        for_blocks(spread, len(rows), _TRACES)
        return rows

    def _stack(self, rows: Floats) -> Floats:
        values = np.zeros(self.panel_shape, np.float32)
        batch = max(_BATCH_BYTES // (4 * self._used), _TRACES)
        for first in range(0, len(rows), batch):
            self._stack_batch(rows[first : first + batch], self._moveout[first:], values)
        return values

    def _stack_batch(self, rows: Floats, moveout: Floats, values: Floats) -> None:
        band = self.layout.passband
        fine = np.empty((len(rows), self._used), np.float32)

        def resample(start: int, stop: int) -> None:
            spectra = np.zeros((stop - start, self._size // 2 + 1), np.complex64)
            spectra[:, band.first : band.stop] = band.analyse(rows[start:stop], self._halved)
            series = scipy.fft.irfft(spectra, self._size, norm="forward", overwrite_x=True)
            fine[start:stop] = series[:, : self._used]

        def stack(start: int, stop: int) -> None:
            _stack(fine, self._base, self._square, moveout, start, values[start:stop])

        for_blocks(resample, len(rows), _TRACES)
        for_blocks(stack, len(values), _SLOWNESSES)


@kernel
def _runs(values: Floats) -> Integers:
    """`(p, start, stop)` of the stretches of a panel that are not zero, in whole chunks."""
    chunk, length = 32, values.shape[1]
    runs = np.empty((len(values) * (length // (2 * chunk) + 1), 3), np.int64)
    count = 0
    for p in range(len(values)):
        inside = False
        for start in range(0, length, chunk):
            used = values[p, start : start + chunk].any()
            if used and not inside:
                runs[count, 0], runs[count, 1] = p, start
                count += 1
            if used:
                runs[count - 1, 2] = min(start + chunk, length)
            inside = used
    return runs[:count]


@kernel
def _arrivals(base: Floats, square: Floats, moveout: float, index: Integers, part: Floats) -> None:
    """The fine sample before each arrival and the fraction past it, for both directions."""
    for n in range(len(base)):
        position = base[n] + np.sqrt(square[n] + moveout)
        whole = np.floor(position)
        index[n] = np.int32(whole)
        part[n] = position - whole


@kernel
def _spread(
    values: Floats,
    runs: Integers,
    base: Floats,
    square: Floats,
    moveout: Floats,
    used: int,
    fine: Floats,
) -> None:
    index, part = np.empty(len(base), np.uint32), np.empty(len(base), np.float32)
    # Each cell sums its values and their moments, side by side, so neighbours never collide.
    cells = np.empty((used, 2), np.float32)
    flat = cells.reshape(-1)
    for x in range(len(fine)):
        flat[:] = 0
        for run in range(len(runs)):
            p, start, stop = runs[run, 0], runs[run, 1], runs[run, 2]
            _arrivals(base[start:stop], square[start:stop], moveout[x, p], index, part)
            row = values[p, start:stop]
            for n in range(len(row)):
                cell, value = np.uint64(2) * index[n], row[n]
                moment = value * part[n]
                flat[cell] += value
                flat[cell + np.uint64(1)] += moment
        trace = fine[x]
        for n in range(1, used):
            trace[n] = cells[n, 0] - cells[n, 1] + cells[n - 1, 1]


@kernel
def _stack(
    fine: Floats, base: Floats, square: Floats, moveout: Floats, first: int, values: Floats
) -> None:
    index, part = np.empty(len(base), np.uint32), np.empty(len(base), np.float32)
    pairs = np.empty(len(base), np.uint64)
    ends = pairs.view(np.float32)
    cells = np.empty(fine.shape[1], np.uint64)
    flat = cells.view(np.float32)
    for x in range(len(fine)):
        # A sample and the step to the next share one word, so that a look-up is one load.
        trace, after = fine[x], fine[x, 1:]
        for n in range(len(after)):
            flat[2 * n], flat[2 * n + 1] = trace[n], after[n] - trace[n]
        for p in range(len(values)):
            _arrivals(base, square, moveout[x, first + p], index, part)
            for n in range(len(pairs)):
                pairs[n] = cells[index[n]]
            row = values[p]
            for n in range(len(row)):
                row[n] += ends[2 * n] + part[n] * ends[2 * n + 1]
