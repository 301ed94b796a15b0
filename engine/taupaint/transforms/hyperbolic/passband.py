"""Band-limited interpolation of traces as a sum over frequencies, with no wrap-around.

A trace's value at any time is `y(T) = sum over n of d[n] k(T - t[n])`, with the ideal band-pass
`k(s) = 2 dt (high sinc(2 high s) - low sinc(2 low s))`. Cutting an FFT off at the band's edges
would fold the slow tails of `k` round the period, an error of about 1 % that padding hardly
lowers. Instead `k` is tapered smoothly beyond the lags that occur, and its spectrum gives weights
for which `y(T) = Re sum over f of weight(f) D(f) exp(2 pi i f T)` holds to single precision.
The weights reach a few bins past the band, and so may pass the Nyquist frequency.
"""

import math
from typing import Any

import numpy as np
import scipy.fft
import scipy.special

from taupaint.arrays import Complexes, Floats
from taupaint.gather import Geometry
from taupaint.transforms.base import Band

_TAPER = 0.2  # The share of the period that the taper takes.
_TIME_SIGMAS = 3.6
_FREQUENCY_SIGMAS = 4.0
_LEAST_PERIOD = 128


class Passband:
    """The `frequencies` and `weights` that interpolate traces at times within `span`."""

    def __init__(self, geometry: Geometry, span: tuple[float, float], band: Band | None) -> None:
        dt, self.length = geometry.dt, geometry.length
        low, high = band or (0.0, math.inf)
        self.low, self.high = low, min(high, 0.5 / dt)
        self.share = 2 * dt * (self.high - low)
        least, most = span[0] - float(geometry.times[-1]), span[1] - geometry.t0
        needed = max((most - least) / (dt * (1 - _TAPER)), _LEAST_PERIOD)
        self.period = 2 * int(scipy.fft.next_fast_len(math.ceil(needed / 2), real=True))
        self.duration = self.period * dt
        sigma = (self.duration - (most - least)) / (2 * _TIME_SIGMAS)
        skirt = _FREQUENCY_SIGMAS / (2 * np.pi * sigma)
        self.first = max(math.floor((low - skirt) * self.duration), 0)
        self.stop = math.ceil((self.high + skirt) * self.duration) + 1
        self.frequencies: Floats = np.arange(self.first, self.stop) / self.duration

        # Two periods of lags at half the sample interval, folded into one.
        middle = (least + most) / 2
        away = dt / 2 * np.arange(-2 * self.period, 2 * self.period)
        lags = middle + away
        pulse = self.high * np.sinc(2 * self.high * lags) - low * np.sinc(2 * low * lags)
        pulse *= dt * scipy.special.erfc((np.abs(away) - self.duration / 2) / (sigma * 2**0.5))
        spectrum = scipy.fft.rfft(pulse.reshape(2, -1).sum(axis=0))[self.first : self.stop]
        delay = np.exp(-2j * np.pi * self.frequencies * (middle + geometry.t0))
        self.weights: Complexes = spectrum * delay / self.period
        if self.first == 0:
            self.weights[0] /= 2

    def analyse(self, samples: Floats, factors: Complexes) -> Complexes:
        """`factors * D[row, f]` at `frequencies`; `factors` are the weights, or include them."""
        half = self.period // 2
        whole = scipy.fft.rfft(samples, self.period)
        spectra: Any = whole[:, self.first : self.stop]
        if self.stop > half + 1:
            mirrored = whole[:, half - 1 : self.period - self.stop : -1].conj()
            spectra = np.concatenate([spectra, mirrored], axis=1)
        spectra *= factors
        return np.asarray(spectra)

    def synthesise(self, spectra: Complexes, factors: Complexes) -> Floats:
        """The transpose of `analyse`: `Re sum over f of factors spectra exp(-2 pi i f n dt)`."""
        half = self.period // 2
        weighted = spectra * factors
        whole = np.zeros((len(spectra), half + 1), np.complex64)
        below = min(self.stop, half + 1) - self.first
        np.conjugate(weighted[:, :below], out=whole[:, self.first : self.stop])
        if self.stop > half + 1:
            whole[:, half - 1 : self.period - self.stop : -1] += weighted[:, below:]
        whole[:, ::half] *= 2
        series = scipy.fft.irfft(whole, self.period, norm="forward", overwrite_x=True)
        return np.asarray(series[:, : self.length] * np.float32(0.5))
