"""Hyperbolas: reflections in gathers that have had no NMO."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np

from taupaint import papers, units
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, Geometry
from taupaint.settings import Control
from taupaint.spectrum import Bandwidth, round_figures
from taupaint.transforms.base import Band, Operator
from taupaint.transforms.butterfly.sizing import LEAST_ORDER, MOST_ORDER
from taupaint.transforms.hyperbolic.choice import shared_operator
from taupaint.transforms.hyperbolic.layout import Hyperbola
from taupaint.transforms.hyperbolic.options import Request
from taupaint.transforms.paths.axes import Axis, slowness_axes
from taupaint.transforms.paths.base import RadonPath, straight_line
from taupaint.transforms.paths.sampling import count_for

_LEAST_TOLERANCE = 1e-5
_VELOCITIES = (1300.0, 6000.0)  # In m/s: from below water to above the fastest stacking velocity.
_FIT_STEPS = 20


def _order(axis: str) -> Control:
    tip = f"The butterfly's Chebyshev points a box along {axis}; if unset, the tolerance decides."
    return Control(f"q, {axis}", tip, low=LEAST_ORDER, high=MOST_ORDER, rare=True)


class Hyperbolic(RadonPath, frozen=True, tag="hyperbolic"):
    """Hyperbolas, `t^2 = tau^2 + p^2 x^2`: reflections in a gather that has had no NMO.

    With a `shift` S and an `apex`, `t = tau (1 - 1/S) + sqrt((tau/S)^2 + p^2 (x - apex)^2 / S)`.

    Args:
        p_min: The least p, in seconds per offset unit: one over the fastest velocity.
        p_max: The greatest p.
        count: How many even values of p span that range.
        method: How the sum is computed: "auto", "butterfly", "stretch", "scan" or "exact".
        tolerance: The relative RMS error allowed in the band-limited sum, whatever the method.
        shift: S, which is 1 for plain hyperbolas and more for a layered earth's far offsets.
        apex: The offset at which every path is earliest, in the gather's unit.
        boxes: The butterfly's N, a power of two. Setting it, a q or `splits` makes "auto" mean the
            butterfly; with N and all four q set, the tolerance no longer binds it.
        q_frequency: The butterfly's Chebyshev points in a box along frequency.
        q_offset: The same along offset.
        q_tau: The same along tau.
        q_slowness: The same along p.
        splits: How many butterflies share the band.
        memory: The most that the transform's plan may take, in megabytes.

    Example:
        >>> import taupaint as tp
        >>> path = tp.Hyperbolic(1 / 6000, 1 / 1300, 201)  # For offsets in metres.
        >>> round(float(path.times(0.8, 1 / 2000, 1200.0)), 3)
        1.0
    """

    label: ClassVar[str] = "Hyperbolic"
    fits_raw_reflections: ClassVar[bool] = True
    least_p: ClassVar[float] = 0.0

    method: Annotated[
        Literal["auto", "butterfly", "stretch", "scan", "exact"],
        Control(
            "Method",
            "How the sum is computed; all give the same result to within the tolerance.",
            words=("Fastest", "Butterfly", "Stretch to t²", "Scan", "Exact (slow)"),
        ),
    ] = "auto"
    tolerance: Annotated[
        float,
        Control(
            "Tolerance",
            "The relative error allowed in the transform; less costs more time.",
            low=_LEAST_TOLERANCE,
            high=0.5,
            log=True,
        ),
    ] = 1e-2
    shift: Annotated[
        float,
        Control(
            "Shift",
            "1 gives plain hyperbolas; more follows the far offsets of a layered earth.",
            low=1,
            high=100,
            rare=True,
        ),
    ] = 1.0
    apex: Annotated[
        float, Control("Apex", "The offset at which every path is earliest.", "{x}", rare=True)
    ] = 0.0
    boxes: Annotated[
        int | None,
        Control(
            "N",
            "The butterfly's boxes along each axis, a power of two; if unset, cost decides.",
            low=2,
            high=1024,
            log=True,
            rare=True,
        ),
    ] = None
    q_frequency: Annotated[int | None, _order("frequency")] = None
    q_offset: Annotated[int | None, _order("offset")] = None
    q_tau: Annotated[int | None, _order("tau")] = None
    q_slowness: Annotated[int | None, _order("slowness")] = None
    splits: Annotated[
        int | None,
        Control(
            "Sub-bands",
            "How many butterflies share the band; if unset, one, or as many as a set N needs.",
            low=1,
            high=16,
            rare=True,
        ),
    ] = None
    memory: Annotated[
        float,
        Control(
            "Memory",
            "The most that the transform's plan may take.",
            "MB",
            low=1,
            log=True,
            rare=True,
        ),
    ] = 1000.0

    @property
    def references(self) -> tuple[papers.Reference, ...]:
        butterfly = self.method in ("auto", "butterfly")
        return papers.THORSON_1985, *[papers.HU_2013] * butterfly

    def check(self) -> None:
        super().check()
        if self.p_min < 0:
            raise TaupaintError(
                "A hyperbola's slowness cannot be negative, as p and -p give the same path. "
                "Start the range (p_min) at zero or above."
            )
        if self.method == "stretch" and self.shift != 1:
            raise TaupaintError(
                "Stretching to t² straightens only plain hyperbolas. Set the shift to 1, or "
                "choose another method."
            )
        if self.boxes is not None and self.boxes & (self.boxes - 1):
            below = 1 << (self.boxes.bit_length() - 1)
            raise TaupaintError(
                f"The butterfly's N (boxes) must be a power of two, not {self.boxes}. "
                f"Use {below} or {2 * below}."
            )

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        far = gather.geometry.far or 1.0
        low, high = _usual_range(gather)
        events = cls(low, high, 2).events(gather, spectrum)
        faster, slower = events.below(1.05 * low), events.above(0.95 * high)
        if faster:
            low = round_figures(0.6 * min(events.p))
        # If all are faster, the rest of the usual range is not worth its cost. But flat events,
        # as after NMO, give no scale for another.
        if slower or 0 < faster == events.above(0.0) == len(events.p):
            high = round_figures(1.3 * max(events.p))
        return cls(low, high, count_for((high - low) * far, spectrum))

    def axes(self, far: float, unit: str) -> tuple[Axis, ...]:
        return slowness_axes(unit, self.p_max)

    def amplitude_axis(self, offsets: Floats) -> Floats:
        return (offsets - self.apex) ** 2

    def times(self, tau: Floats | float, p: float, offsets: Floats) -> Floats:
        return Hyperbola(self.shift)(tau, p, offsets - self.apex)

    def fit(self, offsets: Floats, times: Floats) -> tuple[Floats, Floats]:
        if self._reshaped:
            return super().fit(offsets, times)
        squares, lean = np.square(offsets - self.apex) / self.shift, 1 - 1 / self.shift
        tau = times.min(axis=-1)
        for _ in range(_FIT_STEPS if lean else 1):
            intercept, slope = straight_line(squares, np.square(times - lean * tau[..., None]))
            tau = lean * tau + np.sqrt(np.maximum(intercept, 0.0))
        return tau, np.sqrt(np.maximum(slope, 0.0))

    def leverage(self, geometry: Geometry) -> float:
        if self._reshaped:
            return super().leverage(geometry)
        return float(np.abs(geometry.offsets - self.apex).max() / np.sqrt(self.shift))

    def operator(self, geometry: Geometry, band: Band | None) -> Operator:
        if self._reshaped:
            return super().operator(geometry, band)
        return shared_operator(self.request, geometry, band)

    @property
    def _reshaped(self) -> bool:
        """Whether a subclass has curves of its own, which the hyperbolas' methods cannot sum."""
        return type(self).times is not Hyperbolic.times

    @property
    def request(self) -> Request:
        """These settings, as the operators take them."""
        return Request(
            (self.p_min, self.p_max, self.count),
            Hyperbola(self.shift),
            self.apex,
            self.method,
            self.tolerance,
            self.memory * 1e6,
            self.boxes,
            (self.q_frequency, self.q_offset, self.q_tau, self.q_slowness),
            self.splits,
        )


def _usual_range(gather: Gather) -> tuple[float, float]:
    """The slownesses of rock if this geometry could record them, or else all that it could."""
    far = gather.geometry.far or 1.0
    end = max(float(gather.times[-1]), gather.dt * gather.samples.shape[1])
    metres = units.METRES[gather.unit] if gather.unit in ("m", "km", "ft") else np.inf
    high, low = (metres / velocity for velocity in _VELOCITIES)
    if low > 2 * end / far:
        high, low = end / far, 0.0
    # A small spread over soft ground holds slower events; a long one cannot record slow ones.
    high = round_figures(float(np.clip(high, 0.1 * end / far, 2 * end / far)))
    return round_figures(min(low, high / 4)), high
