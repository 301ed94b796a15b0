"""Overlapping windows that follow the events, each as a frequency-wavenumber spectrum.

What follows the tile's hyperbola gathers near zero wavenumber. Primaries, multiples and noise
then mostly lie in different cells, and each cell can be weighted by what it holds.
"""

import numpy as np
import scipy.fft
from scipy.ndimage import uniform_filter1d

from taupaint.arrays import Complexes, Floats, Integers
from taupaint.multiples.interpolation import Slopes

_NOISE_PERIODS, _NOISE_TRACES = 4, 16
_OVER_NOISE = 2.0


class Tiles:
    """Spectra `[across, down, wavenumber, frequency]` of the spread's traces `rows`.

    A tile is `periods` long and `traces` wide, and overlaps its neighbours by half.
    """

    def __init__(
        self, slopes: Slopes, periods: float, traces: int, rows: Integers | None = None
    ) -> None:
        spread = slopes.spread
        x = (spread.x if rows is None else spread.x[rows]) / spread.dt
        self._shape = len(x), len(spread.times) + 2
        half = scipy.fft.next_fast_len(max(int(periods * spread.period / spread.dt / 2), 4))
        self._size = size = 2 * half
        frequencies = scipy.fft.rfftfreq(size, spread.dt)
        self.frequencies = frequencies[: np.searchsorted(frequencies, spread.top) + 1]
        members = np.arange(-(traces // 2), len(x), traces // 2)[:, None] + np.arange(traces)
        across = _sine(traces) * ((members >= 0) & (members < len(x)))
        members = members.clip(0, len(x) - 1)
        squares = x[members] ** 2
        middles = np.average(squares, axis=1, weights=across**2)
        centres = np.arange(0.0, len(spread.times) + half, half)
        q = slopes.at(np.sqrt(middles) * spread.dt, centres, broad=True)
        paths = centres[:, None] ** 2 + q[:, :, None] * (squares - middles[:, None])[:, None]
        paths = np.sqrt(np.maximum(paths, 0))
        whole = np.rint(paths).astype(np.intp)
        columns = (whole[..., None] + np.arange(1 - half, half + 1)).clip(0, self._shape[1] - 1)
        self._places = members[:, None, :, None] * self._shape[1] + columns
        turns = ((paths - whole)[..., None] * (2 * np.pi * spread.dt * self.frequencies)).astype(
            "f4"
        )
        self._phases = np.cos(turns) + 1j * np.sin(turns)
        self._window = (across[:, None, :, None] * _sine(size)).astype(np.float32)

    def spectra(self, traces: Floats) -> Complexes:
        windows = np.pad(traces, ((0, 0), (1, 1))).ravel()[self._places] * self._window
        spectra = scipy.fft.rfft(windows)[..., : len(self.frequencies)] * self._phases
        return np.asarray(scipy.fft.fft(spectra, axis=2))

    def traces(self, spectra: Complexes) -> Floats:
        """The inverse of `spectra`."""
        windows = scipy.fft.irfft(scipy.fft.ifft(spectra, axis=2) * self._phases.conj(), self._size)
        return self._added(windows * self._window) / np.maximum(self._added(self._window**2), 0.2)

    def _added(self, windows: Floats) -> Floats:
        values = np.broadcast_to(windows, self._places.shape).ravel()
        total = np.bincount(self._places.ravel(), values, self._shape[0] * self._shape[1])
        return total.reshape(self._shape)[:, 1:-1].astype(np.float32)


def _sine(count: int) -> Floats:
    return np.sin(np.pi * (np.arange(count) + 0.5) / count)


def power(spectra: Complexes) -> Floats:
    return np.asarray(spectra.real**2 + spectra.imag**2)


def weights(left: Complexes, floor: float) -> Floats:
    """One over the energy expected in each cell, but at least `floor` of its tile's mean.

    Cells that hold primaries then count for little, and cannot be fitted away.
    """
    energy = np.abs(uniform_filter1d(power(left), 3, axis=3))
    mean = energy.mean(axis=2, keepdims=True)
    least = floor * mean + 1e-3 * mean.mean(axis=3, keepdims=True) + 1e-6 * mean.mean() + 1e-30
    return np.asarray(1 / (energy + least.astype(np.float32)))


def denoised(slopes: Slopes, samples: Floats) -> Floats:
    """The spread's `samples` without random noise, which a prediction would copy down the trace."""
    spread, tiles = slopes.spread, Tiles(slopes, _NOISE_PERIODS, _NOISE_TRACES)
    gain = np.maximum(spread.times / spread.times[-1], 0.125).astype(np.float32) ** 2
    spectra = tiles.spectra(samples * gain)
    energy = uniform_filter1d(power(spectra), 3, axis=3)
    # The quietest cells hold only noise. Its level is the same at all offsets, and is taken to
    # be no higher at any frequency, or at any time, than at most others.
    noise = 1.6 * np.quantile(energy[1:-1] if len(energy) > 2 else energy, 0.25, axis=(0, 2))
    noise = np.minimum(noise, np.median(noise[:, 1:], axis=1, keepdims=True))
    noise = np.minimum(noise, 1.5 * np.quantile(noise[1:-1].max(axis=1), 0.3))[:, None]
    share = np.minimum(_OVER_NOISE * noise / (np.abs(energy) + 1e-30), 1).astype(np.float32)
    return np.asarray(samples - tiles.traces(spectra * share) / gain)
