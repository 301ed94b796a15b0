"""Whether the p axis suits the gather, for any family of paths."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from taupaint import limits
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.spectrum import Bandwidth, bandwidth, round_figures
from taupaint.transforms import operator
from taupaint.transforms.base import checked_band
from taupaint.transforms.paths import RadonPath
from taupaint.transforms.paths.sampling import spacing
from taupaint.transforms.paths.search import Events

_PROBES = 129
# A range is too wide past this many repeats of the panel, or record lengths of moveout.
_REPEATS = 3.0
_RECORDS = 6.0
# From this many paths on, more are costly, and only the dominant frequency must be sampled.
_MANY = 600
# An event counts if it stacks to this share of the strongest one's energy.
_NOTABLE = 0.25


@dataclass(frozen=True)
class Aliasing:
    """The geometry's limits on p at `frequency`.

    From `p_low` to `p_high`, paths move under half a cycle from one trace to the next. Where no
    limit falls within the path's range it is infinite; where all the range is aliased, both are the
    least aliased p. A p axis should step by no more than `step`, a cycle across the spread.
    """

    frequency: float
    p_low: float
    p_high: float
    step: float


@dataclass(frozen=True)
class Advice:
    """What is wrong with a p axis ("wide", "edge", "coarse"), in words, and the `path` to use."""

    faults: tuple[str, ...]
    message: str
    path: RadonPath


def aliasing(
    gather: Gather, path: RadonPath, band: ArrayLike | None = None, frequency: float | None = None
) -> Aliasing:
    """The limits at `frequency`, by default the highest that the gather holds within the band.

    For paths that change shape with tau, they hold for the middle of the record.

    Args:
        gather: The traces. Those of weight zero take no part.
        path: The curves and their range of p.
        band: `(low, high)` in hertz, or None for every frequency.
        frequency: In hertz.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> from taupaint import qc
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> round(qc.aliasing(gather, tp.Linear(0, 4e-3, 81), frequency=50).p_high, 6)
        0.001
    """
    frequency = _spectrum(gather, band).high if frequency is None else frequency
    if not 0 < frequency < math.inf:
        raise TaupaintError(f"The frequency must be above zero, not {frequency}.")
    x = _offsets(gather)
    p, times = _probe(gather, path)
    # Slope times the usual spacing, so that one gap does not set the limit.
    slopes = np.abs(np.diff(times) / np.diff(x)).max(axis=1)
    excess = 2 * frequency * spacing(x) * slopes - 1
    best = int(excess.argmin())

    def limit(side: slice, beyond: float) -> float:
        along, over = p[side], excess[side]
        if not (over > 0).any():
            return beyond
        first = int(np.argmax(over > 0))
        pair = slice(max(first - 1, 0), first + 1)
        return float(np.interp(0.0, over[pair], along[pair]))

    spread = float(np.ptp(times[-1] - times[0]))
    step = float(np.ptp(p)) / (frequency * spread) if spread else math.inf
    return Aliasing(
        frequency, limit(slice(best, None, -1), -math.inf), limit(slice(best, None), math.inf), step
    )


def advice(gather: Gather, path: RadonPath, band: ArrayLike | None = None) -> Advice | None:
    """A warning and a better path if the p axis is poor for this gather, or else None.

    Args:
        gather: The traces. Those of weight zero take no part.
        path: The curves and their range of p.
        band: `(low, high)` in hertz, or None for every frequency.

    Example:
        >>> import taupaint as tp
        >>> from taupaint import qc
        >>> from taupaint.synthetic import cases
        >>> path = tp.Parabolic.from_moveout(-0.1, 0.4, 12, at_offset=3050)
        >>> qc.advice(cases.separation(0).gather(), path).faults
        ('coarse',)
    """
    spectrum = _spectrum(gather, band)
    if path.count == 1 or not gather.live_samples.any():
        return None
    found: dict[str, str] = {}
    fixed = path

    excess, reason = _excess(gather, path, spectrum)
    if excess > 1:
        p, times = _probe(gather, path)
        flattest = float(p[np.ptp(times, axis=1).argmin()])
        low, high = flattest + (p[[0, -1]] - flattest) / (2 * excess)
        fixed = path.replace(p_min=low, p_max=high)
        found["wide"] = f"The range of p is too wide: {reason}."

    roomier = _holding_events(gather, fixed, spectrum)
    if roomier != fixed and not found:
        edges = (("left", roomier.p_min < path.p_min), ("right", roomier.p_max > path.p_max))
        found["edge"] = (
            f"Events lie at or beyond the {' and '.join(name for name, hit in edges if hit)} edge "
            "of the panel, so their energy piles up there and smears."
        )
    fixed = roomier

    # A range in the wrong unit, or meant for other waves, is too far off to be mended by degrees.
    try:
        events = path.events(gather, spectrum)
    except TaupaintError:  # A formula may have no value beyond its own range.
        events = Events((), ())
    missed = events.below(fixed.p_min) + events.above(fixed.p_max)
    if 2 * missed > len(events.p) or (events and _excess(gather, fixed, spectrum)[0] > 1):
        around = _around(events, gather, path, spectrum)
        if _excess(gather, around, spectrum)[0] <= 1:
            fixed = around
            if not found:
                found["edge"] = "The gather's events lie outside the range of p."

    moveout = float(np.ptp(_moves(gather, path)))
    frequency = spectrum.high if path.count < _MANY else spectrum.dominant
    if not found.get("wide") and moveout * frequency > path.count - 1:
        found["coarse"] = (
            f"The p axis is too coarse: neighbouring paths part by "
            f"{_prefixed(moveout / (path.count - 1), 's')} across the spread, so events above "
            f"{_prefixed((path.count - 1) / moveout, 'Hz')} fall between them."
        )
    if not found:
        return None

    moveout = float(np.ptp(_moves(gather, fixed)))
    enough = min(1.5 * moveout * spectrum.high, max(_MANY, 1.5 * moveout * spectrum.dominant))
    count = min(10 * math.ceil(enough / 10) + 1, limits.PATH_COUNT)
    fixed = fixed.replace(count=max(count, min(path.count, _MANY + 1)))
    axis = fixed.axes(gather.geometry.far, gather.unit)[0]
    span = f"{axis.scale * fixed.p_min:.4g} to {axis.scale * fixed.p_max:.4g} {axis.unit}".strip()
    cure = f"Use {fixed.count} values from {span}."
    return Advice(tuple(found), " ".join((*found.values(), cure)), fixed)


def _spectrum(gather: Gather, band: ArrayLike | None) -> Bandwidth:
    """The gather's spectrum, held within the band."""
    low, high = checked_band(band, gather.dt) or (0.0, math.inf)
    whole = bandwidth(gather)
    top = min(high, whole.high if whole.high > low else 0.5 / gather.dt)
    return Bandwidth(low, min(max(whole.dominant, low), top), top)


