"""Traces at any offset, from neighbours summed along the local hyperbola.

Recorded spreads are aliased and begin far from the source. Along the right hyperbola, an event
changes slowly in the square of the offset, so it can be both interpolated and carried to zero.
"""

import numpy as np
import scipy.fft
from scipy.ndimage import gaussian_filter1d

from taupaint.arrays import Floats, Integers
from taupaint.cores import kernel
from taupaint.multiples.spread import Spread

_FINE = 8
# Trial values of (water's velocity / stacking velocity)^2.
_CURVATURES = np.linspace(0.1, 1.1, 11)
_TAPS, _GAP_TAPS = 8, 6
_BANDWIDTH = 0.72
_RIGID = 0.8
_SMOOTH = 1.5
_GAP_SCALE, _GAP_NUGGET = 1.0, 3e-3


class Slopes:
    """The curvature `q` of the hyperbolas `t^2 = t0^2 + q x^2` that some traces follow."""

    def __init__(self, spread: Spread, samples: Floats) -> None:
        self.spread = spread
        self._x = middles = (spread.x[1:] + spread.x[:-1]) / 2
        fine, ages = _oversampled(samples), _ages(spread, middles)
        difference = np.tile(np.array([1, -1], np.float32), (len(middles), 1, 1))
        misfits = np.empty((len(_CURVATURES), *ages.shape), np.float32)
        for misfit, q in zip(misfits, _CURVATURES, strict=True):
            everywhere = np.full(ages.shape, q, np.float32)
            pairs = np.arange(len(middles))
            misfit[:] = _summed(spread, fine, middles, pairs, difference, ages, everywhere) ** 2
        # Slopes change slowly, so they are judged on a few times a period.
        step = max(round(spread.period / spread.dt / 2), 1)
        starts = np.arange(0, ages.shape[1], step)
        misfits = np.add.reduceat(misfits, starts, axis=2)
        self._times = starts + (step - 1) / 2
        period = spread.period / spread.dt / step
        misfits = gaussian_filter1d(gaussian_filter1d(misfits, _SMOOTH * period, axis=2), 2, axis=1)
        least = misfits.min(axis=0)
        odds = np.exp((least - misfits) / (0.5 * least + 0.02 * (misfits.mean(0) - least) + 1e-30))
        q = np.tensordot(_CURVATURES, odds, 1) / odds.sum(axis=0)
        self._q = gaussian_filter1d(q, period, axis=1)
        self._broad = gaussian_filter1d(gaussian_filter1d(self._q, 2 * period, axis=1), 2, axis=0)

    def at(self, x: Floats, samples: Floats, broad: bool = False) -> Floats:
        """`q[x, time]` at some sample numbers; if `broad`, as a whole tile should follow it."""
        q = self._broad if broad else self._q
        return _between(_between(q, self._x, x).T, self._times, samples).T


def _between(rows: Floats, known: Floats, wanted: Floats) -> Floats:
    place = np.interp(wanted, known, np.arange(len(known)))
    below, share = place.astype(int), (place % 1)[:, None]
    return np.asarray(
        rows[below] * (1 - share) + rows[np.minimum(below + 1, len(rows) - 1)] * share
    )


def interpolated(slopes: Slopes, samples: Floats, x: Floats) -> Floats:
    """The spread's `samples` at the rising distances `x`, which may start at zero."""
    spread, fine = slopes.spread, _oversampled(samples)
    ages = _ages(spread, x)
    # The sea floor itself needs no measuring, until faster waves cross it at wide angles.
    below = (ages * spread.dt - np.hypot(spread.floor, x)[:, None]) / (2 * spread.period)
    wide = np.clip((x / spread.floor - 0.6) / 0.3, 0, 1)[:, None]
    q = slopes.at(x, np.arange(len(spread.times), dtype=np.float64))
    q = (1 + (q - 1) * np.maximum(np.clip(below, 0, 1), wide)).astype(np.float32)
    gap = int(np.searchsorted(x, spread.x[0]))
    near = _summed(spread, fine, x[:gap], *_gap_weights(spread, x[:gap]), ages[:gap], q[:gap])
    rest = _summed(spread, fine, x[gap:], *_weights(spread.x, x[gap:]), ages[gap:], q[gap:])
    return np.concatenate([near, rest])


def elsewhere(slopes: Slopes, samples: Floats, x: Floats) -> Floats:
    """The spread's `samples` at distances in any order: copied, or else interpolated."""
    known = slopes.spread.x
    nearest = np.rint(np.interp(x, known, np.arange(len(known)))).astype(int)
    traces = samples[nearest]
    between = np.flatnonzero(np.abs(x - known[nearest]) > 0.05 / slopes.spread.top)
    if len(between):
        between = between[np.argsort(x[between])]
        traces[between] = interpolated(slopes, samples, x[between])
    return np.asarray(traces)


