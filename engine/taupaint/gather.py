"""A gather: traces on one time grid, each at its own offset."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from taupaint import limits
from taupaint.arrays import Flags, Floats
from taupaint.errors import TaupaintError


@dataclass(frozen=True)
class Geometry:
    """Where a gather's samples lie. Hashable, so that plans can be shared between gathers."""

    positions: tuple[float, ...]
    length: int
    dt: float
    t0: float

    @cached_property
    def offsets(self) -> Floats:
        return np.array(self.positions, dtype=np.float64)

    @cached_property
    def times(self) -> Floats:
        return self.t0 + self.dt * np.arange(self.length, dtype=np.float64)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.positions), self.length

    @property
    def far(self) -> float:
        """The largest absolute offset."""
        return float(np.abs(self.offsets).max())


class Gather:
    """Traces on one time grid, each at its own offset.

    Treat a gather as a value: use `replace`, and do not write into its arrays. A notebook shows
    it as a picture, and `taupaint_app.edit(gather)` opens the window on it.

    Args:
        samples: `[trace, time]`. They are kept as float32 unless they are given as float64.
        dt: The sample interval, in seconds.
        offsets: One for each trace, in `unit`. They may be signed, unsorted or repeated.
        t0: The time of the first sample, in seconds.
        weights: How much each trace counts in a fit; 1 unless given. Traces of weight zero take
            no part in any transform, and a trace that holds NaN or infinity gets weight zero.
        unit: Of the offsets: "m", "ft", "km", "deg", or a ray parameter's "s/km" or "s/deg".
        key: The gather's number in its file, such as its CDP.
        vertical: The unit of `dt` and `t0` where the axis is not time: "m", "ft", "km" or "Hz".
        cdp: The CDP of the middle trace, where the key counts something else, such as shots.

    Example:
        >>> gather = tp.Gather(np.zeros((60, 1000)), dt=0.004, offsets=100 + 50 * np.arange(60))
    """

    def __init__(
        self,
        samples: ArrayLike,
        dt: float,
        offsets: ArrayLike,
        t0: float = 0.0,
        weights: ArrayLike | None = None,
        *,
        unit: str = "m",
        key: float | None = None,
        vertical: str = "s",
        cdp: float | None = None,
    ) -> None:
        self.samples = _samples(samples)
        self.dt = _seconds("dt", dt)
        self.t0 = _seconds("t0", t0)
        if self.dt <= 0:
            raise TaupaintError(f"The sample interval dt must be above zero, not {dt}.")
        count = len(self.samples)
        self.offsets = _per_trace("offsets", offsets, count)
        self.weights = np.ones(count) if weights is None else _per_trace("weights", weights, count)
        if (self.weights < 0).any():
            raise TaupaintError("Trace weights cannot be negative. Use 0 to leave a trace out.")
        self.weights[~np.isfinite(self.samples).all(axis=1)] = 0.0
        self.unit = unit
        self.key = key
        self.vertical = vertical
        self.cdp = cdp

    def __repr__(self) -> str:
        traces, length = self.samples.shape
        return (
            f"Gather({traces} traces x {length} samples at {self.dt:g} {self.vertical}, "
            f"offsets {self.offsets.min():g} to {self.offsets.max():g} {self.unit})"
        )

    @cached_property
    def geometry(self) -> Geometry:
        return Geometry(tuple(self.offsets.tolist()), self.samples.shape[1], self.dt, self.t0)

    @property
    def times(self) -> Floats:
        return self.geometry.times

    @property
    def live(self) -> Flags:
        """Which traces take part in transforms."""
        return self.weights > 0

    @property
    def live_samples(self) -> Floats:
        """The samples with traces of weight zero set to zero, so always finite."""
        live = self.live
        return self.samples if live.all() else np.where(live[:, None], self.samples, 0)

    def replace(self, **changes: Any) -> "Gather":
        """A gather like this one but for the given constructor arguments."""
        names = ("samples", "dt", "offsets", "t0", "weights", "unit", "key", "vertical", "cdp")
        return Gather(**{**{name: getattr(self, name) for name in names}, **changes})

    def with_live(self, samples: Floats) -> "Gather":
        """A gather with these samples on its live traces. Dead traces stay as they are."""
        live = self.live[:, None]
        return self.replace(
            samples=samples if live.all() else np.where(live, samples, self.samples)
        )

    def select(self, traces: ArrayLike) -> "Gather":
        """The gather of some traces, given as indices or flags."""
        rows = np.asarray(traces)
        return self.replace(
            samples=self.samples[rows], offsets=self.offsets[rows], weights=self.weights[rows]
        )


def require_gather(what: str, given: object) -> None:
    """Refuse a whole file, or a bare array, where `what` needs one gather."""
    if not isinstance(given, Gather):
        raise TaupaintError(
            f"{what} applies to one Gather, not to a value of type {type(given).__name__}. Take "
            "one from a file with data[0], or make one with Gather(samples, dt, offsets)."
        )


def real_array(name: str, values: ArrayLike) -> np.ndarray[Any, Any]:
    """`values` as an array of real numbers, or a refusal that calls them `name`."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise TaupaintError(f"The {name} must form a rectangular array.") from None
    if array.dtype.kind not in "fiub":
        raise TaupaintError(f"The {name} must be real numbers, not {array.dtype}.")
    return array


def _samples(samples: ArrayLike) -> Floats:
    array = real_array("samples", samples)
    if array.ndim != 2 or array.size == 0:
        raise TaupaintError(
            "The samples must be an array [trace, time] with at least one of each, "
            f"not of shape {array.shape}."
        )
    traces, length = array.shape
    limits.require_size("The gather", traces, length, limits.GATHER_SAMPLES, "Split it.")
    double = array.dtype.kind == "f" and array.dtype.itemsize >= 8
    return np.ascontiguousarray(array, dtype=np.float64 if double else np.float32)


def _seconds(name: str, value: float) -> float:
    try:
        if math.isfinite(value):
            return float(value)
    except TypeError:
        pass
    raise TaupaintError(f"{name} must be a finite number of seconds, not {value!r}.")


def _per_trace(name: str, values: ArrayLike, count: int) -> Floats:
    array = real_array(name, values).astype(np.float64)
    if array.shape != (count,):
        raise TaupaintError(
            f"There are {count} traces but the {name} have shape {array.shape}. "
            "Give one for each row of samples[trace, time]."
        )
    if not np.isfinite(array).all():
        trace = int(np.argmin(np.isfinite(array)))
        raise TaupaintError(f"The {name} must be finite, but trace {trace + 1} has {array[trace]}.")
    return array
