"""Spectra of real rows within a band, and the way back.

Eight rows are turned to lie in the lanes, where neighbouring samples make the two parts of a pack.
So a row of even length takes a complex FFT of half that length, and no row touches another.
"""

from typing import Any

import numpy as np
import scipy.fft

from taupaint.arrays import Complexes, Floats, Integers, for_kernel
from taupaint.cores import kernel
from taupaint.simd.fft import fft, ifft, plan
from taupaint.simd.packs import conj, for_shares, get, put, zero
from taupaint.simd.turning import into_lanes, out_of_lanes

_TILE = 8
_SINGLE = np.dtype(np.float32)


class RealFft:
    """`rfft` and `irfft` of one `period`, between the rows and the `bins` of their spectra.

    Both ways multiply the spectrum by `factors`. Double precision is left to SciPy.
    """

    def __init__(self, period: int, bins: slice, factors: Complexes | None = None) -> None:
        self.period, self._bins, self._factors = period, bins, factors
        k = np.arange(bins.start, bins.stop)
        gains = np.ones(len(k)) if factors is None else factors
        odd, self.count = period % 2, len(k)
        self._step, size = 1 + odd, period if odd else period // 2
        self._plan = plan(size, _SINGLE)
        places, turn = np.argsort(self._plan.order), 1j * np.exp(-2j * np.pi * k / period)
        # Each value on one side of the FFT is `a z + b conj(w)`, for two values on the other.
        a, b = (np.ones(len(k)), np.zeros(len(k))) if odd else ((1 - turn) / 2, (1 + turn) / 2)
        self._out = _mixture((places[k % size], places[-k % size]), (a * gains, b * gains))
        # The way back is the transpose, with every bin but the real ones counted twice.
        gains = gains * np.where(2 * k % period, 2, 1) / period
        sources, weights = np.zeros((2, size), np.int64), np.zeros((2, size), complex)
        inside = (k > 0) & (k < size)
        for side, at, weight in ((0, k, a.conj() * gains), (1, -k, b * gains.conj())):
            sources[side, places[at[inside]]] = np.flatnonzero(inside)
            weights[side, places[at[inside]]] = weight[inside]
        self._in = _mixture(sources, weights)
        ends = np.flatnonzero(~inside)  # Zero and Nyquist, which share the first pack.
        self._ends = _mixture((ends, ends), ((a.conj() * gains)[ends], (b * gains.conj())[ends]))

    def forward(self, rows: Floats, lead: int = 0) -> Complexes:
        """The spectra of `rows`, which start `lead` samples into the period."""
        spectra: Complexes = np.empty((len(rows), self.count), np.result_type(rows, np.complex64))
        if rows.dtype == _SINGLE and min(rows.shape[1], 2 * self.count) >= _TILE:
            self._run(for_kernel(rows), spectra, lead, inverse=False)
            return spectra
        padded = np.pad(rows, ((0, 0), (lead, 0))) if lead else rows
        spectra[:] = scipy.fft.rfft(padded, self.period)[:, self._bins]
        return spectra if self._factors is None else (spectra * self._factors).astype(spectra.dtype)

    def inverse(self, spectra: Complexes, lead: int, length: int) -> Floats:
        """`length` samples of each row, from `lead` on."""
        if spectra.dtype == np.complex64 and min(length, 2 * self.count) >= _TILE:
            rows = np.empty((len(spectra), length), np.float32)
            self._run(rows, for_kernel(spectra), lead, inverse=True)
            return rows
        whole = np.zeros((len(spectra), self.period // 2 + 1), spectra.dtype)
        whole[:, self._bins] = spectra if self._factors is None else spectra * self._factors
        return np.ascontiguousarray(scipy.fft.irfft(whole, self.period)[:, lead : lead + length])

    def _run(self, rows: Floats, spectra: Complexes, lead: int, inverse: bool) -> None:
        stages, twiddles, order = self._plan

        def block(start: int, stop: int, work: Floats) -> None:
            given = rows[start:stop], spectra[start:stop].view(np.float32), lead, self._step
            rest = stages, twiddles, work[: len(order)], work[len(order) :]
            if inverse:
                _inverse(*given, *rest, *self._in, *self._ends)
            else:
                _forward(*given, *rest, *self._out)

        for_shares(block, len(rows), len(order) + self.count, _SINGLE)


def _mixture(sources: Any, weights: Any) -> tuple[Integers, Complexes]:
    return np.stack(sources, 1).astype(np.int64), np.stack(weights, 1).astype(np.complex64)


@kernel
def _forward(
    rows: Floats,
    spectra: Floats,
    lead: int,
    step: int,
    stages: Integers,
    twiddles: Floats,
    series: Floats,
    bins: Floats,
    sources: Integers,
    weights: Complexes,
) -> None:
    for first in range(0, len(rows), _TILE):
        for n in range(len(series) if step > 1 or rows.shape[1] < 2 * len(series) else 0):
            put(series, n, zero(series))
        into_lanes(rows, first, series, lead, step)
        fft(series, stages, twiddles)
        for k in range(len(bins)):
            z, w = get(series, sources[k, 0]), get(series, sources[k, 1])
            put(bins, k, z * weights[k, 0] + conj(w) * weights[k, 1])
        out_of_lanes(spectra, first, bins, 0, 1)


@kernel
def _inverse(
    rows: Floats,
    spectra: Floats,
    lead: int,
    step: int,
    stages: Integers,
    twiddles: Floats,
    series: Floats,
    bins: Floats,
    sources: Integers,
    weights: Complexes,
    ends: Integers,
    end_weights: Complexes,
) -> None:
    for first in range(0, len(rows), _TILE):
        into_lanes(spectra, first, bins, 0, 1)
        for n in range(len(series)):
            z, w = get(bins, sources[n, 0]), get(bins, sources[n, 1])
            put(series, n, z * weights[n, 0] + conj(w) * weights[n, 1])
        for n in range(len(ends)):
            z = get(bins, ends[n, 0])
            put(series, 0, get(series, 0) + z * end_weights[n, 0] + conj(z) * end_weights[n, 1])
        ifft(series, stages, twiddles)
        out_of_lanes(rows, first, series, lead, step)
