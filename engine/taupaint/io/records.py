"""Separate records, each with its own start, length and rate, and one grid of times for them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from taupaint import limits
from taupaint.arrays import Floats
from taupaint.wording import counted, seconds

# A record this close to the grid, in samples, is put on it as it is. SAC times have 7 digits.
_ON_GRID = 0.02


@dataclass(frozen=True)
class Record:
    """One trace. `names` are those by which a table of distances may know it, the fullest first.

    Records that differ in `event` or `quantity` are kept apart. One not `live` gets weight zero.
    """

    samples: Floats
    dt: float
    start: float
    channel: str
    names: tuple[str, ...]
    headers: dict[str, Any]
    live: bool = True
    event: str = ""
    quantity: str = ""

    @property
    def end(self) -> float:
        return self.start + (len(self.samples) - 1) * self.dt

    def place(self, dt: float, t0: float) -> slice | None:
        """Its samples' place on a grid, or None if they fall between the grid's."""
        first = round((self.start - t0) / dt)
        last = first + len(self.samples) - 1
        misses = abs((self.start - t0) / dt - first), abs((self.end - t0) / dt - last)
        return slice(first, last + 1) if max(misses) <= _ON_GRID else None


def on_one_grid(records: list[Record], notes: list[str]) -> tuple[Floats, float, float]:
    """The finest interval and the whole span, so that nothing is aliased or cut off."""
    dt = min(record.dt for record in records)
    starts, ends = sorted(each.start for each in records), [each.end for each in records]
    anchor = starts[(len(starts) - 1) // 2]
    t0 = anchor - dt * math.ceil((anchor - starts[0]) / dt - _ON_GRID)
    span = (max(ends) - t0) / dt + 1
    way_out = "Its records may lie far apart in time: align them on a marker or their start."
    limits.require_size("The section", len(records), span, limits.GATHER_SAMPLES, way_out)
    samples = np.zeros((len(records), int(span + 2 * _ON_GRID)), np.float32)
    times, moved = t0 + dt * np.arange(samples.shape[1]), 0
    biased = False
    for trace, record in zip(samples, records, strict=True):
        place = record.place(dt, t0)
        with np.errstate(over="ignore", invalid="ignore"):
            if place is None:
                trace[:] = interpolated(record.samples, (times - record.start) / record.dt)
                moved += 1
                place = slice(*np.searchsorted(times, _with_margin(record)))
            else:
                trace[place] = record.samples
            if is_biased(record.samples):
                trace[: place.start] = level(record.samples)
                trace[place.stop :] = level(record.samples[::-1])
                biased = True
    coarsest = max(record.dt for record in records)
    if coarsest > dt * (1 + 1e-6):
        notes.append(
            f"Sample intervals differ, from {seconds(dt)} to {seconds(coarsest)}. "
            f"Interpolated {counted(moved, 'trace')} to {seconds(dt)}."
        )
    elif moved:
        notes.append(f"Interpolated {counted(moved, 'trace')} that fell between samples.")
    if max(starts[-1] - starts[0], max(ends) - min(ends)) > coarsest / 2:
        notes.append(
            "The traces differ in start or length. Padded them with "
            f"{'their own levels' if biased else 'zeros'} to {times[0]:g} to {times[-1]:g} s."
        )
    return samples, dt, t0


def _with_margin(record: Record) -> tuple[float, float]:
    return record.start - _ON_GRID * record.dt / 2, record.end + _ON_GRID * record.dt / 2


def is_biased(samples: Floats) -> bool:
    """Whether a trace lies clearly off zero, as raw counts do, so that zeros would be a step."""
    values = samples[:: len(samples) // 20_000 + 1].astype(np.float64)
    middle = np.median(values)
    return bool(abs(middle) > np.median(np.abs(values - middle)) * (0.2 + 8 / len(values) ** 0.5))


def level(samples: Floats) -> float:
    """Where a trace lies at its start. Raw counts drift, so the whole trace cannot say."""
    return float(np.median(samples[: max(len(samples) // 10, 50)]))


def interpolated(samples: Floats, positions: Floats) -> Floats:
    """A quintic spline through `samples` at fractional `positions`; zero beyond the ends."""
    from scipy.ndimage import map_coordinates

    inside = (positions > -_ON_GRID) & (positions < len(samples) - 1 + _ON_GRID)
    values = np.zeros(len(positions))
    values[inside] = map_coordinates(
        samples.astype(np.float64), [positions[inside]], order=5, mode="mirror"
    )
    return values
