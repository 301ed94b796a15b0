"""Velocity tables on disk: Seismic Unix par files, and columns of CDP, time and velocity."""

import math
from pathlib import Path
from statistics import median
from typing import Literal

from taupaint.errors import TaupaintError
from taupaint.files import FileName, refusal, replacing
from taupaint.velocity.columns import read_columns
from taupaint.velocity.function import Velocity, VelocityField
from taupaint.velocity.par import is_par, par_text, read_par
from taupaint.velocity.text import Table, decode

TimeUnit = Literal["s", "ms"]
VelocityUnit = Literal["m/s", "ft/s", "km/s", "kft/s"]

_MOST_BYTES = 64_000_000
_TIME_UNITS = {"s": 1.0, "ms": 1000.0}
_VELOCITY_UNITS = {"m/s": 1.0, "ft/s": 1.0, "km/s": 1000.0, "kft/s": 1000.0}
# What TauPaint writes: it carries the unit of the offsets without knowing which that is.
_OWN_UNIT = "offset units/s"


class AmbiguousUnit(TaupaintError):
    """The table does not say. Read it again with the argument `keyword` set to one of `choices`."""

    def __init__(self, message: str, keyword: str = "", choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.keyword, self.choices = keyword, choices


def read_velocities(
    path: FileName, time_unit: TimeUnit | None = None, velocity_unit: VelocityUnit | None = None
) -> VelocityField:
    """The functions in a par file or a column table; `.notes` lists what was assumed.

    The units override the header and any guess. Times become seconds, and km/s and kft/s are
    multiplied by 1000. Feet and metres are never converted into each other.
    """
    for unit, known in ((time_unit, _TIME_UNITS), (velocity_unit, _VELOCITY_UNITS)):
        if unit is not None and unit not in known:
            raise TaupaintError(f"There is no unit {unit!r} here. Choose from {', '.join(known)}.")
    try:
        if Path(path).exists() and not (Path(path).is_file() or Path(path).is_dir()):
            raise TaupaintError(f"Cannot read {path}: it is not a file. Name a file.")
        with Path(path).open("rb") as stream:
            raw = stream.read(_MOST_BYTES + 1)
    except OSError as error:
        raise refusal("read", path, error) from error
    try:
        if len(raw) > _MOST_BYTES:
            raise TaupaintError("It is too large to be a velocity table. Choose another file.")
        lines, notes = decode(raw)
        table = read_par(lines) if is_par(lines) else read_columns(lines)
        table.notes[:0] = notes
        return _field(table, time_unit, velocity_unit)
    except TaupaintError as error:
        error.args = (f"{Path(path).name}: {error}",)
        raise


def write_velocities(path: FileName, field: VelocityField | Velocity) -> None:
    """Write a par file if the name ends in .par, and CSV if in .csv or .txt. No digit is lost."""
    field = VelocityField(((1, field),)) if isinstance(field, Velocity) else field
    suffix = Path(path).suffix.lower()
    if not field:
        raise TaupaintError("There are no velocities to write. Pick some first.")
    if suffix == ".par":
        text = par_text(field)
    elif suffix in (".csv", ".txt"):
        text = "cdp,time (s),velocity (offset units/s)\n" + "".join(
            f"{repr(cdp).removesuffix('.0')},{time!r},{value!r}\n"
            for cdp, function in field.functions
            for time, value in zip(function.times, function.values, strict=True)
        )
    else:
        raise TaupaintError(
            f"Cannot tell the format of {Path(path).name}. "
            "End its name in .par for Seismic Unix, or in .csv."
        )
    with replacing(path) as partial:
        partial.write_bytes(text.encode())


def _field(table: Table, time_unit: str | None, velocity_unit: str | None) -> VelocityField:
    if not table.picks:
        raise TaupaintError(
            "It holds no picks. A table needs rows of time and velocity, with or without a CDP "
            "before them, and a par file needs tnmo= and vnmo=."
        )
    functions: dict[float, dict[float, tuple[float, int]]] = {}
    for cdp, time, value, line in table.picks:
        if value <= 0:
            raise TaupaintError(
                f"On line {line}, the velocity {value:g} is not positive. Correct or remove it."
            )
        picks = functions.setdefault(cdp, {})
        if time in picks and picks[time][0] != value:
            raise TaupaintError(
                f"On line {line}, time {time:g} has velocity {value:g}, but line "
                f"{picks[time][1]} gives it {picks[time][0]:g}. Remove one of the two."
            )
        picks.setdefault(time, (value, line))
    if repeats := len(table.picks) - sum(map(len, functions.values())):
        table.notes.append(f"Dropped {repeats} repeated pick{'s' * (repeats > 1)}.")
    if any(list(picks) != sorted(picks) for picks in functions.values()):
        table.notes.append("Sorted the picks by time.")
    per_second = _TIME_UNITS[time_unit or _time_unit(table)]
    own = velocity_unit is None and table.velocity_unit == _OWN_UNIT
    scale = 1.0 if own else _VELOCITY_UNITS[velocity_unit or _velocity_unit(table)]
    field = VelocityField(
        tuple(
            (
                cdp,
                Velocity(
                    tuple(_scaled(time, 1 / per_second) for time in picks),
                    tuple(_scaled(value, scale) for value, _ in picks.values()),
                ),
            )
            for cdp, picks in functions.items()
        )
    )
    field.notes.extend(table.notes)
    return field


def _scaled(value: float, factor: float) -> float:
    """Rounded to the digits that a person can have typed, so that 1.48 km/s is exactly 1480."""
    return value if factor == 1 or not math.isfinite(value) else float(f"{value * factor:.15g}")


def _time_unit(table: Table) -> str:
    latest = max(abs(pick.time) for pick in table.picks)
    if table.time_unit == "s" or (table.time_unit is None and latest <= 20):
        return "s"
    if table.time_unit is None and latest < 100:
        raise AmbiguousUnit(
            f"The times reach {latest:g}, which could be seconds or milliseconds. Write the unit "
            'in the header, as in "time (ms)", or give time_unit="s" or "ms".',
            "time_unit",
            ("s", "ms"),
        )
    why = "as the header says" if table.time_unit else f"since they reach {latest:g}"
    table.notes.append(f"Read the times as milliseconds (ms), {why}.")
    return "ms"


def _velocity_unit(table: Table) -> str:
    values = [pick.value for pick in table.picks]
    unit = table.velocity_unit
    if unit and (max(values) <= 15) == (_VELOCITY_UNITS[unit] != 1):
        if _VELOCITY_UNITS[unit] != 1:
            table.notes.append(f"Read the velocities as {unit}, as the header says.")
        elif unit == "ft/s":
            table.notes.append("The velocities are in ft/s, so they suit offsets in feet.")
        return unit
    if not unit and max(values) <= 15:
        table.notes.append(f"Read the velocities as km/s, since they reach only {max(values):g}.")
        return "km/s"
    if unit or median(values) < 50 or min(values) <= 15:
        odd = min(table.picks, key=lambda pick: pick.value)
        raise AmbiguousUnit(
            f"The velocities run from {odd.value:g} (line {odd.line}) to {max(values):g}, which "
            "leaves their unit in doubt. Write the right one in the header, as in "
            '"velocity (m/s)", or give velocity_unit.',
            "velocity_unit",
            tuple(_VELOCITY_UNITS),
        )
    return "m/s"
