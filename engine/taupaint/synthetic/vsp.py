"""Vertical seismic profiles with the sizes and transforms of Beylkin's (1987, VIII) examples.

The paper gives no samples, so the events are our own. They are periodic, like the transform.
"""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from taupaint.arrays import Floats
from taupaint.gather import Gather


@dataclass(frozen=True, eq=False)
class Profile:
    """`waves[wave, trace, n]`, and the arguments of the `DiscreteRadon` that goes with them.

    Wave `i` crosses the middle trace at sample `arrivals[i]`, and is `slopes[i]` samples later on
    each deeper trace: positive going down, negative going up.
    """

    waves: Floats
    arrivals: tuple[float, ...]
    slopes: tuple[float, ...]
    delays: Floats
    bins: tuple[int, int]
    shift: int

    @property
    def n(self) -> int:
        return int(self.waves.shape[2])

    @property
    def samples(self) -> Floats:
        return np.asarray(self.waves.sum(axis=0))

    def gather(self, dt: float = 0.001, spacing: float = 20.0) -> Gather:
        """The profile with depth below the middle receiver, in metres, as the offset."""
        return Gather(self.samples, dt, spacing * _centred(self.waves.shape[1]), key=1)


def first_example() -> Profile:
    """11 traces of 100 samples, and 11 whole slopes (4.7 with sigma = 1).

    The transform is singular at bins 0, 10, 20, 25, 30, 40 and 50, so the waves lack them.
    """
    k = np.arange(51)
    spectrum = (k / 12) ** 2 * np.exp(-((k / 12) ** 2)) * (k % 10 != 0) * (k != 25)
    events = ((25.0, 2.0, 1.0), (50.0, 2.0, 0.5), (45.0, -2.0, 0.6), (75.0, -2.0, -0.4))
    return _profile(spectrum, 11, events, np.outer(_centred(11), _centred(11)), (0, 50), 0)


def second_example() -> Profile:
    """21 traces of 600 samples in bins 1 to 20, and 61 slopes with a shift of 199 bins (8.1)."""
    k, shift = np.arange(301), 199
    spectrum = np.where(k <= 20, np.sin(np.pi * k / 21) ** 2, 0.0)
    events = ((130.0, 8.0, 1.0), (330.0, 8.0, -0.5), (260.0, -8.0, 0.6), (470.0, -8.0, 0.45))
    delays = 600 / (61 * shift) * np.outer(_centred(61), _centred(21))
    return _profile(spectrum, 21, events, delays, (1, 20), shift)


def _centred(count: int) -> Floats:
    return np.arange(count, dtype=np.float64) - count // 2


def _profile(
    spectrum: Floats,
    traces: int,
    events: tuple[tuple[float, float, float], ...],
    delays: Floats,
    bins: tuple[int, int],
    shift: int,
) -> Profile:
    n = 2 * (len(spectrum) - 1)
    arrivals, slopes, amplitudes = zip(*events, strict=True)
    times = np.array(arrivals)[:, None] + np.outer(slopes, _centred(traces))
    turns = np.exp(-2j * np.pi / n * times[:, :, None] * np.arange(len(spectrum)))
    waves = scipy.fft.irfft(spectrum * turns) / scipy.fft.irfft(spectrum)[0]
    return Profile(
        np.array(amplitudes)[:, None, None] * waves, arrivals, slopes, delays, bins, shift
    )
