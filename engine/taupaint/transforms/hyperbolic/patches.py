"""The model of a small patch of a hyperbolic panel, for drafts under the brush.

Each sample of the patch is put on a grid at its arrival, as a cubic B-spline, whose spectrum is
then divided out within the band. That is good to about 1 %.
"""

import numpy as np

from taupaint.arrays import Floats, Integers
from taupaint.cores import for_blocks, kernel
from taupaint.simd.fft import fast_length
from taupaint.simd.real import RealFft
from taupaint.simd.runs import add_multiple
from taupaint.transforms.hyperbolic.layout import Layout

# Samples kept beyond each end of the record, for the wavelets that straddle it.
_MARGIN = 64
_FRACTIONS, _TRACES = 256, 64
_TAPS = (0, 1, 2, 3)


class PatchModel:
    """Gives one row for each of the layout's distances."""

    def __init__(self, layout: Layout) -> None:
        self._layout, band, dt = layout, layout.passband, layout.geometry.dt
        self._fine = 1 if band.high * dt <= 0.25 else 2
        # The room to spare is for the ringing of the band's edges.
        period = fast_length(3 * layout.geometry.length // 2 + 4 * _MARGIN)
        low, high = band.low * period * dt, band.high * period * dt
        bins = slice(int(low + 0.5), min(int(high + 0.5), period // 2) + 1)
        k = np.arange(bins.start, bins.stop)
        inside = np.clip(high + 0.5 - k, 0, 1) - (np.clip(low + 0.5 - k, 0, 1) if low else 0)
        droop = np.sinc(k / (self._fine * period)) ** 4
        self._in = RealFft(self._fine * period, bins, (inside / droop).astype(complex))
        self._out = RealFft(period, bins)
        away = np.abs((np.arange(_FRACTIONS)[:, None] + 0.5) / _FRACTIONS + 1 - np.array(_TAPS))
        self._spline = (((2 - away) ** 3 - 4 * np.maximum(1 - away, 0) ** 3) / 6).astype(np.float32)

    def __call__(self, values: Floats, new: Floats, old: Floats, spans: Integers) -> Floats:
        """The model of `values * (new - old)`, which is zero outside `spans[row]`."""
        layout, geometry, shift = self._layout, self._layout.geometry, self._layout.curve.shift
        rows, sizes = np.arange(len(spans)), spans[:, 1] - spans[:, 0]
        p = np.repeat(rows, sizes)
        tau = np.arange(len(p)) + np.repeat(spans[:, 1] - np.cumsum(sizes), sizes)
        amounts = (values[p, tau] * (new[p, tau] - old[p, tau])).astype(np.float32)
        # Times count fractions of a cell from here on.
        unit = geometry.dt / (self._fine * _FRACTIONS)
        origin = geometry.t0 - (_MARGIN - 1 / self._fine) * geometry.dt
        times = layout.tau[tau] / unit
        bases, squares = times * (1 - 1 / shift) - origin / unit, (times / shift) ** 2
        slownesses, distances = (layout.p[p] / unit) ** 2 / shift, layout.distances**2
        samples = np.empty((len(distances), geometry.length), np.float32)

        def block(start: int, stop: int) -> None:
            grid = np.zeros((stop - start, self._in.period), np.float32)
            paths = bases, squares, slownesses, distances[start:stop]
            _scatter(amounts, *paths, self._spline, np.empty(len(grid), np.int64), grid)
            spectra = self._in.forward(grid)
            samples[start:stop] = self._out.inverse(spectra, _MARGIN, geometry.length)

        for_blocks(block, len(samples), _TRACES)
        return samples


@kernel
def _scatter(
    amounts: Floats,
    bases: Floats,
    squares: Floats,
    slownesses: Floats,
    distances: Floats,
    spline: Floats,
    places: Integers,
    grid: Floats,
) -> None:
    width = grid.shape[1]
    end = float((width - len(_TAPS)) * _FRACTIONS)
    for n in range(len(amounts)):
        if amounts[n] == 0:
            continue
        for x in range(len(grid)):
            place = bases[n] + np.sqrt(squares[n] + slownesses[n] * distances[x])
            places[x] = np.int64(place if 0 <= place < end else -1.0)
        for x in range(len(grid)):
            if places[x] >= 0:
                cell, row = places[x] // _FRACTIONS, places[x] % _FRACTIONS
                add_multiple(grid, x * width + cell, spline, row * len(_TAPS), amounts[n], _TAPS)