def _prefixed(value: float, unit: str) -> str:
    """Two figures with the prefix that suits them, from radar to earthquakes."""
    value = round_figures(value)
    thousands = int(np.clip(math.floor(math.log10(value or 1) / 3), -4, 3))
    prefix = ("p", "n", "µ", "m", "", "k", "M", "G")[thousands + 4]
    return f"{value / 1000**thousands:g} {prefix}{unit}"


def _offsets(gather: Gather) -> Floats:
    offsets = np.unique(gather.offsets[gather.live])
    if len(offsets) < 2:
        raise TaupaintError(
            "Judging a p axis needs live traces at two or more offsets. Check the gather's offsets."
        )
    return offsets


def _probe(gather: Gather, path: RadonPath, count: int = _PROBES) -> tuple[Floats, Floats]:
    """Some p across the range, and their `times[p, offset]` from the middle of the record."""
    p, x = np.linspace(path.p_min, path.p_max, count), _offsets(gather)
    middle = float(gather.times.mean())
    return p, np.array([path.times(middle, float(slope), x) for slope in p])


def _moves(gather: Gather, path: RadonPath) -> Floats:
    """How far the arrival at each offset moves from one end of the range to the other."""
    first, last = _probe(gather, path, 2)[1]
    return np.asarray(last - first)


