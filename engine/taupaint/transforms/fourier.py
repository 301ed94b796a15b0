"""Operators for time-invariant paths, which act on each frequency alone (Beylkin 1987, IV)."""

import math
from abc import abstractmethod
from collections.abc import Callable

import numpy as np
import scipy.fft

from taupaint import limits
from taupaint.arrays import Complexes, Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Geometry
from taupaint.simd.real import RealFft
from taupaint.transforms.base import Band, ByFrequency, Operator

# Samples beyond the reach of the paths at each end, for the tails of fractional shifts.
_GUARD = 8


class FourierOperator(Operator):
    """`D(x, f) = sum over p of L(x, p, f) M(p, f)` for the frequencies of a band.

    `delays` are the least and greatest `t - tau` of any path. The tau axis is one whole period of
    the FFT, long enough that no path wraps round. Spectra are `[row, frequency]`, with time counted
    from `tau[0]` for panel and data alike; complex128 spectra are worked on in double precision.
    """

    def __init__(
        self, geometry: Geometry, p: Floats, delays: tuple[float, float], band: Band | None
    ) -> None:
        dt = geometry.dt
        early, late = min(delays[0], 0.0), max(delays[1], 0.0)
        limits.require_size(
            f"With moveouts from {early:.4g} to {late:.4g} s, the transform",
            max(len(p), geometry.shape[0]),
            geometry.length + (late - early) / dt,
            limits.PANEL_SAMPLES,
            "Narrow the range of p, and check that it is in seconds and the data's offset unit.",
        )
        before, after = math.ceil(late / dt) + _GUARD, math.ceil(-early / dt) + _GUARD
        needed = before + geometry.length + after
        self.period = int(scipy.fft.next_fast_len(needed, real=True))
        self.lead = before + (self.period - needed) // 2
        tau = geometry.t0 + dt * np.arange(-self.lead, self.period - self.lead, dtype=np.float64)
        super().__init__(geometry, tau, p, band)

        self.df = 1.0 / (self.period * dt)
        low, high = band or (0.0, math.inf)
        first = math.ceil(low / self.df - 1e-9)
        last = math.floor(min(high / self.df + 1e-9, self.period // 2))
        if last < first:
            raise TaupaintError(
                f"The band from {low:g} to {high:g} Hz falls between the record's frequencies, "
                f"which are {self.df:.3g} Hz apart. Widen the band."
            )
        self.bins = slice(first, last + 1)
        self.frequencies: Floats = self.df * np.arange(first, last + 1, dtype=np.float64)
        self._fft = RealFft(self.period, self.bins)

    @property
    def by_frequency(self) -> ByFrequency:
        return self

    @abstractmethod
    def spread(self, panel: Complexes) -> Complexes:
        """`L M`: data spectra `[trace, f]` from panel spectra `[p, f]`."""

    @abstractmethod
    def stack(self, data: Complexes) -> Complexes:
        """`L^H D`: panel spectra `[p, f]` from data spectra `[trace, f]`."""

    @abstractmethod
    def matrices(self, start: int, stop: int) -> Complexes:
        """`L[f, trace, p]` written out, for `frequencies[start:stop]`."""

    @abstractmethod
    def damped_inverse(self, weights: Floats, damping: float) -> Callable[[Complexes], Complexes]:
        """The map `B -> (L^H W L + damping * diagonal * I)^-1 B` on panel spectra."""

    def normal_column(self, weights: Floats) -> Complexes | None:
        """The first column `[p, f]` of `L^H W L` if that matrix is Toeplitz, or else None."""
        return None

    def approximate_inverse(self, weights: Floats, damping: float) -> Callable[[Floats], Floats]:
        # Less damping would magnify the single-precision rounding of the gradient.
        inverse = self.damped_inverse(weights, max(damping, 1e-2))
        return lambda values: self.to_values(
            inverse(self.panel_spectra(values).astype(np.complex128))
        )

    def data_spectra(self, samples: Floats) -> Complexes:
        return self._fft.forward(samples, self.lead)

    def panel_spectra(self, values: Floats) -> Complexes:
        return self._fft.forward(values)

    def to_samples(self, data: Complexes) -> Floats:
        return self._fft.inverse(
            data.astype(np.complex64, copy=False), self.lead, self.geometry.length
        )

    def to_values(self, panel: Complexes) -> Floats:
        return self._fft.inverse(panel.astype(np.complex64, copy=False), 0, self.period)

    def _forward(self, values: Floats) -> Floats:
        return self.to_samples(self.spread(self.panel_spectra(values)))

    def _adjoint(self, samples: Floats) -> Floats:
        return self.to_values(self.stack(self.data_spectra(samples)))