def _weights(known: Floats, x: Floats) -> tuple[Integers, Floats]:
    """The first neighbour of each of `x`, and band-limited weights in the square of distance."""
    taps, after = min(_TAPS, len(known)), np.searchsorted(known, x)
    firsts = np.clip(after - taps // 2, 0, len(known) - taps)
    squares = known[firsts[:, None] + np.arange(taps)] ** 2
    after = np.clip(after, 1, len(known) - 1)
    # On an uneven cable, two close traces do not make their neighbours close.
    spacing = np.maximum(known[after] ** 2 - known[after - 1] ** 2, 0.4 * np.diff(squares).mean(1))
    band = np.minimum(_BANDWIDTH, 0.3 + 1.9 * x)
    places = (squares - x[:, None] ** 2) * (band / spacing)[:, None]
    among = np.sinc(places[:, :, None] - places[:, None, :]) + 1e-3 * np.eye(taps)
    weights = np.linalg.solve(among, np.sinc(places)[..., None])[..., 0]
    weights[x > known[-1]] = np.arange(taps) == taps - 1
    return firsts, (weights / weights.sum(axis=1, keepdims=True))[:, None].astype(np.float32)


def _gap_weights(spread: Spread, x: Floats) -> tuple[Integers, Floats]:
    """Weights `[x, time, trace]` that extrapolate, over about the size of a Fresnel zone."""
    squares = spread.x[:_GAP_TAPS, None] ** 2
    times = np.maximum(spread.times[2::4], spread.floor)[:, None, None]
    scale = np.maximum(_GAP_SCALE * times * np.minimum(spread.period, 2 * times), squares[0])
    among = np.exp(-0.5 * ((squares - squares.T) / scale) ** 2) + _GAP_NUGGET * np.eye(len(squares))
    weights = np.linalg.solve(among, np.exp(-0.5 * ((squares - x**2) / scale) ** 2))
    weights = (weights / weights.sum(axis=1, keepdims=True)).transpose(2, 0, 1)
    return np.zeros(len(x), np.int64), np.ascontiguousarray(weights, np.float32)


def _ages(spread: Spread, x: Floats) -> Floats:
    """The travel time, in samples, whose moveout each sample takes.

    All of the sea floor's wavelet takes the same, so that it moves without stretching.
    """
    arrival = np.hypot(spread.floor, x)[:, None]
    after = spread.times - spread.delay - arrival
    rigid = _RIGID * spread.period
    ages = arrival + np.clip(np.minimum(after, 2 * (after - rigid)), 0, None)
    return np.asarray(ages / spread.dt, np.float32)


def _oversampled(samples: Floats) -> Floats:
    length = samples.shape[1]
    size = scipy.fft.next_fast_len(length + 32, real=True)
    fine = scipy.fft.irfft(scipy.fft.rfft(samples, size) * _FINE, size * _FINE)
    return np.ascontiguousarray(fine[:, : length * _FINE], np.float32)


def _summed(
    spread: Spread,
    fine: Floats,
    x: Floats,
    firsts: Integers,
    weights: Floats,
    ages: Floats,
    q: Floats,
) -> Floats:
    known, wanted = (spread.x / spread.dt) ** 2, (x / spread.dt) ** 2
    ages, q = np.ascontiguousarray(ages), np.ascontiguousarray(q)
    return _along(fine, known, wanted, firsts.astype(np.int64), weights, ages, q)


@kernel
def _along(
    fine: Floats,
    known: Floats,
    wanted: Floats,
    firsts: Integers,
    weights: Floats,
    ages: Floats,
    q: Floats,
) -> Floats:
    """Weighted sums along hyperbolas, with the spreading of a point source put right."""
    out = np.zeros(ages.shape, np.float32)
    length, last = ages.shape[1], fine.shape[1] - 1
    rows = np.arange(length) * weights.shape[1] // length
    times = np.empty(length, np.float32)
    for row in range(len(wanted)):
        age, curvature, total = ages[row], q[row], out[row]
        for tap in range(weights.shape[2]):
            trace, weight = fine[firsts[row] + tap], weights[row, :, tap]
            apart = np.float32(known[firsts[row] + tap] - wanted[row])
            for at in range(length):
                times[at] = np.sqrt(max(age[at] * age[at] + curvature[at] * apart, np.float32(0)))
            for at in range(length):
                place = (at + times[at] - age[at]) * _FINE
                whole = int(place)
                if place >= 0 and whole < last:
                    value = trace[whole] + (place - whole) * (trace[whole + 1] - trace[whole])
                    total[at] += weight[rows[at]] * value * times[at] / age[at]
    return out
