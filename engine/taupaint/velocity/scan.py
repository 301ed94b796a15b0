"""Sums along hyperbolas t^2 = t0^2 + x^2 / v^2, from which semblance follows."""

from typing import Any, Literal

import numpy as np
import scipy.fft
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic

from taupaint import blemishes, progress
from taupaint.arrays import Floats, Integers
from taupaint.cores import for_blocks, kernel
from taupaint.errors import TaupaintError
from taupaint.gather import Gather

# Traces are oversampled this many times once, so that each look-up is a single load.
FINE = 4
_BLOCK = 8
_REACH = 4
# Loops over time run in whole steps of this many samples, so that none ends in a slow scalar tail.
_LANES = 32
# Runs of 1, 2, 4 and 8 samples serve until t0 is this many times x / v. By then a run twice as
# long misplaces its ends by under a thirteenth of a sample.
RUN, _RUN_ENDS = 8, (1.62, 3.05, 4.76, 0.0)
_LEAST_SHARE = 0.8


def usable(gather: Gather) -> Gather:
    """The traces that are live and not all zero, in order of distance, scaled to a peak of 1.

    Its blemishes are taken out.
    """
    gather = blemishes.cleaned(gather)
    peaks = np.abs(gather.live_samples).max(axis=1)
    rows = np.flatnonzero(peaks > 0)
    rows = rows[np.argsort(np.abs(gather.offsets[rows]), kind="stable")]
    distances = np.abs(gather.offsets[rows])
    if len(rows) < 2:
        raise TaupaintError(
            f"Velocity analysis needs at least two live traces, and this gather has {len(rows)}. "
            "Choose another gather, or join neighbours into a supergather."
        )
    if distances[0] == distances[-1]:
        raise TaupaintError(
            f"Velocity analysis needs traces at different offsets, but all are at "
            f"{distances[0]:g} {gather.unit}. Give the true offsets when opening the file."
        )
    samples = (gather.samples[rows] / peaks.max()).astype(np.float32, copy=False)
    weights = gather.weights[rows] / gather.weights[rows].max()
    return gather.replace(samples=samples, offsets=distances, weights=weights)


