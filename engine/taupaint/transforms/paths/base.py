"""What every family of paths declares."""

import math
from typing import Annotated, ClassVar, Self

import numpy as np

from taupaint import limits
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, Geometry
from taupaint.memory import cached
from taupaint.settings import Control, Settings
from taupaint.spectrum import Bandwidth, round_figures
from taupaint.transforms.base import Band, Operator
from taupaint.transforms.dense import CurveOperator
from taupaint.transforms.paths.axes import Axis, moveout_axis
from taupaint.transforms.paths.sampling import count_for, moveout_range, spacing, unaliased_moveout
from taupaint.transforms.paths.search import Events, find_events, trial_slopes
from taupaint.transforms.separable import SeparableOperator
from taupaint.transforms.traced import TracedOperator

__all__ = ["Axis", "Path", "RadonPath", "SeparablePath", "count_for", "spacing", "straight_line"]

# Events are looked for out to this many record lengths of moveout.
_SEARCHED_RECORDS = 3
# The periods of moveout, either way across its aperture, that an aligned section's panel spans.
_ALIGNED_PERIODS = 5


class RadonPath(Settings, frozen=True, tag_field="type"):
    """A family of curves `t(tau, p, x)`, for `count` even values of p from `p_min` to `p_max`.

    A new family needs only `times`, or only `moveout` if it derives from `SeparablePath`, which is
    far faster. Every other method has a default that follows from that one. Other code asks a
    family what it can do through these class attributes, and never asks which family it is.

    Attributes:
        label: The name shown in the window.
        time_invariant: Whether the curves keep their shape at every tau, so that each frequency
            can be solved alone.
        fits_raw_reflections: Whether p is a stacking slowness, so that the gather should have had
            no NMO and velocities can be picked on the panel.
        fits_residual_moveout: Whether p measures the moveout that NMO leaves, so that the range
            should be widened to hold multiples when NMO is switched on.
        preview_curves: Whether the window keeps a few curves on the gather, as their shape is
            not one that users know.
        least_p: The least p that means anything.

    Args:
        p_min: The first p, in the family's own unit, such as seconds per offset unit.
        p_max: The last p.
        count: How many values span the range.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> class Diving(tp.RadonPath, frozen=True, tag="diving"):
        ...     label = "Diving waves"
        ...
        ...     def times(self, tau, p, offsets):
        ...         return tau + 2 * np.arcsinh(p * offsets / 2)
        >>> Diving(1e-4, 8e-4, 50).times(0.0, 5e-4, np.array([2000.0])).round(3).tolist()
        [0.962]
    """

    label: ClassVar[str]
    time_invariant: ClassVar[bool] = False
    fits_raw_reflections: ClassVar[bool] = False
    fits_residual_moveout: ClassVar[bool] = False
    preview_curves: ClassVar[bool] = False
    least_p: ClassVar[float] = -math.inf

    p_min: Annotated[float, Control("From", "The left edge of the panel.", "p")]
    p_max: Annotated[float, Control("To", "The right edge of the panel.", "p")]
    count: Annotated[
        int,
        Control(
            "Values",
            "How many paths span the range; too few alias the panel.",
            low=1,
            high=limits.PATH_COUNT,
        ),
    ]

    def check(self) -> None:
        if self.p_min > self.p_max or (self.p_min == self.p_max and self.count > 1):
            raise TaupaintError(
                "The range of p is empty: its start (p_min) must lie below its end (p_max)."
            )

    @property
    def p(self) -> Floats:
        """The `count` values of p."""
        return np.linspace(self.p_min, self.p_max, self.count)

    def times(self, tau: Floats | float, p: float, offsets: Floats) -> Floats:
        """The arrival times of the path `(tau, p)` in seconds; `tau` broadcasts with `offsets`."""
        raise NotImplementedError

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        """A range and sampling of p that suit the gather's geometry and hold its clear events.

        Args:
            gather: The gather, in any units.
            spectrum: Its band, from `taupaint.spectrum.bandwidth(gather)`.
        """
        shape, duration = cls(0.0, 1.0, 2), gather.dt * gather.samples.shape[1]
        most = round_figures(shape.p_for(0.3 * duration, gather.geometry))
        count = count_for(0.6 * duration, spectrum)
        return cls(max(-most, cls.least_p), most, count).holding_events(gather, spectrum)

    @classmethod
    def suggest_aligned(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        """`suggest` for a section aligned on one phase, whose neighbours slope a little."""
        return cls.suggest(gather, spectrum)

    def about(self, offset: float) -> Self:
        """The same curves with tau as their time at `offset`, if the family can say that."""
        return self

    def axes(self, far: float, unit: str) -> tuple[Axis, ...]:
        """Ways to label p, with moveout quoted at offset `far`. The first is not reciprocal."""
        return (Axis("p", "", 1.0),)

    def fit(self, offsets: Floats, times: Floats) -> tuple[Floats, Floats]:
        """`(tau, p)` of the paths nearest to the events `times[..., offset]`, in seconds."""
        from scipy.optimize import least_squares

        span = (self.p_max - self.p_min) or abs(self.p_min) or 1.0
        shares, fitted = np.linspace(0, 1, 33), np.empty((*times.shape[:-1], 2))
        for index in np.ndindex(times.shape[:-1]):
            event = times[index]
            scale = float(np.abs(event).max()) or 1.0

            def left(guess: Floats, event: Floats = event, scale: float = scale) -> Floats:
                p = max(self.p_min + span * guess[1], self.least_p)
                return (self.times(scale * guess[0], p, offsets) - event) / scale

            near = event[np.abs(offsets).argmin()] / scale
            start = min(
                ([near, share] for share in shares), key=lambda at: left(np.array(at)).var()
            )
            fitted[index] = least_squares(left, start).x * (scale, span) + (0, self.p_min)
        return fitted[..., 0], np.maximum(fitted[..., 1], self.least_p)

    def leverage(self, geometry: Geometry) -> float:
        """The most that an arrival moves, in seconds, for a unit change of p."""
        span = (self.p_max - self.p_min) or 1e-6 * (abs(self.p_min) or 1.0)
        taus = np.linspace(max(geometry.t0, 0), geometry.times[-1], 9)[:, None]
        slopes = np.linspace(self.p_min, self.p_min + span, 17).tolist()
        arrivals = [self.times(taus, p, geometry.offsets) for p in slopes]
        return float(np.nanmax(np.abs(np.diff(arrivals, axis=0))) * 16 / span)

    def amplitude_axis(self, offsets: Floats) -> Floats:
        """The function of offset in which the high-order transform's amplitudes are polynomials."""
        return offsets**2

    def operator(self, geometry: Geometry, band: Band | None) -> Operator:
        """The operator for these paths. Calls for one geometry share their work."""
        return _traced(self, geometry, band)

    def p_for(self, moveout: float, geometry: Geometry) -> float:
        """The p above zero whose path from mid-record spans `moveout` seconds across the spread."""
        middle = float(geometry.times.mean())
        low, high = -60.0, 60.0
        for _ in range(40):
            power = (low + high) / 2
            spans = np.ptp(self.times(middle, 10**power, geometry.offsets)) > moveout
            low, high = (low, power) if spans else (power, high)
        return float(10**low)

    def events(
        self, gather: Gather, spectrum: Bandwidth, low: float = -math.inf, high: float = math.inf
    ) -> Events:
        """The gather's clear events with p from `low` to `high`, whatever this path's own range."""
        geometry = gather.geometry
        duration = gather.dt * geometry.length
        if not np.ptp(geometry.offsets):
            return Events((), ())
        most = self.p_for(_SEARCHED_RECORDS * duration, geometry)
        low, high = max(low, -most, self.least_p), min(high, most)
        slopes = trial_slopes(
            low, high, most / (2 * _SEARCHED_RECORDS * duration * spectrum.dominant)
        )

        def from_first_arrival(tau: Floats, p: float, offsets: Floats) -> Floats:
            # Tau itself may lie far outside the record, as in a section of distant stations.
            delays = self.times(0.0, p, offsets)
            return np.asarray(tau + (delays - delays.min()))

        return find_events(
            gather, spectrum, from_first_arrival if self.time_invariant else self.times, slopes
        )

    def holding_events(
        self, gather: Gather, spectrum: Bandwidth, low: float = -math.inf, high: float = math.inf
    ) -> Self:
        """This path, widened as far as `low` and `high` to hold the gather's clear events."""
        if low >= self.p_min and high <= self.p_max:
            return self
        events = self.events(gather, spectrum, low, high)
        width = self.p_max - self.p_min
        first, last = self.p_min, self.p_max
        margin = 0.15 * float(np.ptp([first, last, *events.p]))
        if events.below(first + 0.03 * width):
            first = min(max(round_figures(min(events.p) - margin), low, self.least_p), first)
        if events.above(last - 0.03 * width):
            last = max(min(round_figures(max(events.p) + margin), high), last)
        count = 10 * math.ceil((self.count - 1) * (last - first) / width / 10) + 1
        if (first, last) == (self.p_min, self.p_max):
            return self
        return self.replace(p_min=first, p_max=last, count=min(count, limits.PATH_COUNT))


Path = RadonPath  # Its released name.


class SeparablePath(RadonPath, frozen=True):
    """Paths `t = tau + p g(x)`. A subclass gives `g` as `moveout` and gets the fast operator.

    Args:
        p_min: The first p, in seconds per unit of `g`.
        p_max: The last p.
        count: How many values span the range.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> class Cubic(tp.SeparablePath, frozen=True, tag="cubic"):
        ...     label = "Cubic"
        ...
        ...     def moveout(self, offsets):
        ...         return np.abs(offsets) ** 3
        >>> Cubic(0, 1e-9, 50).times(1.0, 5e-10, np.array([1000.0])).tolist()
        [1.5]
    """

    time_invariant: ClassVar[bool] = True

    def moveout(self, offsets: Floats) -> Floats:
        """`g(x)`: the delay after tau, in seconds, for a p of one."""
        raise NotImplementedError

    def moveout_at(self, offset: float) -> float:
        """`g` at one offset."""
        return float(self.moveout(np.array([float(offset)]))[0])

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        return cls(0.0, 1.0, 2).for_residual_moveout(gather, spectrum)

    def for_residual_moveout(self, gather: Gather, spectrum: Bandwidth) -> Self:
        """These curves over `moveout_range`, and on to the aliasing limit if events lie there."""
        far = gather.geometry.far or 1.0
        at_far = self.moveout_at(far) or self.leverage(gather.geometry) or 1.0
        early, late, count = moveout_range(gather, spectrum)
        low, high = sorted((early / at_far, late / at_far))
        room = max(unaliased_moveout(gather, spectrum) - 1.5 * (late - early), 0.0) / abs(at_far)
        path = self.replace(p_min=low, p_max=high, count=count)
        return path.holding_events(gather, spectrum, low - room, high + room)

    def about_zero(self, gather: Gather, spectrum: Bandwidth, at: float = 1.0) -> Self:
        """These curves for a few periods of moveout either way, in round figures where `g = at`."""
        moveout = _ALIGNED_PERIODS / spectrum.dominant
        spread = float(np.ptp(self.moveout(gather.offsets))) or 1.0
        most = round_figures(moveout * at / spread, 1) / at
        return self.replace(
            p_min=-most, p_max=most, count=max(count_for(2 * moveout, spectrum), 121)
        )

    def axes(self, far: float, unit: str) -> tuple[Axis, ...]:
        moveout = abs(self.moveout_at(far) or self.moveout_at(0.0)) or 1.0
        return (moveout_axis(far, unit, moveout, self.p_max - self.p_min),)

    def times(self, tau: Floats | float, p: float, offsets: Floats) -> Floats:
        return tau + p * self.moveout(offsets)

    def fit(self, offsets: Floats, times: Floats) -> tuple[Floats, Floats]:
        return straight_line(self.moveout(offsets), times)

    def leverage(self, geometry: Geometry) -> float:
        return float(np.abs(self.moveout(geometry.offsets)).max())

    def amplitude_axis(self, offsets: Floats) -> Floats:
        return self.moveout(offsets)

    def operator(self, geometry: Geometry, band: Band | None) -> Operator:
        return _separable(self, geometry, band)


@cached(2)
def _traced(path: RadonPath, geometry: Geometry, band: Band | None) -> Operator:
    if path.time_invariant:
        delays = np.array([path.times(0.0, p, geometry.offsets) for p in path.p.tolist()]).T
        return CurveOperator(geometry, path.p, delays, np.ones_like(delays), band)
    return TracedOperator(geometry, path.p, path.times, band)


@cached(8)
def _separable(path: SeparablePath, geometry: Geometry, band: Band | None) -> Operator:
    return SeparableOperator(geometry, path.p, path.moveout(geometry.offsets), band)


def straight_line(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Intercepts and slopes of the least-squares lines through `y[..., x]`."""
    centred = x - x.mean()
    slope = (y @ centred) / (float(centred @ centred) or 1.0)
    return y.mean(axis=-1) - slope * x.mean(), slope
