"""Velocity spectra: how coherent a gather is along each hyperbola.

Conventional semblance (Neidell and Taner 1971) is the share of the energy along a hyperbola that
a constant amplitude explains, over a short window. AB semblance (Fomel 2009) is the share that an
amplitude A + B |x| explains, so it keeps events that change sign with offset.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from taupaint import limits
from taupaint.arrays import Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, real_array, require_gather
from taupaint.settings import Control, Settings, fields
from taupaint.velocity.function import FASTEST, SLOWEST
from taupaint.velocity.scan import Scan, dominant_period, usable
from taupaint.velocity.seafloor import sea_floor

_COUNT = 200
ALREADY_CORRECTED = (
    "This gather seems to have had NMO already: its first reflections are flat. Velocities "
    "picked on it are not the earth's. Filter it without NMO."
)


class SemblanceSettings(Settings, frozen=True):
    """None stands for a value found from the data. The caller forms the supergather.

    Args:
        kind: "conventional", or "ab" for events whose amplitude changes with offset.
        window: The seconds over which coherence is measured.
        stretch_mute: Samples stretched by more than this factor are left out.
        supergather: How many neighbouring gathers are joined.
        v_min: The lowest velocity, in offset units a second.
        v_max: The highest.
        count: How many velocities are scanned.

    Example:
        >>> tp.semblance(gather, settings=tp.SemblanceSettings("ab", v_min=1400, v_max=4000))
    """

    kind: Annotated[
        Literal["conventional", "ab"],
        Control(
            "Semblance",
            "AB semblance keeps events whose amplitude changes, or changes sign, with offset.",
            words=("Conventional", "AB (amplitude-tolerant)"),
        ),
    ] = "conventional"
    window: Annotated[
        float | None,
        Control(
            "Window", "The length of time over which coherence is measured.", "ms", 1e3, 0, 1e6
        ),
    ] = None
    stretch_mute: Annotated[
        float | None,
        Control(
            "Stretch mute", "Leave out samples stretched by more than this factor.", "×", low=1
        ),
    ] = 1.5
    supergather: Annotated[
        int, Control("Supergather", "How many neighbouring gathers are joined.", low=1, high=101)
    ] = 1
    v_min: Annotated[
        float | None, Control("Slowest", "The lowest velocity scanned.", "{x}/s", positive=True)
    ] = None
    v_max: Annotated[
        float | None, Control("Fastest", "The highest velocity scanned.", "{x}/s", positive=True)
    ] = None
    count: Annotated[
        int | None,
        Control("Velocities", "How many velocities are scanned.", low=2, high=5000, rare=True),
    ] = None

    def check(self) -> None:
        if self.v_min is not None and self.v_max is not None and self.v_min >= self.v_max:
            raise TaupaintError(
                f"The slowest velocity, {self.v_min:g}, must be below the fastest, "
                f"{self.v_max:g}. Change one of them."
            )

    def limits(self, gather: Gather) -> tuple[float, float]:
        """The slowest and fastest velocity, found from `gather` where not set."""
        low, high = self.v_min, self.v_max
        if low is None or high is None:
            slowest, fastest = _default_range(usable(gather))
            low = low or min(slowest, (high or math.inf) / 2)
            high = high or max(fastest, 2 * low)
        return low, high

    def resolved(self, gather: Gather) -> "SemblanceSettings":
        """These settings with the window and the velocities filled in from `gather`."""
        low, high = self.limits(gather)
        window = dominant_period(usable(gather)) if self.window is None else self.window
        return self.replace(window=window, v_min=low, v_max=high, count=self.count or _COUNT)

    def spectrum(self, gather: Gather) -> "Spectrum":
        return semblance(gather, None, self)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Semblance `values[velocity, time]`, from 0 to 1, on the times of `gather`.

    `power` is the mean square of the stack, relative to the gather's peak, and `fold` the number
    of live traces along each hyperbola. `window` is in seconds.
    """

    values: Floats
    velocities: Floats
    times: Floats
    power: Floats
    fold: Floats
    window: float
    gather: Gather

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on why the spectrum may mislead."""
        return (ALREADY_CORRECTED,) if is_corrected(self.gather) else ()

    def peak_near(self, time: float, velocity: float, dt: float, dv: float) -> tuple[float, float]:
        """The best peak within `dt` and `dv` of a point, or the point itself if there is none.

        Semblance is flat along a wavelet, so the stack's power helps to place the time.
        """
        order = np.argsort(self.velocities, kind="stable")
        speeds = self.velocities[order]
        rows = np.flatnonzero(np.abs(speeds - velocity) <= dv)
        columns = np.flatnonzero(np.abs(self.times - time) <= dt)
        if not len(rows) or not len(columns):
            return time, velocity
        # With a border, so that a slope leaving the box is not taken for a peak.
        rows = np.clip(np.arange(rows[0] - 1, rows[-1] + 2), 0, len(speeds) - 1)
        columns = np.clip(np.arange(columns[0] - 1, columns[-1] + 2), 0, len(self.times) - 1)
        box = np.ix_(order[rows], columns)
        height = self.values[box] * np.sqrt(self.power[box], dtype=np.float64)
        around = np.lib.stride_tricks.sliding_window_view(height, (3, 3)).max(axis=(2, 3))
        peaks = np.where(height[1:-1, 1:-1] >= around, around, 0)
        if not peaks.any():
            return time, velocity
        row, column = (int(index) + 1 for index in np.unravel_index(peaks.argmax(), peaks.shape))
        before, here, after = height[row - 1 : row + 2, column]
        bend = 2 * here - before - after
        place = row + (0.5 * (after - before) / bend if bend > 0 else 0.0)
        best = np.interp(place, np.arange(len(rows)), speeds[rows])
        return float(self.times[columns[column]]), float(best)


def semblance(
    gather: Gather,
    velocities: ArrayLike | None = None,
    settings: SemblanceSettings | None = None,
    **keywords: Any,
) -> Spectrum:
    """The velocity spectrum of a gather that has not had NMO.

    Args:
        gather: A CMP gather or a supergather.
        velocities: Those to scan, in offset units a second; by default, a range from the data.
        settings: How coherence is measured.
        **keywords: Fields of `SemblanceSettings`, such as `kind`, `window` and `stretch_mute`.

    Example:
        >>> picks = tp.autopick(tp.semblance(gather, np.arange(1400, 4000, 15)))
    """
    require_gather("Semblance", gather)
    names = [field.name for field in fields(SemblanceSettings)]
    if unknown := sorted(set(keywords) - set(names)):
        raise TaupaintError(f"Semblance has no setting {unknown[0]!r}. It has {', '.join(names)}.")
    settings = (settings or SemblanceSettings()).replace(**keywords)
    traces = usable(gather)
    if velocities is None:
        full: Any = settings.resolved(traces)
        velocities = np.linspace(full.v_min, full.v_max, full.count)
    speeds = real_array("velocities", velocities).astype(np.float64)
    if speeds.ndim != 1 or not speeds.size or not ((speeds >= SLOWEST) & (speeds <= FASTEST)).all():
        raise TaupaintError(
            "The velocities to scan must be a list of finite, positive numbers, "
            "such as numpy.arange(1400, 4000, 15)."
        )
    limits.require_size(
        "The spectrum", len(speeds), len(gather.times), limits.PANEL_SAMPLES, "Scan fewer."
    )
    window = dominant_period(traces) if settings.window is None else settings.window
    values, power, fold = Scan(traces).run(speeds, window, settings.stretch_mute, settings.kind)
    return Spectrum(values, speeds, gather.times, power, fold, window, gather)


def supergather(gathers: Iterable[Gather]) -> Gather:
    """All the traces of some gathers in order of offset, under the key of the middle one.

    Args:
        gathers: Neighbours on a line, with the same times and offset unit.

    Example:
        >>> tp.semblance(tp.supergather(data[index] for index in range(10, 15)))
    """
    members = list(gathers)
    if not members:
        raise TaupaintError("A supergather needs at least one gather.")
    middle = members[len(members) // 2]
    if len({(each.dt, each.t0, len(each.times), each.unit) for each in members}) > 1:
        raise TaupaintError(
            "These gathers differ in sample interval, delay, length or offset unit, so they "
            "cannot be joined. Set the supergather to 1."
        )
    joined = middle.replace(
        samples=np.concatenate([each.samples for each in members]),
        offsets=np.concatenate([each.offsets for each in members]),
        weights=np.concatenate([each.weights for each in members]),
    )
    return joined.select(np.argsort(joined.offsets, kind="stable"))


def default_velocities(gather: Gather, count: int = _COUNT) -> Floats:
    """Evenly spaced velocities that hold the gather's events, whatever its scale and unit."""
    return np.linspace(*_default_range(usable(gather)), count)


