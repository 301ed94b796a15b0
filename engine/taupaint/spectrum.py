"""Where in frequency a gather's energy lies, and keeping a band of it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.fft

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.simd.real import RealFft

Corners = tuple[float, float, float, float]

_TRACES = 256


@dataclass(frozen=True)
class Bandwidth:
    """The edges and the median of a gather's spectrum, in hertz."""

    low: float
    dominant: float
    high: float


def bandwidth(gather: Gather) -> Bandwidth:
    """The band that holds all but a trace of the energy, each trace counting equally."""
    nyquist = 0.5 / gather.dt
    samples = gather.live_samples[:: -(-len(gather.samples) // _TRACES)].astype(np.float64)
    samples -= samples.mean(axis=1, keepdims=True)
    power = np.abs(scipy.fft.rfft(samples)) ** 2
    totals = power.sum(axis=1)
    if samples.shape[1] < 16 or not totals.any():
        return Bandwidth(0.0, nyquist / 4, nyquist)
    power = (power[totals > 0] / totals[totals > 0, None]).mean(axis=0)
    # White noise would stretch the band to the Nyquist frequency, so take off its floor.
    # On few traces it still rises over that here and there, but not on average.
    floor, width = 1.5 * np.quantile(power, 0.15), len(power) // 32 | 1
    clear = np.convolve(power - floor, np.ones(width), "same") > 0
    above_floor = np.maximum(power - floor, 0.0) * clear
    if above_floor.sum() > 0.05 * power.sum():
        power = above_floor
    share = np.cumsum(power) / power.sum()
    frequencies = scipy.fft.rfftfreq(samples.shape[1], gather.dt)
    low, dominant, high = frequencies[np.searchsorted(share, [0.001, 0.5, 0.995])]
    return Bandwidth(
        round_figures(0.5 * low, 1),
        max(float(dominant), float(frequencies[1])),
        min(round_figures(1.1 * max(high, frequencies[4]), 2), nyquist),
    )


def band_response(frequencies: Floats, corners: Corners) -> Floats:
    """0 outside the outer corners, 1 between the inner ones, and a squared sine on the flanks."""
    cut, low, high, end = corners
    rise = (frequencies - cut) / (low - cut) if low > cut else 1.0 * (frequencies >= low)
    fall = (end - frequencies) / (end - high) if end > high else 1.0 * (frequencies <= high)
    return np.asarray(np.sin(np.pi / 2 * np.clip(np.minimum(rise, fall), 0, 1)) ** 2)


def band_passed(samples: Floats, dt: float, corners: Corners) -> Floats:
    """`samples[trace, time]` through `band_response`, padded so that nothing wraps round."""
    length = samples.shape[1]
    transform = _band_transform(length, dt, corners)
    return transform.inverse(transform.forward(samples), 0, length)


@lru_cache(maxsize=8)
def _band_transform(length: int, dt: float, corners: Corners) -> RealFft:
    """Each way applies the root of the response, up to the last frequency that passes."""
    period = scipy.fft.next_fast_len(2 * length, real=True)
    roots = np.sqrt(band_response(scipy.fft.rfftfreq(period, dt), corners))
    count = int(np.flatnonzero(roots).max(initial=0)) + 1
    return RealFft(period, slice(0, count), roots[:count].astype(complex))


def mean_spectrum(gather: Gather) -> tuple[Floats, Floats]:
    """Frequencies, and the RMS amplitude at each over the live traces, in data units per hertz."""
    power = np.abs(scipy.fft.rfft(gather.samples[gather.live].astype(np.float64))) ** 2
    amplitudes = gather.dt * np.sqrt(power.sum(axis=0) / max(len(power), 1))
    return scipy.fft.rfftfreq(gather.samples.shape[1], gather.dt), amplitudes


def round_figures(value: float, figures: int = 2) -> float:
    """`value` to a few significant figures, for defaults that a person would have typed."""
    return float(round(value, figures - 1 - math.floor(math.log10(abs(value))))) if value else 0.0
