"""The inverse of the source, which turns a product of reflections into a multiple.

It is a smooth reference, from the data's spectrum, times filters: one for vertical waves, and
two for how the ghosts change with angle. They are fitted so that what is left is sparse in tiles.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from taupaint.arrays import Complexes, Floats
from taupaint.multiples.earth import Earth
from taupaint.multiples.misfit import Misfit
from taupaint.multiples.ringing import Ringing
from taupaint.multiples.spread import ramp
from taupaint.multiples.tiles import power

# In periods: how far the filter reaches ahead, and the ghosts' filters either way.
_AHEAD, _GHOST = 1.5, 0.7
# A tap survives if it is about the root of this many standard errors from zero.
_SPARSITY = 10.0
# The sine of the angle beyond which waves fade from the prediction.
_GRAZING = 0.93
_CEPSTRUM = 4096


class InverseSource:
    """`length` is how long the source rings, in seconds."""

    def __init__(self, earth: Earth, length: float) -> None:
        spread, self._earth = earth.spread, earth
        self._step = step = spread.tap
        ahead, ghost = (int(periods * spread.period / step) for periods in (_AHEAD, _GHOST))
        ahead = min(ahead, int(0.5 * spread.floor / step) + 1)
        around = step * np.arange(-ghost, ghost + 1)
        self._lags = [step * np.arange(-ahead, int(length / step) + 1), around, around]
        self._taps = [np.zeros(len(lags)) for lags in self._lags]
        self._turns = [np.exp(-1j * np.outer(earth.omega, lags)) for lags in self._lags]
        # Near grazing the bounces follow one another within a wavelet, and cannot be told apart.
        widest = min(np.sqrt(max(1 - (1.7 * spread.period / spread.floor) ** 2, 0.4)), _GRAZING)
        cosine, fade = earth.cosine, ramp((1 - earth.sine) / (1 - widest))
        # With no ghosts the inverse goes as the cosine. At low frequencies two divide it twice.
        ghosted = cosine / (cosine * cosine + np.float32(0.03))
        self._vertical = self._angles = cosine * fade
        self._oblique = [(ghosted - cosine) * fade, (1 - cosine) ** 2 * ghosted * fade]
        self._reference = _reference(earth)
        self._freed = np.zeros(len(self._lags[0]))

    def _filter(self, term: int) -> Complexes:
        return np.asarray(self._turns[term] @ self._taps[term], np.complex64)

    def values(self) -> Complexes:
        """For each of the earth's plane waves."""
        return np.asarray(self._earth.at_waves(self._reference * self._filter(0)) * self._angles)

    def direction(self, term: int) -> Complexes:
        """What a unit tap at zero lag adds to `values`: 0 of the first filter, then of ghosts."""
        if term == 0:
            return np.asarray(self._earth.at_waves(self._reference) * self._angles)
        vertical = self._earth.at_waves(self._reference * self._filter(0))
        return np.asarray(vertical * self._oblique[term - 1])

    def fit(self, misfit: Misfit, count: int) -> Floats:
        """One step of Gauss and Newton.

        The misfit's first `count` changes are those of each `direction`. Any more are the effects
        of other unknowns, whose steps are returned.
        """
        period = self._earth.spread.period
        lags = [*self._lags[:count], *[np.zeros(1)] * (misfit.count - count)]
        ends = np.cumsum([len(each) for each in lags])
        known = np.concatenate([*self._taps[:count], np.zeros(misfit.count - count)])
        step = np.zeros(len(known))
        for _ in range(2):
            normal, slope = misfit.equations(lags, step)
            scale = np.diag(normal) + 1e-30
            prior = 1e-4 * scale * (1 + (np.concatenate(lags) / period) ** 2)
            for _ in range(4):
                damped = normal + np.diag(prior + 1e-8 * scale)
                step = -np.linalg.solve(damped, slope + prior * known)
                taps = np.split(known + step, ends[:-1])[:count]
                blocks = [self._precision(term, each) for term, each in enumerate(taps)]
                prior[: ends[count - 1]] = np.concatenate(blocks)
        self._taps[:count] = taps
        ghosts = enumerate(self._oblique[: count - 1], 1)
        self._angles = sum(
            (each * self._earth.at_waves(self._filter(term)) for term, each in ghosts),
            self._vertical,
        )
        return np.asarray(step[ends[count - 1] :])

    def _precision(self, term: int, taps: Floats) -> Floats:
        """The prior. Taps that the data does not insist on shrink away, so length costs little."""
        squares = gaussian_filter1d(taps**2 + (0 if term else 0.5 * self._freed**2), 0.6)
        return np.asarray(_SPARSITY / (squares + 1e-6 * squares.max() + 1e-30))

    def include(self, response: Complexes) -> None:
        """Multiply the inverse source by a response at the earth's frequencies."""
        self._reference = np.asarray(self._reference * response, np.complex64)

    def shed_ringing(self) -> Ringing:
        """Give up the ringing that the taps show. The data must now be rid of it."""
        taps, period = self._taps[0], self._earth.spread.period
        spectrum = np.fft.rfft(taps, _CEPSTRUM)
        size = np.abs(spectrum)
        cepstrum = 2 * np.fft.irfft(np.log(np.hypot(size, 0.1 * size.mean()) + 1e-30))
        lags = self._step * np.arange(np.count_nonzero(self._lags[0] >= 0))
        cepstrum = cepstrum[: len(lags)] * ramp(2 * lags / period - 0.5)
        rest = spectrum / np.exp(np.fft.rfft(cepstrum, _CEPSTRUM))
        self._taps[0] = np.fft.irfft(rest)[: len(taps)]
        # Where there was ringing, some may be left, so the taps there stay free.
        self._freed += np.convolve(self._taps[0], cepstrum)[: len(taps)]
        return Ringing(lags, cepstrum)


def _reference(earth: Earth) -> Complexes:
    """The inverse of a smooth, zero-phase wavelet with the spectrum of the steep waves."""
    spread, frequencies, omega = earth.spread, earth.frequencies, earth.omega
    steep = np.broadcast_to(earth.sine < 0.5, earth.data.shape).astype(np.float32)
    energy = earth.by_frequency(power(earth.data) * steep) / earth.by_frequency(steep).clip(1)
    size = np.sqrt(gaussian_filter1d(energy, 0.1 / spread.period / frequencies[1])) * np.abs(omega)
    peak = size.max() + 1e-30
    size, octaves = size / peak, np.log(frequencies * spread.period + 0.3)
    curve = np.polyfit(octaves, np.log(size + 0.003), 4, w=(size + 0.01) ** 0.25)
    size = np.exp(np.polyval(curve, octaves))
    inverse = (
        np.exp(1j * (omega * spread.delay - earth.phase)) * 1j * omega * size / (size**2 + 0.005**2)
    )
    return np.asarray(inverse / peak, np.complex64)
