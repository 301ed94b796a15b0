"""Local matching of a prediction, as far as the data shows that it is needed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from taupaint.arrays import Complexes, Floats
from taupaint.multiples.interpolation import Slopes
from taupaint.multiples.tiles import Tiles, power, weights

GOOD_MATCH = 0.6
_PERIODS, _TRACES = 10, 16
# The width of band that shares a gain, over the dominant frequency.
_BAND = 0.3
# How many times more a gain scatters than if all cells were independent. What a good prediction
# leaves is primaries, which are coherent, so then it takes more to believe in a gain.
_SCATTER = (2.5, 14.0)
# Subtracting adds energy where the data holds under half of the prediction. Between these shares a
# band fades out, and its width over the dominant frequency is the last.
_HELD, _HARM_BAND = (0.25, 0.5), 0.05


@dataclass(frozen=True, eq=False)
class Matched:
    """`correction` is to be added to the prediction on the spread's traces.

    `match` is 1 if the plain prediction explains all where it is strong, and 0 if nothing.
    """

    correction: Floats
    match: float


def matched(slopes: Slopes, multiples: Floats, freedom: float) -> Matched:
    """Each tile and band gets a complex gain, drawn towards 1 unless many such gains differ.

    So an exact prediction is left alone, where a free filter would eat into the primaries.
    """
    spread, tiles = slopes.spread, Tiles(slopes, _PERIODS, _TRACES)
    gain = np.maximum(spread.times / spread.times[-1], 0.05).astype(np.float32) ** 1.5
    zone = spread.after_first_multiple(spread.x)
    model = tiles.spectra(multiples * gain)
    left = tiles.spectra((spread.samples * zone - multiples) * gain)
    match = _match(model, left)
    if not freedom:
        return Matched(0 * multiples, match)
    scatter = float(np.interp(match, (GOOD_MATCH - 0.12, GOOD_MATCH), _SCATTER)) / freedom
    width = _BAND / spread.period / tiles.frequencies[1]
    cells, extra = float(2 * np.sqrt(np.pi) * width), np.zeros_like(model[:, :1])

    def pooled(terms: NDArray[Any]) -> Any:
        return cells * gaussian_filter1d(terms.sum(axis=1, keepdims=True), width, axis=0)

    for _ in range(2):
        weight = weights(left - extra * model, 0.03)
        pull, hold = pooled(weight * model.conj() * left), pooled(weight * power(model))
        # The variance of the true gains near here is that of the fitted ones, less their errors.
        excess, total = (
            gaussian_filter(each / (hold + 30 * scatter) ** 2, (width, 0, 2, 2))
            for each in (power(pull) - scatter * hold, hold**2)
        )
        variance = np.clip(excess / (total + 1e-30), 0, 1)
        extra = pull * variance / (hold * variance + scatter)
    return Matched(tiles.traces(extra * model) / gain * zone, match)


def harmless(samples: Floats, taken: Floats, gain: Floats, period: float) -> Floats:
    """`taken` without the ends of its band, where subtracting it would make `samples` louder.

    Beyond the source's band its inverse is a guess, and can predict far more than was recorded.
    The `period` is in samples.
    """
    length = samples.shape[1]
    size = scipy.fft.next_fast_len(2 * length, real=True)
    data, model = (scipy.fft.rfft(each * gain, size) for each in (samples, taken))
    shared, own = (
        gaussian_filter1d(each.sum(axis=0, dtype=np.float64), _HARM_BAND * size / period)
        for each in ((data * model.conj()).real, power(model))
    )
    kept = np.interp(shared / (own + 1e-30), _HELD, (0, 1))
    # Within the band, multiples rightly cancel primaries at the notches of the water layer.
    kept = np.minimum(np.maximum.accumulate(kept), np.maximum.accumulate(kept[::-1])[::-1])
    dropped = scipy.fft.irfft(scipy.fft.rfft(taken, size) * (1 - kept).astype(np.float32), size)
    return np.asarray(taken - dropped[:, :length])


def _match(model: Complexes, left: Complexes) -> float:
    """The mean of (before - after) / (before + after), over the cells that the model fills."""
    predicted, before, after = power(model), power(left + model), power(left)
    tile = (predicted + after).sum(axis=(0, 1), keepdims=True)
    share = predicted / (tile + 1e-3 * tile.mean() + 1e-30)
    gained = (share * (before - after) / (before + after + 1e-30)).sum() / (share.sum() + 1e-30)
    return max(float(gained), 0.0)