def dominant_period(gather: Gather) -> float:
    """The period in seconds about which the spectrum peaks, once white noise is taken off."""
    samples = gather.samples[:: max(len(gather.samples) // 24, 1)].astype(np.float64)
    samples -= samples.mean(axis=1, keepdims=True)
    samples /= np.maximum(np.abs(samples).max(axis=1, keepdims=True), 1e-300)
    power = np.square(np.abs(scipy.fft.rfft(samples))).mean(axis=0)
    excess = np.maximum(power - np.median(power), 0)
    cycles = float((excess * np.arange(len(power))).sum()) / samples.shape[1]
    period = float(excess.sum()) / cycles if cycles > 0 else 0.0
    return gather.dt * max(min(period, samples.shape[1] / 8), 4.0)


def oversampled(samples: Floats) -> Floats:
    """The traces at `FINE` points a sample, by a tapered sinc, as `[trace, phase, sample]`.

    Each phase is a series at the recorded interval, followed by `RUN` zeros.
    """
    distance = np.arange(FINE)[:, None] / FINE - np.arange(1 - _REACH, _REACH + 1)
    taps = np.sinc(distance) * np.sinc(distance / _REACH)
    taps /= taps.sum(axis=1, keepdims=True)
    fine = np.zeros((len(samples), FINE, samples.shape[1] + RUN), np.float32)
    _oversample(np.pad(samples, ((0, 0), (_REACH - 1, _REACH))), taps.astype(np.float32), fine)
    return fine


@kernel
def _oversample(padded: Floats, taps: Floats, fine: Floats) -> None:
    for trace in range(len(fine)):
        for phase in range(FINE):
            line = fine[trace, phase]
            for tap in range(taps.shape[1]):
                weight, source = taps[phase, tap], padded[trace, tap:]
                for sample in range(len(line) - RUN):
                    line[sample] += weight * source[sample]


class Scan:
    """Semblance of a `usable` gather. `fine` holds its `oversampled` traces."""

    def __init__(self, gather: Gather) -> None:
        self.gather = gather
        self.fine = oversampled(gather.samples)
        # Zeros above a trace's first arrival are a mute, and do not count against coherence.
        self.firsts = np.argmax(gather.samples != 0, axis=1)
        count = len(gather.offsets)
        self.least_fold = min(count, max(12.0, 2 * count**0.5))

    def run(
        self,
        velocities: Floats,
        window: float,
        stretch_mute: float | None,
        kind: Literal["conventional", "ab"] = "conventional",
        quiet: float = 0.0,
    ) -> tuple[Floats, Floats, Floats]:
        """Semblance, stack power and fold, each `[velocity, time]`.

        The power is the square of the mean along the hyperbola, averaged over the window. `quiet`
        is an amplitude below which coherence is discounted.
        """
        gather = self.gather
        length = gather.samples.shape[1]
        values, power, fold = (np.empty((len(velocities), length), np.float32) for _ in range(3))
        half = min(int(window / gather.dt / 2 + 1e-6), length)
        # Each trace counts for its weight, so the fold is in units of the mean weight.
        weights = gather.weights / gather.weights.mean()
        ab = kind == "ab"
        least = float(min(len(weights), 2 * self.least_fold) if ab else self.least_fold)
        # The stretch t / t0 is within the mute wherever t0 >= lean * x / v.
        lean = 0.0 if stretch_mute is None else max(stretch_mute * stretch_mute - 1, 1e-12) ** -0.5
        start = gather.t0 / gather.dt
        phases = self.fine.reshape(len(self.fine), -1)

        def block(first: int, last: int) -> None:
            progress.report("Semblance", first, len(velocities))
            rows = slice(first, last)
            slownesses = 1 / (velocities[rows] * gather.dt)
            sums = np.zeros((last - first, 3, -(-length // _LANES) * _LANES), np.float32)
            counts = np.zeros((last - first, 4, length + 1))
            traces = phases, self.firsts, gather.offsets, weights
            _sum(*traces, start, slownesses, lean, ab, sums, counts)
            _ratio(sums, counts, ab, half, least, quiet, values[rows], power[rows], fold[rows])

        for_blocks(block, len(velocities), _BLOCK)
        return values, power, fold


@intrinsic
def _copy_run(_: Any, source: Any, start: Any, target: Any, place: Any) -> Any:
    """`target[place : place + RUN] = source[start : start + RUN]`, as one load and one store."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        bits = ir.VectorType(ir.FloatType(), RUN)

        def pointer(index: int) -> Any:
            array = context.make_array(signature.args[index])(context, builder, values[index])
            return builder.bitcast(builder.gep(array.data, [values[index + 1]]), bits.as_pointer())

        builder.store(builder.load(pointer(0), align=4), pointer(2), align=4)

    return types.void(source, types.intp, target, types.intp), build


@kernel
def _look_up(
    phases: Floats,
    start: float,
    moveout: float,
    low: int,
    high: int,
    places: Integers,
    found: Floats,
) -> None:
    """Set `found[low:high]` to one trace along a hyperbola. Times are in samples.

    Where the hyperbola hardly stretches, a run of 2, 4 or 8 samples is read from one phase at once.
    """
    stride = np.uint32(len(phases) // FINE)
    end, reach = np.float32(FINE * (stride - RUN) - 1), np.float32((FINE * moveout) ** 2)
    for level in range(len(_RUN_ENDS)):
        width = 1 << level
        until = min(_RUN_ENDS[level] * moveout - start, high) if width < RUN else high
        count = int(np.ceil((until - low) / width))
        if count <= 0:
            continue
        middle, step = np.float32(FINE * (start + low + (width - 1) / 2)), np.float32(FINE * width)
        origin = np.float32(0.5 - FINE * (start + (width - 1) / 2))
        # Times apart from look-ups, so that they vectorise.
        for run in range(-(-count // _LANES) * _LANES):
            time = middle + step * np.float32(np.int32(run))
            place = min(max(np.sqrt(time * time + reach) + origin, np.float32(0)), end)
            fine = np.uint32(np.int32(place))
            places[run] = fine % np.uint32(FINE) * stride + fine // np.uint32(FINE)
        for run in range(count):
            _copy_run(phases, places[run], found, low + run * width)  # type: ignore[call-arg]
        low += count * width


@kernel
def _sum(
    phases: Floats,
    firsts: Integers,
    offsets: Floats,
    weights: Floats,
    start: float,
    slownesses: Floats,
    lean: float,
    ab: bool,
    sums: Floats,
    counts: Floats,
) -> None:
    """`sums` takes w a, w a^2 and w x a; `counts` the changes with time of w, w x and w x^2,
    and of w as it would be if the record never ended.
    """
    length, size = counts.shape[2] - 1, sums.shape[2]
    places, found = np.empty(size + _LANES, np.uint32), np.zeros(size + RUN, np.float32)
    for trace in range(len(phases)):
        line, weight, x = phases[trace], np.float32(weights[trace]), offsets[trace] / offsets[-1]
        for row in range(len(slownesses)):
            moveout = offsets[trace] * slownesses[row]
            top = max(start + firsts[trace], 0.0) ** 2 - moveout**2
            bottom = max(start + length - 1, 0.0) ** 2 - moveout**2
            earliest = max(np.sqrt(max(top, 0.0)), lean * moveout) - start
            if earliest >= length:
                continue
            low = max(int(np.ceil(earliest - 1e-6)), 0)
            high = min(int(np.floor(np.sqrt(max(bottom, 0.0)) - start + 1e-6)) + 1, length)
            counts[row, 3, low] += weights[trace]
            if bottom <= 0 or high <= low:
                continue
            for power in range(3):
                counts[row, power, low] += weights[trace] * x**power
                counts[row, power, high] -= weights[trace] * x**power
            _look_up(line, start, moveout, low, high, places, found)
            # Unsigned, and with no slices: their checks would cost as much as the sums.
            first, last = np.uint64(low // _LANES * _LANES), np.uint64(-(-high // _LANES) * _LANES)
            found[first:low] = 0
            found[high:last] = 0
            for sample in range(first, last):
                weighted = weight * found[sample]
                sums[row, 0, sample] += weighted
                sums[row, 1, sample] += weighted * found[sample]
            if ab:
                lever = np.float32(weight * x)
                for sample in range(first, last):
                    sums[row, 2, sample] += lever * found[sample]


@kernel
def _ratio(
    sums: Floats,
    counts: Floats,
    ab: bool,
    half: int,
    least: float,
    quiet: float,
    values: Floats,
    power: Floats,
    fold: Floats,
) -> None:
    length = values.shape[1]
    terms, smooth = np.zeros((3, length + 2 * half), np.float32), np.empty((3, length), np.float32)
    for row in range(len(sums)):
        n = sx = sxx = unmuted = 0.0
        for sample in range(length):
            n += counts[row, 0, sample]
            unmuted += counts[row, 3, sample]
            stack = np.float64(sums[row, 0, sample])
            # A few traces agree too easily, so the missing ones are counted as silent.
            coherent, padded = stack * stack, max(n, least, _LEAST_SHARE * unmuted)
            if ab:
                sx += counts[row, 1, sample]
                sxx += counts[row, 2, sample]
                spread = n * sxx - sx * sx
                if spread > 1e-6 * n * n + 1e-9:
                    coherent += (n * sums[row, 2, sample] - sx * stack) ** 2 / spread
            terms[0, half + sample] = coherent
            # Those left at the end of the record are near ones, which agree at any velocity.
            cut = max(_LEAST_SHARE * unmuted / max(n, 1.0), 1.0)
            terms[1, half + sample] = cut * padded * (sums[row, 1, sample] + n * quiet**2)
            terms[2, half + sample] = stack * stack / (padded * padded)
            fold[row, sample] = n if n > 1e-9 else 0.0
        # Summed afresh for each window: a running sum would drown weak events after strong ones.
        smooth[:] = 0
        for term in range(3):
            total = smooth[term]
            for lag in range(2 * half + 1):
                source = terms[term, lag:]
                for sample in range(length):
                    total[sample] += source[sample]
        floor = np.float32(1e-13 * least * least * (2 * half + 1))
        for sample in range(length):
            values[row, sample] = min(smooth[0, sample] / (smooth[1, sample] + floor), 1)
            power[row, sample] = smooth[2, sample] / (2 * half + 1)
