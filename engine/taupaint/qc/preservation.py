"""Whether a filter has harmed the signal."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from taupaint.arrays import Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.qc.fit import require_alike
from taupaint.transforms.paths import RadonPath

_TAPS = 8


@dataclass(frozen=True, eq=False)
class Leakage:
    """`similarity[trace, time]` from -1 to 1, in the gather's order.

    Near 1, part of an event was removed and part left. Near -1, too much was subtracted. `mean` is
    the mean absolute similarity, weighted by the local amplitudes of both gathers.
    """

    similarity: Floats
    offsets: Floats
    times: Floats
    mean: float


@dataclass(frozen=True, eq=False)
class EventAmplitudes:
    """An event's amplitude on each of the live `traces` that record it, by increasing offset."""

    traces: Integers
    offsets: Floats
    times: Floats
    amplitudes: Floats


def leakage(filtered: Gather, removed: Gather, seconds: float = 0.1, traces: int = 7) -> Leakage:
    """The local correlation `<a b> / sqrt(<a a> <b b>)` of what was kept and what was removed.

    `< >` is a triangular mean, `seconds` by `traces` wide at half height, over neighbours in
    offset. The measure fades where either gather is over 40 dB below the RMS of the two.

    Args:
        filtered: What a filter kept.
        removed: What it took away, on the same offsets and times.
        seconds: The window's length, in seconds.
        traces: Its width, in traces.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> from taupaint import qc
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> round(qc.leakage(gather, gather).mean, 2)  # Half of an event was removed.
        1.0
    """
    require_alike(filtered, removed, "filtered gather", "removed one")
    if not (0 < seconds < math.inf and 1 <= traces < math.inf):
        raise TaupaintError("The window must be above zero seconds and at least one trace wide.")
    order = np.argsort(filtered.offsets, kind="stable")
    order = order[(filtered.live & removed.live)[order]]
    a, b = (gather.samples[order].astype(np.float64) for gather in (filtered, removed))

    def smooth(values: Floats) -> Floats:
        for axis, width in enumerate((traces, seconds / filtered.dt)):
            triangle = np.bartlett(2 * min(max(round(width), 1), values.shape[axis]) + 1)
            values = scipy.ndimage.convolve1d(values, triangle / triangle.sum(), axis)
        return values

    similarity, mean = np.zeros(filtered.samples.shape, np.float32), 0.0
    if a.any() and b.any():
        aa, bb, ab = smooth(a * a), smooth(b * b), smooth(a * b)
        floor = 1e-4 * (aa.mean() + bb.mean())
        both = np.sqrt(aa + floor) * np.sqrt(bb + floor)
        similarity[order] = ab / both
        mean = float(np.abs(ab).sum() / both.sum())
    return Leakage(similarity, filtered.offsets, filtered.times, mean)


def event_amplitudes(
    gather: Gather, path: RadonPath, tau: float, p: float, search: float = 0.0
) -> EventAmplitudes:
    """Signed amplitude against offset along the path `(tau, p)`, read between samples.

    With `search`, each trace gives its extreme within that many seconds of the path, of the
    polarity that the event has on average. Call it on the input and on the filtered gather.

    Args:
        gather: The traces. Those of weight zero take no part.
        path: The family of curves that the event follows.
        tau: The event's intercept time, in seconds.
        p: Its p, in seconds and the gather's offset unit.
        search: How far from the path to look, in seconds.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> from taupaint import qc
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> qc.event_amplitudes(gather, tp.Linear(0, 8e-4, 21), 0.0, 4e-4).amplitudes[:3].round(3)
        array([1., 1., 1.])
    """
    start, end = gather.times[[0, -1]]
    if not (math.isfinite(tau) and math.isfinite(p) and 0 <= search <= end - start):
        raise TaupaintError(
            "tau and p must be finite, and the search from zero to the record's length in seconds."
        )
    arrivals = path.times(tau, p, gather.offsets)
    order = np.argsort(gather.offsets, kind="stable")
    order = order[(gather.live & (arrivals >= start) & (arrivals <= end))[order]]
    times = arrivals[order]
    amplitudes = _read(gather, order, times)
    polarity = -1.0 if amplitudes.sum() < 0 else 1.0
    for lag in np.linspace(-search, search, 2 * math.ceil(4 * search / gather.dt) + 1):
        trial = np.clip(arrivals[order] + lag, start, end)
        found = _read(gather, order, trial)
        better = polarity * found > polarity * amplitudes
        times[better], amplitudes[better] = trial[better], found[better]
    return EventAmplitudes(order, gather.offsets[order], times, amplitudes)


def _read(gather: Gather, rows: Integers, times: Floats) -> Floats:
    """One value from each of `rows`, by Lanczos interpolation."""
    position = (times[:, None] - gather.t0) / gather.dt
    columns = np.floor(position).astype(np.intp) + np.arange(1 - _TAPS, _TAPS + 1)
    taps = np.sinc(columns - position) * np.sinc((columns - position) / _TAPS)
    near = gather.samples[rows[:, None], np.clip(columns, 0, gather.samples.shape[1] - 1)]
    return np.asarray((near * taps).sum(axis=1) / taps.sum(axis=1))
