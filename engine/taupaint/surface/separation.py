"""Splits one side of a shot into its modes and the rest."""

import numpy as np
import scipy.fft

from taupaint import progress
from taupaint.arrays import Complexes, Floats
from taupaint.gather import Gather
from taupaint.surface.modes import Frame, Mode, weights_of
from taupaint.surface.picking import find_ridges
from taupaint.surface.ridges import Ridge
from taupaint.surface.spread import FEWEST, Spread, bins_of, usable

_NEAR_TRACES = 24
_ROUNDS = 8
_MOST_MODES = 4


def near_ridges(
    spread: Spread, samples: Floats, band: tuple[float, float], fastest: float, slowest: float
) -> list[Ridge]:
    """The ridges in `samples` near the source, where waves are straight; the strongest first."""
    x, length = spread.distances, samples.shape[1]
    count = len(x) if len(x) <= 2 * _NEAR_TRACES else _NEAR_TRACES
    gather = Gather(samples[:count], spread.gather.dt, x[:count])
    rows = usable(gather)
    if len(np.unique(x[rows])) < FEWEST:
        return []
    near = Spread(gather, rows, x[rows])
    f, spectra = near.spectra(near.balanced, length, slice(None))
    power = np.mean(np.abs(spectra) ** 2, axis=1)

    def energy(ridge: Ridge) -> float:
        return float(np.interp(ridge.frequencies, f, power).sum()) * ridge.strength**2

    # The alias of a fast event has a slow phase, but its energy still travels fast.
    found = find_ridges(near, band, fastest, slowest)
    slow = (
        each for each in found if np.polyfit(each.frequencies, each.wavenumbers, 1)[0] > fastest
    )
    return sorted(slow, key=energy, reverse=True)


