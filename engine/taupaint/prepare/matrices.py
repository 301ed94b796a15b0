"""The shift of one trace as explicit matrices (Burnett and Ferguson 2011, equations 16 to 19).

These are slow and plain: the fast `Shift` is tested against them, and they can be drawn. Times
are counted in samples from the start of the trace, and frequencies in radians a sample.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from taupaint import limits
from taupaint.arrays import Complexes, Floats
from taupaint.prepare.resample import fourier_period
from taupaint.prepare.shift import Shift

_MOST_ENTRIES = 25_000_000


@dataclass(frozen=True, eq=False)
class Matrices:
    """For a trace read at `positions` p(q), where `alpha` = dp/dq, and padded to `period`."""

    positions: Floats
    alpha: Floats
    period: int

    @classmethod
    def of(cls, shift: Shift, trace: int) -> "Matrices":
        """The matrices of one trace of a plan, with the padding that the plan uses."""
        length = shift.geometry.length
        period = fourier_period(length)
        limits.require_size("Each matrix", length, period, _MOST_ENTRIES, "Use a shorter trace.")
        return cls(shift.positions[trace], shift.alpha[trace], period)

    @cached_property
    def frequencies(self) -> Floats:
        """From minus Nyquist upwards."""
        return 2 * np.pi * np.fft.fftshift(np.fft.fftfreq(self.period))

    @cached_property
    def fourier(self) -> Complexes:
        """`[frequency, time]`: exp(-i w t), the Fourier transform."""
        return np.exp(-1j * np.outer(self.frequencies, np.arange(len(self.positions))))

    @property
    def inverse_fourier(self) -> Complexes:
        """`[time, frequency]`: exp(i w t) / N."""
        return np.asarray(self.fourier.conj().T / self.period, np.complex128)

    @cached_property
    def shifting(self) -> Complexes:
        """`[time, frequency]`: exp(i w (p - q)), equation 18."""
        delays = self.positions - np.arange(len(self.positions))
        return np.exp(1j * np.outer(delays, self.frequencies))

    @property
    def unshifting(self) -> Complexes:
        """`[frequency, time]`: alpha exp(-i w (p - q)), equation 19."""
        return np.asarray(self.shifting.conj().T * self.alpha, np.complex128)

    @property
    def forward(self) -> Complexes:
        """From the input's spectrum to the shifted trace: an entry-wise product (equation 16)."""
        return self.inverse_fourier * self.shifting

    @property
    def inverse(self) -> Complexes:
        """From the shifted trace to the input's spectrum: equation 11 as a sum."""
        return self.fourier * self.unshifting

    def apply(self, trace: Floats) -> Floats:
        return np.asarray((self.forward @ (self.fourier @ trace)).real)

    def undo(self, shifted: Floats) -> Floats:
        """The paper's approximate inverse, the adjoint weighted by alpha."""
        return np.asarray((self.inverse_fourier @ (self.inverse @ shifted)).real)