def is_corrected(gather: Gather) -> bool:
    """Whether a CMP gather has had NMO: its earliest events, which should curve most, are flat."""
    gather = usable(gather)
    if sea_floor(gather):
        return False
    _, _, votes, moveout = _coarse_scan(gather)
    early = np.cumsum(votes) - votes < votes.sum() / 3
    # Not half, since in shallow water even the early events are mostly multiples.
    return bool(votes[early & (moveout < 0.75)].sum() > 0.15 * votes[early].sum())


def _coarse_scan(gather: Gather) -> tuple[Floats, Integers, Floats, Floats]:
    """Every velocity that the spread and the record could resolve; and for each time the best
    one's index, its weight as evidence, and its moveout in periods.
    """
    gather = gather.select(np.unique(np.linspace(0, len(gather.offsets) - 1, 64).astype(int)))
    far, period = gather.offsets[-1], dominant_period(gather)
    end = max(gather.times[-1], 8 * period)
    speeds = np.geomspace(far / (4 * end), far / period, 240)
    values, _, fold = Scan(gather).run(speeds, period, 1.5)
    best, columns = values.argmax(axis=0), np.arange(values.shape[1])
    height, live = values[best, columns], fold[best, columns]
    moveout = np.hypot(gather.times, far / speeds[best]) - gather.times
    clear = height * live > min(7.0, 0.5 * len(gather.offsets))
    return speeds, best, height**2 * clear, moveout / period


def _default_range(gather: Gather) -> tuple[float, float]:
    speeds, best, weights, moveout = _coarse_scan(gather)
    # An event with little moveout says little about its velocity.
    resolved = np.clip(moveout / 4, 0, 1) ** 2
    votes = np.bincount(best, weights * resolved, len(speeds))
    if votes.any():
        low, high = speeds[np.searchsorted(np.cumsum(votes) / votes.sum(), (0.02, 0.95))]
        low, high = 0.8 * low, min(max(1.4 * high, 2.6 * low), 12 * low)
    else:
        # With nothing coherent to go by: what crosses the spread within the record, or in an
        # eighth of it. That holds for radar and for a hammer line as for a streamer.
        crossing = gather.offsets[-1] / max(gather.times[-1], 8 * gather.dt)
        low, high = crossing, 8 * crossing
    step = 10.0 ** (math.floor(math.log10(low)) - 1)
    return math.floor(low / step) * step, math.ceil(high / step) * step
