"""The vertical axis of an array or a table: its step, and what its name says that it measures."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from taupaint import units
from taupaint.io.loaded import LoadedDataset
from taupaint.tables.rows import named_unit, words

_NAMES = {
    "Time": ("t", "time", "times", "tau", "twt", "twtt", "traveltime", "zeit", "temps", "tiempo"),
    "Depth": ("z", "depth", "depths", "tvd", "tiefe", "profondeur"),
    "Frequency": ("f", "freq", "freqs", "frequency", "frequencies"),
}
_FILLERS = ("in", "axis", "two", "way", "travel", "vector", "vec")
_UNITS = {"Time": list(units.SECONDS), "Depth": list(units.METRES), "Frequency": list(units.HERTZ)}


@dataclass(frozen=True)
class Axis:
    """`unit` is None where the name does not give it."""

    name: str = "Time"
    unit: str | None = None

    def settle(
        self, data: LoadedDataset, given: str | None, source: str | None
    ) -> tuple[str, float]:
        """As `units.stored_unit`, with a note. `source` is what holds the values, if anything."""
        unit = given or self.unit or _UNITS[self.name][0]
        stored, scale = units.stored_unit(unit)
        how = "in" if given or self.unit else "taken to be in"
        spelt = {"s": "seconds", "ns": "nanoseconds (ns)"}.get(unit, unit)
        if stored != "s":
            name = units.Vertical.sampled(1, stored).name.lower()
            where = f", from {source}" if source else ""
            data.notes.append(f"The vertical axis is {name}, not time{where}. It is {how} {spelt}.")
        elif source or unit != "s":
            data.notes.append(f"The times are {f'{source}, ' if source else ''}{how} {spelt}.")
        return stored, scale


def named_axis(name: str) -> Axis | None:
    """The axis that a name such as "t", "depth_ft" or "Time (ns)" stands for, if it is one."""
    said = [word for word in words(name.lower()) if word not in _FILLERS]
    said = said if len(said) > 1 else [word for word in words(name) if word not in _FILLERS]
    for axis, names in _NAMES.items():
        unit = named_unit(name, _UNITS[axis])
        rest = [word for word in said if unit is None or units.symbol(word) != unit]
        if (rest and all(word in names for word in rest)) or (unit and not rest and axis == "Time"):
            return Axis(axis, unit)
    return None


def even_step(vector: NDArray[Any], within: float = 0.05) -> float | None:
    """The step of a vector that rises evenly, to `within` steps."""
    values = vector.astype(np.float64)
    if len(values) < 2 or not (np.abs(values) < 1e100).all():
        return None
    step = (values[-1] - values[0]) / (len(values) - 1)
    even = np.abs(values - values[0] - step * np.arange(len(values))).max() < step * within
    digits = 7 if vector.dtype.itemsize <= 4 else 12
    return float(f"{step:.{digits}g}") if even else None
