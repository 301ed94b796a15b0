"""The operator for any curves at all, which knows them only by their arrival times."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.fft

from taupaint import limits, progress
from taupaint.arrays import Floats, Integers
from taupaint.gather import Geometry
from taupaint.transforms.base import Band, Operator

# Points to a period of the highest frequency, at which linear interpolation errs by under 1 %.
_POINTS = 24


class TracedOperator(Operator):
    """Sums band-limited traces along `times(tau, p, offsets)`, with tau on the record's own times.

    It traces every path anew in NumPy, so it is the slow way that a new family gets for nothing.
    Arrivals that are NaN or outside the record add nothing.
    """

    def __init__(
        self,
        geometry: Geometry,
        p: Floats,
        times: Callable[[Floats, float, Floats], Floats],
        band: Band | None,
    ) -> None:
        advice = "Use fewer values of p."
        limits.require_size("The transform", len(p), geometry.length, limits.PANEL_SAMPLES, advice)
        super().__init__(geometry, geometry.times.copy(), p, band)
        self._times = times
        self._period = 2 * int(scipy.fft.next_fast_len(geometry.length, real=True)) + 1
        self._passed = self.passes(self._period)
        self._ratio = math.ceil(_POINTS * (min(band[1] * geometry.dt, 0.5) if band else 0.5))
        self._fine = self._ratio * geometry.length

    @property
    def summary(self) -> str:
        return "These paths have no fast method, so each is traced in turn."

    def diagonal(self, weights: Floats) -> float:
        return float(weights.sum() * self._passed.mean())

    def _forward(self, values: Floats) -> Floats:
        fine = np.zeros(self.geometry.shape[0] * self._fine)
        for row in np.flatnonzero(values.any(axis=1)).tolist():
            cells, before, after = self._taps(row)
            np.add.at(fine, cells, (before * values[row, :, None]).ravel())
            np.add.at(fine, cells + 1, (after * values[row, :, None]).ravel())
        spectra: Any = scipy.fft.rfft(fine.reshape(-1, self._fine), self._ratio * self._period)
        samples = scipy.fft.irfft(spectra[:, : len(self._passed)] * self._passed, self._period)
        return np.ascontiguousarray(samples[:, : self.geometry.length], np.float32)

    def _adjoint(self, samples: Floats) -> Floats:
        spectra: Any = scipy.fft.rfft(samples, self._period) * (self._ratio * self._passed)
        fine = scipy.fft.irfft(spectra, self._ratio * self._period)[:, : self._fine].ravel()
        values = np.empty(self.panel_shape, np.float32)
        for row in range(len(values)):
            cells, before, after = self._taps(row)
            cells = cells.reshape(before.shape)
            values[row] = (before * fine[cells] + after * fine[cells + 1]).sum(axis=1)
        return values

    def _taps(self, row: int) -> tuple[Integers, Floats, Floats]:
        """The fine cell before each arrival, and the weights `[tau, trace]` of it and the next."""
        progress.check()
        geometry = self.geometry
        arrivals = self._times(self.tau[:, None], float(self.p[row]), geometry.offsets)
        at = (arrivals - geometry.t0) * (self._ratio / geometry.dt)
        inside = (at >= 0) & (at < self._fine - 1)
        after, whole = np.modf(np.where(inside, at, 0.0))
        cells = whole.astype(np.intp) + self._fine * np.arange(geometry.shape[0])
        return cells.ravel(), inside - after, after
