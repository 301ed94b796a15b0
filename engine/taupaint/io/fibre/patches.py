"""The axes of a DASCore patch, in TauPaint's terms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from taupaint import units
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError


def across(dimensions: Sequence[str], name: str) -> str:
    """The dimension that is not time, which is mostly called distance."""
    if len(dimensions) != 2 or "time" not in dimensions:
        raise TaupaintError(
            f"{name} has the dimensions {', '.join(dimensions) or 'of nothing'}, and a gather "
            "needs time and one other. Reduce it with DASCore first."
        )
    return next(str(each) for each in dimensions if each != "time")


def in_seconds(spans: Any) -> Floats:
    """DASCore keeps spans of time as NumPy's own type, or as numbers of seconds."""
    spans = np.asarray(spans)
    return np.asarray(spans / np.timedelta64(1, "s") if spans.dtype.kind == "m" else spans, float)


def interval(times: NDArray[Any], name: str) -> float:
    """The step of evenly spaced times, in seconds."""
    elapsed = in_seconds(times - times[0])
    step = float(elapsed[-1]) / max(len(times) - 1, 1)
    if not step > 0 or np.abs(elapsed - step * np.arange(len(times))).max() > step / 4:
        raise TaupaintError(
            f"The times of {name} do not rise evenly through two or more samples. "
            "Resample or split it with DASCore first."
        )
    return float(f"{step:.12g}")


def offset_unit(quantity: Any) -> str | None:
    """Our symbol for the unit of a coordinate, which DASCore keeps as a Pint quantity."""
    if quantity is None:
        return None
    symbol = f"{quantity.units:~C}"
    return (units.symbol(symbol) or symbol) if quantity.magnitude == 1 else f"{quantity:~C}"
