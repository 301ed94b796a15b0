"""Overlapping windows that follow the events, each as a frequency-wavenumber spectrum.

What follows the tile's hyperbola gathers near zero wavenumber. Primaries, multiples and noise
then mostly lie in different cells, and each cell can be weighted by what it holds.
"""

import math

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from taupaint.arrays import Complexes, Floats, Integers
from taupaint.cores import kernel
from taupaint.multiples.interpolation import Slopes

_NOISE_PERIODS, _NOISE_TRACES = 4, 16
_OVER_NOISE = 2.0


class Tiles:
    """Spectra `[frequency, wavenumber, across, down]` of the spread's traces `rows`.

    A tile is `periods` long and `traces` wide, and overlaps its neighbours by half.
    """

    def __init__(
        self, slopes: Slopes, periods: float, traces: int, rows: Integers | None = None
    ) -> None:
        spread = slopes.spread
        x = (spread.x if rows is None else spread.x[rows]) / spread.dt
        self._shape = len(x), len(spread.times)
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
        whole = np.rint(paths)
        # Windows `[trace, across, down]` are cut from traces with a window's zeros at both ends.
        self._rows = np.ascontiguousarray(members.T[:, :, None])
        starts = (whole.astype(np.intp) + half).clip(0, len(spread.times) + size)
        self._starts = np.ascontiguousarray(starts.transpose(2, 0, 1))
        self._across = across.T[:, :, None].astype(np.float32)
        omega = 2 * np.pi * spread.dt * self.frequencies
        late = np.ascontiguousarray((paths - whole).transpose(2, 0, 1), np.float32)
        turns = np.multiply.outer(omega.astype(np.float32), late)
        self._phases = _complex(np.cos(turns) * self._across, np.sin(turns) * self._across)
        # Transforms this short are quickest as products of matrices.
        down = np.exp(-1j * np.outer(omega, np.arange(size))) * _sine(size)
        self._down = np.concatenate([down.real, down.imag], dtype=np.float32)
        self._along = scipy.fft.fft(np.eye(traces, dtype=np.complex64))

    def spectra(self, traces: Floats) -> Complexes:
        padded = np.zeros((len(traces), traces.shape[1] + 2 * self._size), np.float32)
        padded[:, self._size : -self._size] = traces
        windows = sliding_window_view(padded, self._size, axis=1)[self._rows, self._starts]
        parts = self._down @ windows.reshape(-1, self._size).T
        spectra = _complex(*parts.reshape(2, *self._phases.shape))
        spectra *= self._phases
        return _across(self._along, spectra)

    def traces(self, spectra: Complexes) -> Floats:
        """The inverse of `spectra`."""
        bins = np.arange(len(spectra))[:, None]
        counts = np.where(2 * bins % self._size, 2, 1) / (self._size * len(self._along))
        spectra = _across(self._along.conj(), spectra) * self._phases.conj()
        parts = np.concatenate([spectra.real, spectra.imag]).reshape(len(self._down), -1)
        windows = parts.T @ (self._down * np.tile(counts, (2, 1))).astype(np.float32)
        cover = (self._across[..., None] * _sine(self._size).astype(np.float32)) ** 2
        windows = windows.reshape(*self._starts.shape, self._size)
        return self._added(windows) / np.maximum(self._added(cover), 0.2)

    def _added(self, windows: Floats) -> Floats:
        total = np.zeros((self._shape[0], self._shape[1] + 2 * self._size), np.float32)
        _add_windows(np.ascontiguousarray(windows), self._rows, self._starts, total)
        return total[:, self._size : -self._size]


@kernel
def _add_windows(windows: Floats, rows: Integers, starts: Integers, total: Floats) -> None:
    """`windows[trace, across, down]` may have one window that stands for all times."""
    for trace in range(len(starts)):
        for across in range(starts.shape[1]):
            for down in range(starts.shape[2]):
                window = windows[trace, across, min(down, windows.shape[2] - 1)]
                target = total[rows[trace, across, 0], starts[trace, across, down] :]
                for at in range(len(window)):
                    target[at] += window[at]


def _complex(real: Floats, imaginary: Floats) -> Complexes:
    values = np.empty(real.shape, np.complex64)
    values.real, values.imag = real, imaginary
    return values


def _across(matrix: Complexes, spectra: Complexes) -> Complexes:
    return np.asarray(matrix @ spectra.reshape(*spectra.shape[:2], -1)).reshape(spectra.shape)


def _sine(count: int) -> Floats:
    return np.sin(np.pi * (np.arange(count) + 0.5) / count)


def power(spectra: Complexes) -> Floats:
    return np.asarray(spectra.real**2 + spectra.imag**2)


def _smoothed_power(spectra: Complexes) -> Floats:
    """The mean power of each frequency and the two beside it."""
    own = power(spectra) * np.float32(1 / 3)
    mean = own.copy()
    mean[1:] += own[:-1]
    mean[:-1] += own[1:]
    mean[[0, -1]] += own[[0, -1]]
    return mean


def weights(left: Complexes, floor: float) -> Floats:
    """One over the energy expected in each cell, but at least `floor` of its tile's mean.

    Cells that hold primaries then count for little, and cannot be fitted away.
    """
    energy = _smoothed_power(left)
    mean = energy.mean(axis=1, keepdims=True)
    least = floor * mean + 1e-3 * mean.mean(axis=0) + 1e-6 * mean.mean() + 1e-30
    return np.asarray(1 / (energy + least.astype(np.float32)))


def denoised(slopes: Slopes, samples: Floats) -> Floats:
    """The spread's `samples` without random noise, which a prediction would copy down the trace."""
    spread, tiles = slopes.spread, Tiles(slopes, _NOISE_PERIODS, _NOISE_TRACES)
    gain = np.maximum(spread.times / spread.times[-1], 0.125).astype(np.float32) ** 2
    spectra = tiles.spectra(samples * gain)
    energy = _smoothed_power(spectra)
    # The quietest cells hold only noise. Its level is the same at all offsets, and is taken to
    # be no higher at any frequency, or at any time, than at most others.
    inner = (energy[:, :, 1:-1] if energy.shape[2] > 2 else energy).transpose(3, 0, 1, 2)
    cells = np.sort(inner.reshape(*inner.shape[:2], -1))
    quartile = (cells.shape[2] - 1) / 4
    noise = 1.6 * cells[:, :, [math.floor(quartile), math.ceil(quartile)]].mean(axis=2)
    noise = np.minimum(noise, np.median(noise[:, 1:], axis=1, keepdims=True))
    noise = np.minimum(noise, 1.5 * np.quantile(noise[1:-1].max(axis=1), 0.3)).T[:, None, None]
    share = np.minimum(_OVER_NOISE * noise / (energy + 1e-30), 1).astype(np.float32)
    return np.asarray(samples - tiles.traces(spectra * share) / gain)
