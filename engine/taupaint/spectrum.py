"""Where in frequency a gather's energy lies."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.fft

from taupaint.gather import Gather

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
    above_floor = np.maximum(power - 1.5 * np.quantile(power, 0.15), 0.0)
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


def round_figures(value: float, figures: int = 2) -> float:
    """`value` to a few significant figures, for defaults that a person would have typed."""
    return float(round(value, figures - 1 - math.floor(math.log10(abs(value))))) if value else 0.0
