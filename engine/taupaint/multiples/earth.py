"""What a model of the earth does for the prediction: plane waves there, and traces back."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
import scipy.fft

from taupaint.arrays import Complexes, Floats
from taupaint.multiples.spread import Spread, ramp
from taupaint.simd.real import RealFft

# Spectra are those of traces damped by exp(-_DECAY) over the record, so multiples cannot wrap.
_PADDING, _DECAY = 1.3, 5.2
# The share of its length by which the spread is carried on, to fade out.
BEYOND = 0.15


class Earth(ABC):
    """A table of plane waves, and the surface multiples among them.

    Unless `at_waves` and `by_frequency` say otherwise, it is `[angle, frequency]`.

    Attributes:
        x: The close, rising distances at which `load` wants its traces.
        omega: The complex angular frequencies.
        cosine: Of each plane wave's angle in the water.
        sine: The same, as a real number.
        data: The plane waves that were loaded.
        dip: Of the layers, in radians.
        fits_dip: Whether that is to be found.
        phase: By which its transform turns the wavelet, in radians.
    """

    x: Floats
    cosine: Complexes | Floats
    sine: Floats
    data: Complexes
    dip = 0.0
    fits_dip = False
    phase = 0.0

    def __init__(self, spread: Spread) -> None:
        self.spread = spread
        self.frequencies, self._fft = self._band(int(_PADDING * len(spread.times)))
        decay = _DECAY / spread.times[-1]
        self.omega = 2 * np.pi * self.frequencies - 1j * decay
        self._damping = np.exp(-decay * spread.times).astype(np.float32)

    @abstractmethod
    def load(self, traces: Floats, careful: bool) -> None:
        """Take the data at `x`. It is `careful` once small errors matter."""

    @abstractmethod
    def solve(self, inverse_source: Complexes) -> None:
        """Split the data into primaries and multiples."""

    @abstractmethod
    def multiples(self) -> list[Complexes]:
        """The multiples of the last `solve`, for a `reader`."""

    @abstractmethod
    def change(self, inverse_source: Complexes) -> list[Complexes]:
        """What the primaries gain, to first order, if this is added to the inverse source."""

    @abstractmethod
    def reader(self, x: Floats) -> Callable[[list[Complexes]], Floats]:
        """A function from plane waves to traces at the distances `x`."""

    def tilt(self) -> list[Complexes]:
        """What the primaries gain for a radian more dip, in an earth that `fits_dip`."""
        raise NotImplementedError

    def at_waves(self, values: Complexes) -> Complexes:
        """A value for each frequency, as a factor for the table."""
        return np.asarray(values, np.complex64)

    def by_frequency(self, table: Floats) -> Floats:
        """The sum of the table's values at each frequency."""
        return np.asarray(table.sum(axis=0))

    def _band(self, least: int) -> tuple[Floats, RealFft]:
        """The frequencies below the top, and their transform, in a period of `least` or more."""
        size = scipy.fft.next_fast_len(least, real=True)
        frequencies = scipy.fft.rfftfreq(size, self.spread.dt)
        frequencies = frequencies[frequencies < self.spread.top]
        return frequencies, RealFft(size, slice(0, len(frequencies)))

    def _faded(self, traces: Floats) -> Floats:
        """Traces at `x` with nothing above the sea floor, and no edges."""
        spread = self.spread
        down = ramp((spread.times[-1] - spread.times) / spread.period)
        across = ramp(1 - (self.x / spread.x[-1] - 1) / BEYOND)
        return np.asarray(traces * spread.after_sea_floor(self.x) * down * across[:, None])

    def _edge(self, frequencies: Floats) -> Floats:
        return ramp((1 - frequencies / self.spread.top) / 0.15)

    def _spectra(self, traces: Floats) -> Complexes:
        return self._fft.forward(traces.astype(np.float32, copy=False))

    def _traces(self, spectra: Complexes) -> Floats:
        return self._fft.inverse(spectra, 0, len(self.spread.times))


def product(real: Floats, spectra: Complexes) -> Complexes:
    """`real @ spectra` in single precision, at half the cost of a complex product."""
    pairs = np.ascontiguousarray(spectra, np.complex64).view(np.float32)
    return np.asarray((real @ pairs).view(np.complex64))
