"""CMP gathers of random reflectivity, in the sizes of Hu, Fomel, Demanet and Ying (2013)."""

import numpy as np
import scipy

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.synthetic.scene import wavelet

BAND = (1.25, 26.0)
SLOWNESSES = (1e-4, 7e-4)
"""The band in Hz and the range of p in s/m with which these gathers are transformed."""

_PEAK = 10.0
_FINE = 0.0005


def reflections(offsets: Floats, length: int, dt: float, seed: int = 0) -> Gather:
    """A 10 Hz Ricker wavelet on hyperbolas of `v = 1500 + 500 tau` m/s, with 5 % of noise.

    A reflector of random strength lies about every 40 ms.
    """
    random = np.random.default_rng(seed)
    end = length * dt
    tau = random.uniform(0.1, max(end, 0.2), max(round(end / 0.04), 1))
    strengths = random.standard_normal(len(tau))
    distances, rows = np.unique(np.abs(offsets), return_inverse=True)
    # Spikes are shared between neighbours on a fine grid, on which the wavelet hardly changes.
    step = max(round(dt / _FINE), 1)
    fine, reach = dt / step, round(1.5 / _PEAK * step / dt)
    ricker = wavelet("ricker", _PEAK * fine * np.arange(-reach, reach + 1))
    grid = length * step + reach
    traces = np.empty((len(distances), length), np.float32)
    for trace, distance in zip(traces, distances, strict=True):
        place = np.minimum(np.hypot(tau, distance / (1500 + 500 * tau)) / fine, grid)
        before = place.astype(np.intp)
        spikes = np.bincount(before, strengths * (1 - place + before), grid + 2)
        spikes += np.bincount(before + 1, strengths * (place - before), grid + 2)
        trace[:] = scipy.signal.fftconvolve(spikes[:grid], ricker, "same")[::step][:length]
    samples = traces[rows]
    samples += 0.05 * samples.std() * random.standard_normal(samples.shape, np.float32)
    return Gather(samples, dt, offsets)


def square() -> Gather:
    """1000 traces every 5 m, of 1000 samples at 4 ms; for 1000 slownesses."""
    return reflections(5.0 * np.arange(1000), 1000, 0.004)


def long() -> Gather:
    """400 traces every 12.5 m, of 4000 samples at 1 ms; for 400 slownesses."""
    return reflections(12.5 * np.arange(400), 4000, 0.001)


def wide() -> Gather:
    """400 traces every 25 m, of 4000 samples at 2 ms; for 400 slownesses."""
    return reflections(25.0 * np.arange(400), 4000, 0.002)


def areal() -> Gather:
    """A 3-D gather of 128 x 128 traces every 80 m about the source, by absolute offset.

    It has 1000 samples at 4 ms, and is for 128 slownesses.
    """
    side = 80.0 * np.arange(-64, 64)
    return reflections(np.hypot(side[:, None], side).ravel(), 1000, 0.004)