def _excess(gather: Gather, path: RadonPath, spectrum: Bandwidth) -> tuple[float, str]:
    """The width of the range over the most that makes sense, and what sets that."""
    moves = _moves(gather, path)
    if not np.ptp(moves):
        return 0.0, ""
    repeats = spacing(moves) * spectrum.dominant
    records = float(np.ptp(moves)) / (gather.dt * len(gather.times))
    dominant = _prefixed(spectrum.dominant, "Hz")
    return max(
        (repeats / _REPEATS, f"at {dominant} each event has {repeats:.0f} aliases"),
        (records / _RECORDS, f"its moveouts span {records:.0f} times the record's length"),
    )


def _around(events: Events, gather: Gather, path: RadonPath, spectrum: Bandwidth) -> RadonPath:
    """`path` over the events and the flat path, with room on either side."""
    low, high = min(0.0, *events.p), max(0.0, *events.p)
    room = max(0.3 * (high - low), path.p_for(3 / spectrum.dominant, gather.geometry))
    low, high = max(round_figures(low - room), path.least_p), round_figures(high + room)
    return path.replace(p_min=low, p_max=high)


def _holding_events(gather: Gather, path: RadonPath, spectrum: Bandwidth) -> RadonPath:
    """`path`, widened to hold the events that a stack over a wider range finds near its edges."""
    width = path.p_max - path.p_min
    excess = _excess(gather, path, spectrum)[0]
    # A narrow range looks further, and none so far that the result would be too wide.
    room = width * min(max(1.0, 0.1 / excess), (0.95 / excess - 1) / 2) if excess else 0.0
    if room < 0.1 * width:
        return path
    for left, right in ((room, room), (0.0, room), (room, 0.0)):
        try:
            wider = path.replace(
                p_min=max(path.p_min - left, path.least_p), p_max=path.p_max + right
            )
            p = _event_slopes(gather, wider, spectrum)
        except TaupaintError:  # The family has no paths on one side, as a formula may not.
            continue
        if not len(p):
            break
        low, high = float(p.min()), float(p.max())
        margin = 0.2 * (max(high, path.p_max) - min(low, path.p_min))
        near = 0.02 * width
        return path.replace(
            p_min=max(low - margin, wider.p_min) if low < path.p_min + near else path.p_min,
            p_max=min(high + margin, wider.p_max) if high > path.p_max - near else path.p_max,
        )
    return path


def _event_slopes(gather: Gather, path: RadonPath, spectrum: Bandwidth) -> Floats:
    """The p of the notable events. Fourth powers of the stack favour a focus over a smear."""
    cycles = float(np.ptp(_moves(gather, path))) * spectrum.dominant
    path = path.replace(count=int(np.clip(4 * cycles, 65, 1500)))
    pair = operator(gather, path, (spectrum.low, spectrum.high))
    # Equal traces, or a few loud ones would stack alike along every path.
    samples = gather.live_samples.astype(np.float64)
    levels = np.sqrt(np.square(samples).mean(axis=1, keepdims=True))
    stack = pair.adjoint(samples / np.where(levels > 0, levels, 1.0))
    focus = np.sqrt(np.square(np.square(stack), dtype=np.float64).sum(axis=1))
    inner = focus[1:-1]
    peaks = (inner > focus[:-2]) & (inner >= focus[2:])
    notable = inner > max(_NOTABLE * focus.max(), 3 * float(np.quantile(focus, 0.2)))
    return np.asarray(pair.p[1:-1][peaks & notable])
