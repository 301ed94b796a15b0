"""The faint, late echoes of a source that rings, which the mean spectrum cannot resolve.

In shallow water the waves guided at wide angles are far louder than the reflections after them. An
echo of 1 % then buries those, and is aliased, so the prediction spreads it over the gather. But the
same contrast measures it: it falls in cells of the tiles that should be almost empty.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from taupaint.arrays import Floats
from taupaint.multiples.interpolation import Slopes
from taupaint.multiples.misfit import LongMisfit, emphasis, fitted_rows
from taupaint.multiples.ringing import Ringing
from taupaint.multiples.tiles import Tiles

_PERIODS, _TRACES = 6, 14
# The longest lag, in periods.
_LONGEST = 26
# An echo survives if it is about the root of this many standard errors from zero. Layers mimic
# echoes of up to a few periods, so those must be surer.
_SPARSITY, _MIMICKED = 3.0, 2.5


def echoes_in(slopes: Slopes, samples: Floats, shortest: float) -> Ringing:
    """The ringing, from `shortest` periods on, without which `samples` are sparsest."""
    spread, rows = slopes.spread, fitted_rows(slopes.spread)
    longest = min(_LONGEST * spread.period, spread.times[-1] / 2)
    lags = np.arange(shortest * spread.period, longest, spread.tap)
    if not len(lags):
        return Ringing(lags, lags)
    tiles, traces = Tiles(slopes, _PERIODS, _TRACES, rows), samples[rows]
    misfit = LongMisfit(spread, tiles, traces, traces, emphasis(spread), lags)
    normal, slope = misfit.equations(0 * lags)
    doubt = _SPARSITY * (1 + (_MIMICKED * spread.period / lags) ** 2)
    variances = np.full(len(lags), 0.01)
    for _ in range(4):
        prior = doubt / (variances + 1e-12) + 0.01 * np.diag(normal)
        cepstrum = -np.linalg.solve(normal + np.diag(prior), slope)
        variances = gaussian_filter1d(cepstrum**2, 1)
    return Ringing(lags, cepstrum)
