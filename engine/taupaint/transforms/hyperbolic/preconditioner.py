"""An approximate inverse of the normal matrix: a rho filter that varies over the panel.

Near a point of the panel each trace is a line of slope `s = (dT/dp) / (dT/dtau)` and weight
`w / (dT/dtau)`. At frequency `f`, lines whose `f s` the p axis cannot tell apart add up to one
eigenvalue of `L^T W L`. Tapered windows of tau are divided by the mean of those eigenvalues, which
falls as `1 / f` until the traces are resolved or aliased. With the same taper before and after,
and every divisor above zero, the result is symmetric and positive definite.

The slope grows as the square of the offset, so near traces crowd into the lowest wavenumbers along
p, whose eigenvalues go as `1 / sqrt(k)`. Those few are turned down, half before and half after.
Dividing by every wavenumber's eigenvalue does worse: it magnifies what leaks out of the fan.
"""

import math

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from taupaint.arrays import Floats
from taupaint.cores import for_blocks, serial_blas
from taupaint.transforms.hyperbolic.layout import Layout

_CYCLES = 16  # A window holds at least this many periods of the highest frequency.
# Added to each divisor, in units of the summed weights. Paths that leave the record have
# eigenvalues near zero, and without it they swamp the first steps.
_FLOOR = 20.0
_CROWDED = 16  # The cosines along p that are turned down.
_LOWEST_COSINE = 1.25
_MOST_STRETCH = 8.0
_NODES = 5  # Slownesses at which the eigenvalues are estimated.
_ROWS = 32


class RhoFilter:
    """Maps a panel `[p, tau]` to about `(L^T W L + damping * diagonal)^-1` of it."""

    def __init__(self, layout: Layout, weights: Floats, damping: float) -> None:
        count, length = len(layout.p), len(layout.tau)
        top = layout.passband.high * layout.geometry.dt
        self._hop = 1 << math.ceil(math.log2(max(min(_CYCLES / top, length) / 2, 2)))
        size = 2 * self._hop
        self._taper = np.sin(np.pi * (np.arange(size) + 0.5) / size).astype(np.float32)
        centres = np.minimum(self._hop * np.arange(-(-length // self._hop) + 1), length - 1)
        cycles = np.arange(math.floor(top * size) + 1) / size
        merged = np.asarray(np.bincount(layout.rows, weights), np.float64)
        nodes = np.stack([_eigenvalues(layout, merged, layout.tau[n], cycles) for n in centres], 1)
        nodes += (float(weights.sum()) or 1.0) * (_FLOOR + damping * layout.passband.share)
        nodes = nodes[:, :, np.minimum(np.arange(self._hop + 1), len(cycles) - 1)]
        places = np.linspace(0, _NODES - 1, count)[:, None]
        blend = np.maximum(1 - np.abs(places - np.arange(_NODES)), 0)
        self._gains = np.einsum("pn,nwf->pwf", blend, 1 / nodes).astype(np.float32)
        k = np.arange(min(_CROWDED, count))
        self._cosines = scipy.fft.idct(np.eye(len(k), count, dtype=np.float32), norm="ortho")
        cuts = 1 - (np.maximum(k, _LOWEST_COSINE) / _CROWDED) ** 0.25
        self._cuts = (self._cosines.T * cuts).astype(np.float32)

    def __call__(self, values: Floats) -> Floats:
        return self._along_p(self._along_tau(self._along_p(values)))

    def _along_p(self, values: Floats) -> Floats:
        with serial_blas:
            return values - self._cuts @ (self._cosines @ values)

    def _along_tau(self, values: Floats) -> Floats:
        hop, length = self._hop, values.shape[1]
        result = np.empty(values.shape, np.float32)

        def rows(start: int, stop: int) -> None:
            padded = np.zeros((stop - start, (self._gains.shape[1] + 1) * hop), np.float32)
            padded[:, hop : hop + length] = values[start:stop]
            windows = sliding_window_view(padded, 2 * hop, axis=1)[:, ::hop] * self._taper
            spectra = scipy.fft.rfft(windows)
            spectra *= self._gains[start:stop]
            filtered = scipy.fft.irfft(spectra, overwrite_x=True) * self._taper
            joined = filtered[:, :-1, hop:] + filtered[:, 1:, :hop]
            result[start:stop] = joined.reshape(stop - start, -1)[:, :length]

        for_blocks(rows, len(values), _ROWS)
        return result


def _eigenvalues(layout: Layout, weights: Floats, tau: float, cycles: Floats) -> Floats:
    """`[node, frequency]`: the mean eigenvalue at `tau`, each counted by its size."""
    dt, count, h = layout.geometry.dt, len(layout.p), layout.distances
    p = np.linspace(layout.p[0], layout.p[-1], _NODES)[:, None]
    times = layout.curve(tau, p, h)
    stretch = dt / np.maximum(layout.curve(tau + dt, p, h) - times, dt / _MOST_STRETCH)
    step = np.ptp(layout.p) / max(count - 1, 1)
    slopes = (layout.curve(tau, p + step, h) - times) * stretch / dt
    recorded = (times >= layout.geometry.t0) & (times <= layout.geometry.times[-1])
    strengths = weights * stretch * recorded
    cells = (slopes[:, None] * (count * cycles[:, None])).astype(np.intp) % count
    cells += count * np.arange(_NODES * len(cycles)).reshape(_NODES, -1, 1)
    each = np.broadcast_to(strengths[:, None], cells.shape)
    lines = np.bincount(cells.ravel(), each.ravel(), _NODES * len(cycles) * count)
    squares = np.square(lines).reshape(_NODES, -1, count).sum(axis=2)
    return np.asarray(count * squares / np.maximum(strengths.sum(axis=1), 1e-300)[:, None])
