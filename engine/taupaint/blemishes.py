"""A constant bias and lone wild samples: what is in a record but was never in the ground.

Either would rule a fit or a semblance, and be smeared over every trace. Both tests are strict, so
that sound data is left exactly as it is.
"""

from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Flags, Floats, Integers
from taupaint.cores import kernel
from taupaint.gather import Gather

_BLOCK = 32
# A trace is judged in parts. A bias counts from these shares of the RMS in the second quietest
# and in the second loudest.
_OF_QUIET, _OF_LOUD = 0.7, 0.015
_PARTS = 8
# A wild sample is this many times all that is near it, in its own trace and in those beside it.
_WILD = 8.0
# Up to this many wild samples in one place are still a blemish and not a wavelet.
_BURST = 3
# So far above its own trace and the peaks of those beside it, a longer burst is wild too.
_GROSS = 1e3
_SHORTEST_MUTE = 4


@dataclass(frozen=True, eq=False)
class Blemishes:
    """`bias` has a value for each trace, mostly zero. `wild` lists `(trace, sample)`."""

    gather: Gather
    bias: Floats
    wild: tuple[tuple[int, int], ...]

    def __bool__(self) -> bool:
        return bool(self.wild) or bool(self.bias.any())

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each kind that was found. They are the same for every gather."""
        return (
            *["Traces have a constant bias, which is kept out of the fit."] * bool(self.bias.any()),
            *["Lone wild samples are kept out of the fit, and left in the data."] * bool(self.wild),
        )

    def levelled(self) -> Floats:
        """A copy of the live samples, without the bias. Mutes stay zero."""
        return _levelled(self.gather.live_samples, self.bias)

    def removed(self) -> Gather:
        """The gather with no bias, and its wild samples interpolated. Mutes stay zero."""
        gather = self.gather
        if not self:
            return gather
        samples = _levelled(gather.samples, self.bias)
        for trace in {trace for trace, _ in self.wild}:
            bad = [sample for row, sample in self.wild if row == trace]
            good = np.delete(np.arange(samples.shape[1]), bad)
            samples[trace, bad] = np.interp(bad, good, samples[trace, good])
        return gather.replace(samples=samples)


def find(gather: Gather) -> Blemishes:
    """The blemishes of the gather's live traces."""
    samples = gather.live_samples
    if samples.shape[1] < 2 * _BLOCK:
        return Blemishes(gather, np.zeros(len(samples)), ())
    sums = _block_sums(samples)
    bias = _bias(*sums[:3])
    if bias.any():
        samples = _levelled(samples, bias)
        sums = _block_sums(samples)
    rows = np.flatnonzero(gather.live)
    rows = rows[np.argsort(gather.offsets[rows], kind="stable")]
    wild = (*_wild(samples, sums[3], rows), *_gross(samples, sums[3], rows))
    return Blemishes(gather, bias, tuple(dict.fromkeys(wild)))


def cleaned(gather: Gather) -> Gather:
    """The gather without its blemishes; the same object if it has none."""
    return find(gather).removed()


@kernel
def unmuted(samples: Floats) -> Flags:
    """False in runs of zeros that touch an end of their trace or are at least 4 samples long."""
    flags = np.ones(samples.shape, np.bool_)
    length = samples.shape[1]
    for trace in range(len(samples)):
        run = 0
        for time in range(length + 1):
            if time < length and samples[trace, time] == 0:
                run += 1
            elif run:
                if run >= _SHORTEST_MUTE or run == time or time == length:
                    flags[trace, time - run : time] = False
                run = 0
    return flags


def _levelled(samples: Floats, bias: Floats) -> Floats:
    return samples - np.where(unmuted(samples), bias[:, None], 0).astype(samples.dtype)


