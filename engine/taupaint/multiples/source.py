"""The inverse of the source, which turns a product of reflections into a multiple.

It is a smooth reference, from the data's spectrum, times two filters: one for vertical waves, and
one for how the ghosts change with angle. They are fitted so that what is left is sparse in tiles.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from taupaint.arrays import Complexes, Floats
from taupaint.multiples.earth import Earth
from taupaint.multiples.spread import ramp
from taupaint.multiples.tiles import power

# In periods: how far the filter reaches ahead, and the ghosts' filter either way.
_AHEAD, _GHOST = 3.0, 1.5
_SPARSITY = 10.0
_FLOOR = 0.01
_GAMMA = 0.001
_DEGREE = 5
_GRAZING = 0.93
_WHITE = 0.005
_SM = 0.7
_MULT = 1
_ANG = 1


class InverseSource:
    """`length` is how long the source rings, in seconds."""

    def __init__(self, earth: Earth, length: float) -> None:
        spread, self._earth = earth.spread, earth
        step = 0.45 / spread.top
        ahead, ghost = (int(periods * spread.period / step) for periods in (_AHEAD, _GHOST))
        ahead = min(ahead, int(0.7 * spread.floor / step) + 1)
        self._lags = [
            step * np.arange(-ahead, int(length / step) + 1),
            *[step * np.arange(-ghost, ghost + 1)] * _ANG,
        ]
        self._taps = [np.zeros(len(lags)) for lags in self._lags]
        cosine, fade = earth.cosine, ramp((1 - earth.sine) / (1 - _GRAZING))
        # With no ghosts the inverse goes as the cosine. At low frequencies two divide it twice.
        ghosted = cosine / (cosine * cosine + np.float32(0.03))
        self._vertical, self._oblique = (
            cosine * fade,
            [(ghosted - cosine) * fade, (1 - cosine) ** 2 * ghosted * fade][:_ANG],
        )
        self._reference = _reference(earth)

    def _filter(self, term: int) -> Complexes:
        turns = np.exp(-2j * np.pi * np.outer(self._earth.frequencies, self._lags[term]))
        return np.asarray(turns @ self._taps[term], np.complex64)

    def _angles(self) -> Complexes:
        return np.asarray(
            self._vertical + sum(o * self._filter(1 + i) for i, o in enumerate(self._oblique))
        )

    def values(self) -> Complexes:
        """For each of the earth's plane waves."""
        return np.asarray(self._reference * self._filter(0) * self._angles(), np.complex64)

    def directions(self, ghosts: bool) -> list[Complexes]:
        """What a unit tap at zero lag of each filter adds to `values`."""
        found = [self._reference * self._angles()]
        found += [self._reference * self._filter(0) * o for o in self._oblique] * ghosts
        return [np.asarray(each, np.complex64) for each in found]

    def fit(
        self,
        data: Complexes,
        left: Complexes,
        changes: Complexes,
        frequencies: Floats,
        floor: float,
    ) -> Floats:
        """One step of Gauss and Newton, on tiles of the `data` and of what is `left` of it.

        `changes` are what the `directions` do to that. Any more are the effects of other
        unknowns, whose steps are returned. `floor` is passed to `weights`.
        """
        count, period = min(len(changes), len(self._lags)), self._earth.spread.period
        lags = [*self._lags[:count], *[np.zeros(1)] * (len(changes) - count)]
        ends = np.cumsum([len(each) for each in lags])
        basis = np.zeros((len(frequencies), len(lags), ends[-1]), complex)
        for term, (each, end) in enumerate(zip(lags, ends, strict=True)):
            basis[:, term, end - len(each) : end] = np.exp(
                -2j * np.pi * np.outer(frequencies, each)
            )
        flat = basis.reshape(-1, ends[-1])
        known = np.concatenate([*self._taps[:count], np.zeros(len(changes) - count)])
        columns = np.ascontiguousarray(changes.reshape(len(lags), -1, len(frequencies)).T)
        wanted, guess = left.reshape(-1, len(frequencies)).T[..., None], left
        for _ in range(2):
            weight = weights(guess, data - guess, floor).reshape(-1, len(frequencies)).T
            weighted = (columns.conj() * weight[..., None]).transpose(0, 2, 1)
            normal = (flat.conj().T @ (weighted @ columns @ basis).reshape(flat.shape)).real
            slope = (flat.conj().T @ (weighted @ wanted).ravel()).real
            scale = np.diag(normal) + 1e-30
            prior = 1e-4 * scale * (1 + (np.concatenate(lags) / period) ** 2)
            for _ in range(4):
                step = -np.linalg.solve(
                    normal + np.diag(prior + 1e-8 * scale), slope + prior * known
                )
                taps = np.split(known + step, ends[:-1])[:count]
                # Taps that the data does not insist on shrink away, so a long filter costs little.
                sizes = [gaussian_filter1d(each**2, _SM) for each in taps]
                prior[: ends[count - 1]] = np.concatenate(
                    [_SPARSITY / (each + 1e-6 * each.max() + 1e-30) for each in sizes]
                )
            added = columns @ (basis @ step).astype(np.complex64)[..., None]
            guess = left + added[..., 0].T.reshape(left.shape)
        self._taps[:count] = taps
        return np.asarray(step[ends[count - 1] :])


def weights(left: Complexes, taken: Complexes, floor: float = _FLOOR) -> Floats:
    """One over the energy expected in each cell, but at least `floor` of its tile's mean.

    Cells that hold primaries then count for little, and cannot be fitted away.
    """
    energy = np.abs(uniform_filter1d(power(left) + np.float32(_GAMMA) * power(taken), 3, axis=3))
    mean = energy.mean(axis=2, keepdims=True)
    least = floor * mean + 1e-3 * mean.mean(axis=3, keepdims=True) + 1e-6 * mean.mean() + 1e-30
    return np.asarray(1 / (energy + least.astype(np.float32)))


def _reference(earth: Earth) -> Complexes:
    """The inverse of a smooth, zero-phase wavelet with the spectrum of the steep waves."""
    spread, frequencies, omega = earth.spread, earth.frequencies, earth.omega
    steep = np.broadcast_to(earth.sine < 0.5, earth.data.shape)
    energy = (power(earth.data) * steep).sum(axis=0) / np.maximum(steep.sum(axis=0), 1)
    size = np.sqrt(gaussian_filter1d(energy, 0.1 / spread.period / frequencies[1])) * np.abs(omega)
    peak = size.max() + 1e-30
    size, octaves = size / peak, np.log(frequencies * spread.period + 0.3)
    curve = np.polyfit(octaves, np.log(size + 0.003), _DEGREE, w=(size + 0.01) ** 0.25)
    size = np.exp(np.polyval(curve, octaves))
    inverse = np.exp(1j * omega * spread.delay) * 1j * omega * size / (size**2 + _WHITE**2)
    return np.asarray(inverse / peak, np.complex64)
