"""Traces at any offset, from neighbours summed along the local hyperbola.

Recorded spreads are aliased and begin far from the source. Along the right hyperbola, an event
changes slowly in the square of the offset, so it can be both interpolated and carried to zero.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from taupaint.arrays import Floats, Integers
from taupaint.cores import for_blocks, kernel
from taupaint.multiples.sharing import on_cores
from taupaint.multiples.spread import Spread

_ROWS = 16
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
        fine, ages = spread.oversampled(samples), _ages(spread, middles)
        difference = np.tile(np.array([1, -1], np.float32), (len(middles), 1, 1))
        # Slopes change slowly, so they are judged on a few times a period.
        step = max(round(spread.period / spread.dt / 2), 1)
        starts, period = np.arange(0, ages.shape[1], step), spread.period / spread.dt / step
        self._times = starts + (step - 1) / 2

        def misfit(q: float) -> Floats:
            everywhere, pairs = np.full(ages.shape, q, np.float32), np.arange(len(middles))
            apart = _summed(spread, fine, middles, pairs, difference, ages, everywhere)
            energy = gaussian_filter1d(_block_energies(apart, step), _SMOOTH * period, axis=1)
            return np.asarray(gaussian_filter1d(energy, 2, axis=0))

        misfits = np.array(on_cores(misfit, _CURVATURES.tolist()))
        least = misfits.min(axis=0)
        odds = np.exp((least - misfits) / (0.5 * least + 0.02 * (misfits.mean(0) - least) + 1e-30))
        q = np.tensordot(_CURVATURES.astype(np.float32), odds, 1) / odds.sum(axis=0)
        self._q = gaussian_filter1d(q, period, axis=1)
        self._broad = gaussian_filter1d(gaussian_filter1d(self._q, 2 * period, axis=1), 2, axis=0)

    def at(self, x: Floats, samples: Floats, broad: bool = False) -> Floats:
        """`q[x, time]` at some sample numbers; if `broad`, as a whole tile should follow it."""
        q = self._broad if broad else self._q
        return _between(_between(q, self._x, x).T, self._times, samples).T


def _between(rows: Floats, known: Floats, wanted: Floats) -> Floats:
    place = np.interp(wanted, known, np.arange(len(known)))
    below, share = place.astype(int), (place % 1).astype(rows.dtype)[:, None]
    return np.asarray(
        rows[below] * (1 - share) + rows[np.minimum(below + 1, len(rows) - 1)] * share
    )


def interpolated(slopes: Slopes, samples: Floats, x: Floats) -> Floats:
    """The spread's `samples` at the rising distances `x`, which may start at zero."""
    spread, fine = slopes.spread, slopes.spread.oversampled(samples)
    ages = _ages(spread, x)
    # The sea floor itself needs no measuring, until faster waves cross it at wide angles.
    arrival = (np.hypot(spread.floor, x) / spread.dt).astype(np.float32)[:, None]
    below = (ages - arrival) * np.float32(spread.dt / (2 * spread.period))
    wide = np.clip((x / spread.floor - 0.6) / 0.3, 0, 1).astype(np.float32)[:, None]
    q = slopes.at(x, np.arange(len(spread.times), dtype=np.float64))
    q = 1 + (q - 1) * np.maximum(np.clip(below, 0, 1), wide)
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
    arrival = (np.hypot(spread.floor, x) / spread.dt).astype(np.float32)[:, None]
    after = ((spread.times - spread.delay) / spread.dt).astype(np.float32) - arrival
    rigid = np.float32(_RIGID * spread.period / spread.dt)
    return np.asarray(arrival + np.maximum(np.minimum(after, 2 * (after - rigid)), 0))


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
    firsts, out = firsts.astype(np.int64), np.zeros(ages.shape, np.float32)

    def block(start: int, stop: int) -> None:
        own = slice(start, stop)
        _along(fine, known, wanted[own], firsts[own], weights[own], ages[own], q[own], out[own])

    for_blocks(block, len(x), _ROWS)
    return out


@kernel
def _along(
    fine: Floats,
    known: Floats,
    wanted: Floats,
    firsts: Integers,
    weights: Floats,
    ages: Floats,
    q: Floats,
    out: Floats,
) -> None:
    """Add weighted sums along hyperbolas, with the spreading of a point source put right."""
    length, zero, last = ages.shape[1], np.float32(0), np.float32(fine.shape[1] - 1)
    points = np.float32(fine.shape[1] // length)
    rows = np.arange(length) * weights.shape[1] // length
    places, lower, upper = np.empty(length, np.uint32), np.empty_like(q[0]), np.empty_like(q[0])
    for row in range(len(wanted)):
        age, curvature, total = ages[row], q[row], out[row]
        for tap in range(weights.shape[2]):
            trace, weight = fine[firsts[row] + tap], weights[row, :, tap]
            apart = np.float32(known[firsts[row] + tap] - wanted[row])
            lower[:] = weight[0]
            for at in range(length if len(weight) > 1 else 0):
                lower[at] = weight[rows[at]]
            # Times apart from look-ups, so that they vectorise.
            for at in range(length):
                time = np.sqrt(max(age[at] * age[at] + curvature[at] * apart, zero))
                place = (np.float32(np.int32(at)) + (time - age[at])) * points
                inside = (place >= zero) & (place < last)
                size = lower[at] * time / age[at] if inside else zero
                whole = np.floor(place) if inside else zero
                places[at], upper[at] = np.int32(whole), size * (place - whole)
                lower[at] = size - upper[at]
            for at in range(length):
                left = np.uint64(places[at])
                total[at] += lower[at] * trace[left] + upper[at] * trace[left + np.uint64(1)]


@kernel
def _block_energies(traces: Floats, step: int) -> Floats:
    """The sum of squares of each `step` samples."""
    out = np.zeros((len(traces), -(-traces.shape[1] // step)), np.float32)
    for row in range(len(traces)):
        for lag in range(step):
            some, total = traces[row, lag::step], out[row]
            for at in range(len(some)):
                total[at] += some[at] * some[at]
    return out
