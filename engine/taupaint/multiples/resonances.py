"""The resonances of a source, such as an air gun's bubble, as its multiples show them.

A multiple has the source's wavelet twice, and its primaries once, so a ringing that was missed is
left behind every predicted multiple. It is narrow in frequency and long in time, where a filter of
few taps is the opposite.
"""

import numpy as np

from taupaint.arrays import Floats
from taupaint.multiples.misfit import LongMisfit
from taupaint.multiples.ringing import Ringing, resonance_variances, resonant
from taupaint.multiples.spread import Spread
from taupaint.multiples.tiles import Tiles

# In periods: the longest lag, and the times in which resonances fall by e.
_LONGEST, _DECAYS = 13.0, (1.2, 3.5)
# Over the dominant frequency.
_BAND = (0.1, 1.3)
# A resonance survives if it is about the root of this many standard errors from zero.
_SPARSITY = 4.0
# The variances of their heights, in nepers: to begin with, and at the most.
_FIRST, _MOST = 0.04, 0.25


class Resonances:
    """A ringing that is fitted a step at a time, and handed over to the data now and then."""

    def __init__(self, spread: Spread) -> None:
        self._spread, period = spread, spread.period
        self._lags = np.arange(0, min(_LONGEST * period, spread.times[-1] / 3), spread.tap)
        self._shapes = resonant(self._lags / period, _BAND, _DECAYS)
        self._heights, self._owed = np.zeros(self._shapes.shape[1]), 0 * self._lags

    def fit(self, tiles: Tiles, left: Floats, change: Floats, gain: Floats) -> Ringing:
        """The further ringing which, filtering `change`, best explains what is `left`."""
        misfit = LongMisfit(self._spread, tiles, left, change, gain, self._lags)
        shapes, step = self._shapes, 0 * self._heights
        for _ in range(3):
            normal, slope = misfit.equations(shapes @ step)
            normal, slope = shapes.T @ normal @ shapes, shapes.T @ slope
            prior = np.full(len(step), 1 / _FIRST)
            for _ in range(6):
                step = -np.linalg.solve(normal + np.diag(prior), slope + prior * self._heights)
                prior = _SPARSITY / (resonance_variances(self._heights + step) + 1e-6) + 1 / _MOST
        self._heights += step
        self._owed += shapes @ step
        return Ringing(self._lags, shapes @ step)

    def hand_over(self) -> Ringing:
        """All that was fitted since this was last asked for."""
        owed, self._owed = self._owed, 0 * self._lags
        return Ringing(self._lags, owed)
