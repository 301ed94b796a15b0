"""Where the events of a gather lie on a family's p axis, found with no idea of scale or unit.

This is a coarse semblance scan that needs only the family's `times`. It compiles nothing and
its work is bounded, because it runs before the first picture of a gather.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.fft

from taupaint.arrays import Complexes, Floats
from taupaint.gather import Gather
from taupaint.spectrum import Bandwidth

_TRACES, _TAUS, _SLOPES, _CANDIDATES = 32, 320, 300, 120
_FEWEST_TRACES = 6
# The chance that noise passes for an event on one path. The least semblance, whatever the fold,
# is above what a path collects by grazing a strong event.
_CHANCE, _LEAST_SEMBLANCE = 1e-8, 0.5
# An event counts if it stacks to this share of the strongest one's energy.
_NOTABLE = 0.1

Times = Callable[[Floats, float, Floats], Floats]


@dataclass(frozen=True)
class Events:
    """The `p` of each event, and its `slack`: how far either way it stacks about as well."""

    p: tuple[float, ...]
    slack: tuple[float, ...]

    def __bool__(self) -> bool:
        return bool(self.p)

    def below(self, p: float) -> int:
        """How many events lie below `p` beyond doubt."""
        return int(np.sum(np.add(self.p, self.slack) < p))

    def above(self, p: float) -> int:
        """How many events lie above `p` beyond doubt."""
        return int(np.sum(np.subtract(self.p, self.slack) > p))


def trial_slopes(low: float, high: float, step: float) -> Floats:
    """Values of p from `low` to `high`: `step` apart near zero, and as near that as work allows."""
    reach = max(-low, high)
    # The spacing grows from `step` by a fixed ratio, the least that reaches the end.
    knee = reach
    while knee / step * math.asinh(reach / knee) > _SLOPES and knee > step:
        knee /= 1.3
    first, last = (knee / step * math.asinh(end / knee) for end in (low, high))
    return np.asarray(knee * np.sinh(np.arange(math.ceil(first), last) * step / knee))


def find_events(gather: Gather, spectrum: Bandwidth, times: Times, slopes: Floats) -> Events:
    """The clear events on the paths `times(tau, p, offsets)` for the p of `slopes`.

    The strongest claims its samples first, so that paths which only graze it do not count.
    """
    offsets, traces = _evened(gather, spectrum)
    if len(offsets) < _FEWEST_TRACES or len(slopes) < 3:
        return Events((), ())
    period, length = 1 / spectrum.dominant, gather.samples.shape[1]
    count = min(math.ceil(2 * length * gather.dt / period), _TAUS)
    taus = np.linspace(gather.t0, gather.times[-1], count)[:, None]
    starts = (length + 2) * np.arange(len(offsets))

    def columns(tau: Floats, p: float) -> np.ndarray:
        # Each trace has a zero at either end, for arrivals outside the record.
        at = (times(tau, p, offsets) - (gather.t0 - 1.5 * gather.dt)) / gather.dt
        return np.asarray(np.fmin(np.fmax(at, 0), length + 1).astype(np.intp))

    flat = traces.ravel()
    power = np.array([np.abs(flat[columns(taus, p) + starts].sum(axis=1)) for p in slopes.tolist()])
    best = power.argmax(axis=0)
    heights = power.max(axis=0)
    found, slack, strongest = [], [], 0.0
    reach = np.arange(-math.ceil(period / gather.dt), math.ceil(period / gather.dt) + 1)[:, None]
    for row in np.argsort(-heights, kind="stable")[:_CANDIDATES]:
        tau, p = taus[row], float(slopes[best[row]])
        at = columns(tau, p)
        along, fold = flat[at + starts], int(np.sum((at > 0) & (at <= length)))
        energy = abs(complex(along.sum())) ** 2
        needed = max(1 - _CHANCE ** (1 / max(fold - 1, 1)), _LEAST_SEMBLANCE)
        coherent = energy > needed * fold * float(np.sum(np.abs(along) ** 2))
        if fold >= _FEWEST_TRACES and coherent and energy > _NOTABLE * strongest:
            strongest = max(strongest, energy)
            alike = slopes[_run(power[:, row] > 0.9 * heights[row], int(best[row]))]
            found.append(p)
            slack.append(float(np.ptp(alike)) / 2)
            flat[np.clip(at + reach, 0, length + 1) + starts] = 0
    return Events(tuple(found), tuple(slack))


def _run(flags: np.ndarray, centre: int) -> slice:
    """The run of True round `centre`."""
    breaks = np.concatenate([[-1], np.flatnonzero(~flags), [len(flags)]])
    after = int(np.searchsorted(breaks, centre))
    return slice(breaks[after - 1] + 1, breaks[after])


def _evened(gather: Gather, spectrum: Bandwidth) -> tuple[Floats, Complexes]:
    """Some live traces as analytic signals whose strong and weak events are of like size."""
    rows = np.flatnonzero(gather.live & gather.live_samples.any(axis=1))
    rows = rows[np.argsort(gather.offsets[rows], kind="stable")]
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _TRACES)).round().astype(np.intp)]
    samples = gather.samples[rows].astype(np.float64)
    samples -= samples.mean(axis=1, keepdims=True)
    size = scipy.fft.next_fast_len(samples.shape[1] + 32)
    octaves = scipy.fft.fftfreq(size, gather.dt) / spectrum.dominant
    spectra = scipy.fft.fft(samples, size) * (np.maximum(octaves, 0) ** 2 * np.exp(-(octaves**2)))
    analytic = scipy.fft.ifft(spectra)[:, : samples.shape[1]]
    envelope = np.abs(analytic)
    level = np.sqrt(np.square(envelope).mean(axis=1, keepdims=True))
    evened = analytic / (envelope + np.where(level > 0, level, 1.0))
    return gather.offsets[rows], np.pad(evened, ((0, 0), (1, 1))).astype(np.complex64)