@kernel
def _block_sums(samples: Floats) -> Floats:
    """`[4, trace, block]`: the count that are not zero, the sum, the sum of squares, the peak."""
    sums = np.empty((4, len(samples), -(-samples.shape[1] // _BLOCK)))
    for trace in range(len(samples)):
        for block in range(sums.shape[2]):
            part = samples[trace, block * _BLOCK : (block + 1) * _BLOCK]
            count, total, energy, peak = 0, 0.0, 0.0, 0.0
            for at in range(len(part)):
                value = np.float64(part[at])
                count += value != 0
                total += value
                energy += value * value
                peak = max(peak, abs(value))
            sums[0, trace, block], sums[1, trace, block] = count, total
            sums[2, trace, block], sums[3, trace, block] = energy, peak
    return sums


def _bias(counts: Floats, totals: Floats, energies: Floats) -> Floats:
    """The mean of each trace whose parts agree on one, the quiet parts counting most."""
    starts = np.unique(np.linspace(0, counts.shape[1], _PARTS, endpoint=False).astype(int))
    count, total, energy = (np.add.reduceat(a, starts, axis=1) for a in (counts, totals, energies))
    used, count = count >= _BLOCK // 2, np.maximum(count, 1)
    mean, power = total / count, energy / count
    # The floor keeps the tails of a noise-free wavelet from passing for a bias.
    floor = 1e-8 * np.median(power, axis=1, keepdims=True) + 1e-12 * np.median(power.max(axis=1))
    variance = np.maximum(power - mean**2, floor + np.finfo(float).tiny ** 0.5)
    weights = used * count * (variance.min(axis=1, keepdims=True) / variance)
    bias = (weights * mean).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-300)
    spread, size = np.sqrt(variance), np.abs(bias)
    agreed = (~used | (np.abs(mean - bias[:, None]) < 0.5 * (size[:, None] + spread))).all(axis=1)
    quiet, loud = np.sort(np.where(used, spread, np.inf))[:, 1], np.sort(spread * used)[:, -2]
    return np.where(agreed & (size > _OF_QUIET * quiet) & (size > _OF_LOUD * loud), bias, 0.0)


def _wild(samples: Floats, peaks: Floats, rows: Integers) -> tuple[tuple[int, int], ...]:
    """`peaks[trace, block]` finds the suspects cheaply. `rows` are in order of offset."""
    if len(rows) < 3:
        return ()
    peaks = peaks[rows]
    wide = np.pad(peaks, ((0, 0), (1, 1)))
    wide = np.pad(np.maximum(np.maximum(wide[:, 2:], wide[:, :-2]), peaks), ((2, 2), (0, 0)))
    # Of the four nearest traces, the second loudest: one of them may be wild too.
    (a, b), (c, d) = (wide[:-4], wide[1:-3]), (wide[3:-1], wide[4:])
    beside = np.maximum(
        np.minimum(np.maximum(a, b), np.maximum(c, d)),
        np.maximum(np.minimum(a, b), np.minimum(c, d)),
    )
    found = []
    for place, block in np.argwhere((peaks > _WILD * beside) & (beside > 0)):
        trace, start = int(rows[place]), int(block) * _BLOCK
        size = np.abs(samples[trace, max(start - _BLOCK, 0) : start + 2 * _BLOCK])
        level = max(np.partition(size, -_BURST - 1)[-_BURST - 1], beside[place, block])
        loud = np.flatnonzero(np.abs(samples[trace, start : start + _BLOCK]) > _WILD * level)
        found += [(trace, start + int(at)) for at in loud]
    return tuple(found)


def _gross(samples: Floats, peaks: Floats, rows: Integers) -> list[tuple[int, int]]:
    """What `_wild` leaves: a damaged stretch, and a spike where the traces beside it are silent."""
    tops, found = peaks[rows].max(axis=1), []
    for place in np.flatnonzero(tops > _GROSS * np.median(tops)) if len(rows) > 2 else ():
        trace = int(rows[place])
        beside = np.median(np.delete(tops, place)[max(place - 2, 0) : place + 2])
        level = max(beside, np.median(peaks[trace]))
        loud = np.abs(samples[trace]) > _WILD * level
        if beside and tops[place] > _GROSS * level and loud.sum() <= _BLOCK:
            found += [(trace, int(at)) for at in np.flatnonzero(loud)]
    return found
