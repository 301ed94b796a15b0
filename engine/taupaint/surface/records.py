"""Field records made ready for imaging: a range of channels, and repeated blows stacked."""

from collections.abc import Iterable

import numpy as np
import scipy.fft

from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, require_gather
from taupaint.surface.spread import usable


def channels(gather: Gather, first: int, last: int) -> Gather:
    """A range of a gather's traces.

    Args:
        gather: The shot.
        first: The first channel to keep, counting from 1 in the order of the file.
        last: The last channel to keep.

    Example:
        `tp.dispersion(tp.channels(shot, 5, 24))` leaves out the four nearest geophones.
    """
    require_gather("A range of channels", gather)
    count = len(gather.offsets)
    if not 1 <= first <= last <= count:
        raise TaupaintError(
            f"There are no channels {first} to {last}. This gather has channels 1 to {count}."
        )
    return gather.select(np.arange(first - 1, last))


def same_spread(first: Gather, second: Gather) -> bool:
    """Whether two records have the same offsets and times, as repeated blows do."""
    return (
        first.samples.shape == second.samples.shape
        and first.unit == second.unit
        and np.allclose(first.times, second.times, rtol=0, atol=0.01 * first.dt)
        and np.allclose(first.offsets, second.offsets, rtol=0, atol=1e-4 * first.geometry.far)
    )


def stack_blows(blows: Iterable[Gather], align: bool = True) -> Gather:
    """The mean of repeated blows at one source position. Dead traces are left out of it.

    Args:
        blows: Records with the same offsets and times.
        align: Whether to take out the trigger's jitter first. Each blow moves as a whole, by the
            number of samples that matches the first blow best, so no velocity changes.

    Example:
        `shot = tp.stack_blows(tp.open(name)[0] for name in ("6.dat", "7.dat", "8.dat"))`
    """
    records = [] if isinstance(blows, Gather) else list(blows)
    if not records:
        raise TaupaintError("Give a list of one or more blows to stack.")
    for number, blow in enumerate(records, 1):
        require_gather("Stacking blows", blow)
        if not same_spread(records[0], blow):
            raise TaupaintError(
                f"Blow {number} has other offsets or times than the first, so they cannot be "
                "stacked. Pick each shot by itself, and combine the curves."
            )
    first = records[0]
    total, fold = np.zeros(first.samples.shape), np.zeros(len(first.offsets))
    for blow in records:
        rows = usable(blow)
        total[rows] += _delayed(blow.samples[rows], _lag(first, blow) if align else 0)
        fold[rows] += 1
    mean = total / np.maximum(fold, 1)[:, None]
    return first.replace(samples=mean.astype(first.samples.dtype), weights=fold > 0)


def _lag(first: Gather, blow: Gather) -> int:
    length = first.samples.shape[1]
    one, other = (
        scipy.fft.rfft(each.live_samples.astype(float), 2 * length) for each in (first, blow)
    )
    cross = (one * other.conj())[:, 1:]
    cross /= np.abs(cross).sum(axis=1, keepdims=True) + np.finfo(float).tiny
    match = scipy.fft.irfft(np.r_[0, cross.sum(axis=0)], 2 * length)
    lags = np.arange(-(length // 10), length // 10 + 1)
    return int(lags[np.argmax(match[lags])]) if match.any() else 0


def _delayed(samples: Floats, lag: int) -> Floats:
    padded = np.pad(samples, ((0, 0), (max(lag, 0), max(-lag, 0))))
    return padded[:, max(-lag, 0) :][:, : samples.shape[1]]
