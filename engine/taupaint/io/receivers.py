"""Knowing receiver functions, and where each program that makes them keeps the ray parameter."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from taupaint import units
from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.io.dataset import Dataset
from taupaint.io.options import ReadOptions
from taupaint.io.section import SectionDataset

# One s/deg in each unit.
RAY_UNITS = {"s/km": 1e3 / units.METRES["deg"], "s/deg": 1.0}
# The ray parameter of direct P from a shallow source, in s/deg, against degrees.
_P_RAYS = ((25, 30, 45, 60, 75, 90, 100), (9.1, 8.85, 7.96, 6.87, 5.78, 4.65, 4.44))
_LABEL = re.compile(r"(?i)ray|slow")
_HINT = re.compile(r"(?i)^(rf|rftn|[ps]?rf[rqt]?|it[rt]|eq[rt])$|decon|gwidth|gauss")
# P lies within this many seconds of its marker, and at most so many after the start.
_NEAR, _LEAD = 1.0, 60.0


def is_receiver_function(gather: Gather) -> bool:
    """Whether a section goes by ray parameter, or has the pulse of direct P at time zero."""
    if gather.unit not in (*RAY_UNITS, "deg") or not -_LEAD <= gather.t0 < 0 < gather.times[-1]:
        return False
    return gather.unit in RAY_UNITS or _is_pulse(gather.live_samples.mean(axis=0), gather.times)


def ready_options(data: Dataset) -> ReadOptions:
    """The options with which the window opens `data` when it has no recipe for it.

    SAC receiver functions are aligned on P and placed by their ray parameter, unless the data was
    opened with another choice. For any other data, these are its own options.

    Args:
        data: From `tp.open`.

    Example:
        >>> data = tp.io.open_with("Z16A", tp.io.ready_options(tp.open("Z16A")))
    """
    if not (isinstance(data, SectionDataset) and data.format == "SAC"):
        return data.options
    records, options = data.records, data.options
    headers = [each.headers for each in records]
    marker = "a" if all("a" in each for each in headers) else "reference"
    starts = [each.get("b", 0.0) - (each["a"] if marker == "a" else 0.0) for each in headers]
    if not all(-_LEAD <= start < 0 for start in starts):
        return options
    texts = (str(headers[0].get(name, "")) for name in ("kuser0", "kuser1", "kuser2", "kcmpnm"))
    pulses = (
        _is_pulse(each.samples, start + each.dt * np.arange(len(each.samples)))
        for each, start in zip(records, starts, strict=True)
    )
    if not (any(map(_HINT.search, texts)) or 2 * sum(pulses) > len(records)):
        return options
    if options.align is None and options.t0 is None:
        options = options.replace(align=marker)
    if options.offsets is None and options.unit is None and (found := _ray_parameter(headers)):
        options = options.replace(offsets=found[0], unit=found[1])
    return options


def _is_pulse(trace: Floats, times: Floats) -> bool:
    """Unlike a seismogram's P, that of a receiver function does not swing the other way."""
    near = trace[np.abs(times) <= 2 * _NEAR]
    return bool(
        len(near) > 8 and abs(times[trace.argmax()]) <= _NEAR and near.min() > -0.4 * near.max()
    )


def _ray_parameter(headers: Sequence[dict[str, Any]]) -> tuple[str, str] | None:
    """The user header, and its unit, that is labelled so or that varies as P's does with gcarc."""
    degrees = np.array([each.get("gcarc", np.nan) for each in headers], float)
    expected = np.interp(degrees, *_P_RAYS)
    best = None
    for name in (f"user{number}" for number in range(10)):
        values = np.array([each.get(name, np.nan) for each in headers], float)
        if not (values.min() > 0 and np.ptp(values) > 0):
            continue
        unit = "s/km" if values.max() < 1 else "s/deg"
        if _LABEL.search(str(headers[0].get(f"k{name}", ""))) and values.max() < 50:
            return name, unit
        # A deep source lowers it by a few per cent.
        if np.quantile(np.abs(values / RAY_UNITS[unit] / expected - 1), 0.9) < 0.1:
            best = best or (name, unit)
    return best
