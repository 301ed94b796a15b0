"""Local matching of a prediction, as far as the data shows that it is needed."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from taupaint.arrays import Floats
from taupaint.multiples.interpolation import Slopes
from taupaint.multiples.tiles import Tiles, power, weights

_PERIODS, _TRACES = 10, 16
# The width of band that shares a correction, over the dominant frequency.
_BAND = 0.3
# How many times more a correction scatters than if all cells were independent.
_REDUNDANCY = 12.0
_FLOOR = 0.03
_LOCAL = 2.0


@dataclass(frozen=True, eq=False)
class Matched:
    """`correction` is to be added to the prediction on the spread's traces.

    `match` is the share of the energy that the plain prediction explains, where it is strong.
    """

    correction: Floats
    match: float


def matched(slopes: Slopes, multiples: Floats, freedom: float) -> Matched:
    """Each tile and band gets a complex gain, drawn towards 1 unless many such gains differ.

    So an exact prediction is left alone, where a free filter would eat into the primaries.
    """
    spread, tiles = slopes.spread, Tiles(slopes, _PERIODS, _TRACES)
    gain = np.maximum(spread.times / spread.times[-1], 0.05).astype(np.float32) ** 1.5
    model = tiles.spectra(multiples * gain)
    zone = spread.after_first_multiple(spread.x)
    left = tiles.spectra((spread.samples * zone - multiples) * gain)
    energy, width = power(model), _BAND / spread.period / tiles.frequencies[1]
    cells = 2 * np.sqrt(np.pi) * width
    extra = np.zeros_like(model[:, :, :1])
    for _ in range(2 if freedom else 0):
        weight = weights(left - extra * model, model, _FLOOR)
        pull, hold = (
            cells * gaussian_filter1d((weight * each).sum(axis=2, keepdims=True), width, axis=3)
            for each in (model.conj() * left, energy)
        )
        # The variance of the true gains near here is that of the fitted ones, less their errors.
        share = hold / (hold + 30 * _REDUNDANCY) / (hold + 1e-30)
        excess, total = (
            gaussian_filter(each * share**2, (_LOCAL, _LOCAL, 0, width))
            for each in (power(pull) - _REDUNDANCY * hold, hold**2)
        )
        variance = freedom * np.clip(excess / (total + 1e-30), 0, 1)
        extra = pull * variance / (hold * variance + _REDUNDANCY)
    here = energy.sum(axis=(2, 3), keepdims=True) + power(left).sum(axis=(2, 3), keepdims=True)
    strong = energy / (here + 1e-3 * here.mean() + 1e-30)
    data = power(left + model)
    match = 1 - (strong * power(left) / (data + power(left) + 1e-30) * 2).sum() / (
        strong.sum() + 1e-30
    )
    return Matched(tiles.traces(extra * model) / gain * zone, float(match) if strong.any() else 0.0)
