"""Samples and traces that are far louder than any wave in their gather.

`peaks[trace, block]` finds the suspects cheaply. `rows` are the live traces, in order of offset.
"""

import numpy as np

from taupaint.arrays import Floats, Integers
from taupaint.blemishes.blocks import BLOCK

Places = list[tuple[int, int]]

# A wild sample is this many times all that is near it, in its own trace and in those beside it.
_WILD = 8.0
# Up to this many wild samples in one place are still a blemish and not a wavelet.
_BURST = 3
# A well sampled wavelet that is still loud never falls by this factor in one sample.
_SHEER = 200.0
# More loud traces than this side by side hold an event that the others lack.
_ABREAST = 4
# Next to the source, a sound trace may be up to this many times as loud as the rest.
_NEAR_SOURCE = 1e3


def lone(samples: Floats, peaks: Floats, rows: Integers, crowded: bool) -> Places:
    """Spikes that the traces beside them lack. Where they are `crowded`, that any one lacks."""
    peaks = peaks[rows]
    wide = np.pad(peaks, ((0, 0), (1, 1)))
    wide = np.pad(np.maximum(np.maximum(wide[:, 2:], wide[:, :-2]), peaks), ((2, 2), (0, 0)))
    # Of the four nearest traces, the second loudest: one of them may be wild too.
    (a, b), (c, d) = (wide[:-4], wide[1:-3]), (wide[3:-1], wide[4:])
    beside = np.maximum(
        np.minimum(np.maximum(a, b), np.maximum(c, d)),
        np.maximum(np.minimum(a, b), np.minimum(c, d)),
    )
    if crowded:
        quietest = np.min([np.where(each > 0, each, np.inf) for each in (a, b, c, d)], axis=0)
        beside = np.where(np.isfinite(quietest), quietest, 0)
    found = []
    for place, block in np.argwhere((peaks > _WILD * beside) & (beside > 0)):
        trace, start = int(rows[place]), int(block) * BLOCK
        size = np.abs(samples[trace, max(start - BLOCK, 0) : start + 2 * BLOCK])
        level = max(np.partition(size, -_BURST - 1)[-_BURST - 1], beside[place, block])
        loud = np.flatnonzero(np.abs(samples[trace, start : start + BLOCK]) > _WILD * level)
        found += [(trace, start + int(at)) for at in loud]
    return found


def shared(samples: Floats, peaks: Floats, rows: Integers) -> Places:
    """Junk at the same times on most traces: at an end of the record, or a glitch within it."""
    typical = np.sort(peaks[rows], axis=0)[len(rows) // 2]
    if not (count := _above_gap(typical, len(typical) // 3)):
        return []
    blocks = np.argsort(-typical)[:count]
    size, length = np.abs(samples[rows]), samples.shape[1]
    times = np.flatnonzero(np.isin(np.arange(length) // BLOCK, blocks))
    profile = np.median(size[:, times], axis=0)
    floor = np.median(np.delete(peaks[rows], blocks, axis=1).max(axis=1))
    times, profile = times[profile > 2 * floor], profile[profile > 2 * floor]
    if not len(times) or profile.min() < _WILD * floor:
        return []
    for run in _runs(times, _BURST + 1):
        if run[-1] - run[0] >= _BURST and run[0] >= _BURST and run[-1] < length - _BURST:
            return []
    # An arrival dies away through the samples beside it. Junk stops dead.
    skirts = np.setdiff1d(np.clip([times - 1, times + 1], 0, length - 1), times)
    if profile.min() < _SHEER * np.median(size[:, skirts], axis=0).max():
        return []
    # Amid white noise or silence, spikes are the signal.
    rest = np.delete(samples[rows], times, axis=1).astype(np.float64)
    if np.median((rest[:, 1:] * rest[:, :-1]).sum(axis=1) - 0.3 * (rest**2).sum(axis=1)) <= 0:
        return []
    return [(int(trace), int(time)) for trace in rows for time in times]


def towering(
    samples: Floats, peaks: Floats, rows: Integers, offsets: Floats
) -> tuple[Places, dict[int, float]]:
    """Of the few traces that tower over all others: the damaged stretches of those that are
    otherwise ordinary, and for those that are loud throughout, how many times too loud."""
    rows = rows[np.argsort(np.abs(offsets[rows]), kind="stable")]
    tops = peaks[rows].max(axis=1)
    if not (count := _above_gap(tops, max(len(rows) // 4, 1))):
        return [], {}
    order = np.argsort(-tops)
    ceiling, sound = tops[order[count]], np.sort(order[count:])
    if ceiling > _NEAR_SOURCE * np.median(tops):  # Most traces are silent, so none is typical.
        return [], {}
    places: Places = []
    excess = {}
    for run in _runs(np.sort(order[:count]), 1):
        if len(run) > _ABREAST or (run[0] == 0 and tops[run].max() < _NEAR_SOURCE * ceiling):
            continue
        for place in run:
            trace, beside = int(rows[place]), sound[np.argsort(np.abs(sound - place))[:4]]
            usual = np.median(peaks[rows[beside]], axis=0)
            heard = usual > 1e-6 * usual.max()
            ratio = np.median(peaks[trace, heard] / usual[heard]) if heard.any() else 1.0
            if ratio > _WILD / 2:
                excess[trace] = float(max(ratio, tops[place] / ceiling))
                continue
            for stretch in _runs(np.flatnonzero(np.abs(samples[trace]) > ceiling), _BURST):
                places += [(trace, time) for time in range(stretch[0], stretch[-1] + 1)]
    return places, excess


def _above_gap(values: Floats, most: int) -> int:
    """How many values, up to `most`, are wild beside all the smaller ones."""
    falling = np.sort(values)[::-1][: most + 1]
    gaps = np.flatnonzero((falling[:-1] > _WILD * falling[1:]) & (falling[1:] > 0))
    return int(gaps[-1]) + 1 if len(gaps) else 0


def _runs(indices: Integers, step: int) -> list[Integers]:
    """Rising indices, split wherever two are more than `step` apart."""
    return np.split(indices, np.flatnonzero(np.diff(indices) > step) + 1)