class Separation:
    """Finds modes one after another, and refits all of them together after each."""

    def __init__(
        self, spread: Spread, band: tuple[float, float], fastest: float, slowest: float
    ) -> None:
        self.spread, self.band, self.fastest, self.slowest = spread, band, fastest, slowest
        self.length, dt = spread.balanced.shape[1], spread.gather.dt
        self.period = scipy.fft.next_fast_len(2 * self.length, real=True)
        self.bins = bins_of(band, self.period, dt)
        self.scale = float(np.median(spread.sizes))
        self.samples = (spread.balanced * (spread.sizes / self.scale)).astype(np.float32)
        f, spectra = spread.spectra(self.samples, self.period, self.bins)
        self.frame = Frame(f, spread.distances, self.length * dt, self.period * dt)
        self.floor = 1e-6 * float(np.mean(np.abs(spectra) ** 2))
        self.modes: list[Mode] = []
        self.parts: list[Complexes] = []
        self.rest: Floats = self.samples

    def run(self) -> None:
        for number in range(_MOST_MODES):
            progress.report("Following modes", number, _MOST_MODES + 1)
            if not any(self._add(ridge) for ridge in self._ridges()[:2]):
                break
            self._refit(3, number > 0)
            for index in range(len(self.modes) if number else 0):
                self._restart(index)
                self._refit(3, True)
        progress.report("Following modes", _MOST_MODES, _MOST_MODES + 1)
        for mode in self.modes:
            mode.smooth = False
        if self.modes:
            self._refit(_ROUNDS, True)

    def curves(self) -> list[Floats]:
        """Each mode's phase velocity at the frame's frequencies; NaN where it is faint."""
        sizes = [np.linalg.norm(part, axis=1) for part in self.parts]
        return [
            np.where(size >= 0.05 * size.max(), mode.velocities, np.nan)
            for mode, size in zip(self.modes, sizes, strict=True)
        ]

    def traces(self, spectra: Complexes) -> Floats:
        full = np.pad(spectra.T, ((0, 0), (self.bins.start, 0)))
        return np.asarray(scipy.fft.irfft(full, self.period)[:, : self.length])

    def spectra(self, samples: Floats) -> Complexes:
        return self.spread.spectra(samples, self.period, self.bins)[1]

    def _weights(self, rest: Complexes) -> Floats:
        return weights_of(rest, self.floor) * np.float32(self.length / self.period)

    def _ridges(self) -> list[Ridge]:
        return near_ridges(self.spread, self.rest, self.band, self.fastest, self.slowest)

    def _add(self, ridge: Ridge) -> bool:
        spectra = self.spectra(self.rest)
        weights = self._weights(spectra)
        mode = Mode(self.frame, ridge, spectra, weights)
        part = mode.spectra()
        rest = self.rest - self.traces(part)
        gain = float(np.sum(weights * (np.abs(spectra) ** 2 - np.abs(self.spectra(rest)) ** 2)))
        unknowns = 2 * len(mode.source) + len(mode.path)
        if not (gain > 3 * unknowns and self._is_slow(mode, part)):
            return False
        self.modes.append(mode)
        self.parts.append(part)
        self.rest = rest
        return True

    def _is_slow(self, mode: Mode, part: Complexes) -> bool:
        """A fit can slide off a faint ridge on to the first arrivals, which are no surface wave."""
        f, energy = self.frame.frequencies, np.sum(np.abs(part) ** 2, axis=1)
        k = f / mode.velocities
        slow = np.minimum(k / f, np.gradient(k, f)) > self.fastest
        return bool(energy @ slow > 0.6 * energy.sum())

    def _restart(self, index: int) -> None:
        """Fit a mode afresh now that the others are known, and keep the better fit."""
        before, weights = self.rest, self._weights(self.spectra(self.rest))
        alone = self.rest = before + self.traces(self.parts[index])
        found = self._ridges()
        self.rest = before
        if not found:
            return
        mode = Mode(self.frame, found[0], self.spectra(alone), weights)
        for _ in range(2):
            part = mode.spectra()
            mode.improve(self.spectra(alone - self.traces(part)) + part, weights)
        part = mode.spectra()
        rest = alone - self.traces(part)
        costs = [-np.log(self._weights(self.spectra(each))).sum() for each in (rest, before)]
        if costs[0] < costs[1] and self._is_slow(mode, part):
            self.modes[index], self.parts[index], self.rest = mode, part, rest

    def _refit(self, rounds: int, guarded: bool) -> None:
        for _ in range(rounds):
            progress.check()
            signal = self._fast(self.rest) if guarded else 0
            weights = self._weights(self.spectra(self.rest - 0.7 * signal))
            for index, mode in enumerate(self.modes):
                mode.improve(self.spectra(self.rest - signal) + self.parts[index], weights)
                part = mode.spectra()
                self.rest = self.rest - self.traces(part - self.parts[index])
                self.parts[index] = part

    def _fast(self, samples: Floats) -> Floats:
        """The clear events that are faster than any mode, by a Wiener filter in f-k patches."""
        spread = self.spread
        down = 2 * int(np.clip(3.5 / (np.mean(self.band) * spread.gather.dt), 4, self.length))
        size = 16, scipy.fft.next_fast_len(down // 2) * 2
        hop = size[0] // 2, size[1] // 2
        padded = np.pad(samples, [(h, h + -n % h) for h, n in zip(hop, samples.shape, strict=True)])
        taper = np.outer(*(np.sin(np.pi * (np.arange(n) + 0.5) / n) for n in size)).astype("f4")
        patches = np.lib.stride_tricks.sliding_window_view(padded, size)[:: hop[0], :: hop[1]]
        spectra = scipy.fft.rfft2(patches * taper)
        k = -scipy.fft.fftfreq(size[0], spread.spacing)[:, None]
        f, cell = scipy.fft.rfftfreq(size[1], spread.gather.dt), 1 / (size[0] * spread.spacing)
        cone = (k <= f * self.fastest + cell) & (k >= -0.2 * f * self.fastest - 1.01 * cell)
        power = np.abs(spectra) ** 2
        # What is left of the modes counts as noise, and lies mostly outside the cone.
        outside = (power * ~cone).sum(axis=2, keepdims=True) / np.maximum((~cone).sum(axis=0), 1)
        # At low frequencies a patch cannot tell the modes from fast events.
        told = cone * np.clip(f * self.fastest / cell - 1, 0, 0.95)
        gain = (told * power / (power + 4 * outside + 1e-30)).astype(np.float32)
        patches = scipy.fft.irfft2(spectra * gain, size) * taper
        rows, columns = patches.shape[:2]
        total = np.zeros((rows + 1, hop[0], columns + 1, hop[1]), np.float32)
        quarters = patches.reshape(rows, columns, 2, hop[0], 2, hop[1]).transpose(2, 4, 0, 3, 1, 5)
        for i, j in np.ndindex(2, 2):
            total[i : i + rows, :, j : j + columns] += quarters[i, j]
        return total.reshape(padded.shape)[hop[0] :, hop[1] :][: len(samples), : self.length]
