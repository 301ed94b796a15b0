"""Velocity tables on disk: Seismic Unix par files, and columns of CDP, time and velocity."""

import math
from pathlib import Path
from statistics import median
from typing import Literal, get_args

from taupaint import limits, units
from taupaint.errors import TaupaintError
from taupaint.files import FileName, refusal, replacing
from taupaint.tables.text import naming, read_lines
from taupaint.velocity.columns import columns_text, read_columns
from taupaint.velocity.function import METRES_OR_FEET, Velocity, VelocityField
from taupaint.velocity.par import is_par, par_text, read_par
from taupaint.velocity.picks import OWN_UNIT, Pick, Table

TimeUnit = Literal["s", "ms", "us", "ns"]
VelocityUnit = Literal["m/s", "ft/s", "km/s", "kft/s", "m/us", "m/ns", "cm/ns", "offset units/s"]

# No stacking velocity is slower than this in m/s or ft/s, or faster in km/s or kft/s.
_SMALL = 15
# Light, in m/ns.
_LIGHT = 0.3
# A little under water's velocity in kft/s.
_WATER = 4.5


class AmbiguousUnit(TaupaintError):
    """The table does not say. Read it again with the argument `keyword` set to one of `choices`."""

    def __init__(self, message: str, keyword: str = "", choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.keyword, self.choices = keyword, choices


def read_velocities(
    path: FileName, time_unit: TimeUnit | None = None, velocity_unit: VelocityUnit | None = None
) -> VelocityField:
    """Read a Seismic Unix par file, or a table of location, time and velocity.

    Args:
        path: The file. Its format comes from its content.
        time_unit: "s", "ms", "us" or "ns", over the header and any guess.
        velocity_unit: "m/s", "ft/s", "km/s", "kft/s", "m/us", "m/ns", "cm/ns" or
            "offset units/s", likewise.

    Returns:
        The functions, with times in seconds and velocities in m/s or ft/s. They know their unit,
        and are converted to that of the offsets where they are used. The field's `key` says what
        its locations count, and its `notes` list everything that was assumed or repaired.

    Raises:
        AmbiguousUnit: The table leaves a unit in doubt.
        TaupaintError: It cannot be read. The message names the line.

    Example:
        ```python
        field = tp.read_velocities("picks.csv")
        flat = tp.nmo(gather, field)
        ```
    """
    for unit, known in ((time_unit, get_args(TimeUnit)), (velocity_unit, get_args(VelocityUnit))):
        if unit is not None and unit not in known:
            raise TaupaintError(f"There is no unit {unit!r} here. Choose from {', '.join(known)}.")
    try:
        with naming(Path(path)):
            lines, notes = read_lines(Path(path), limits.TABLE_BYTES, "Choose another file.")
            table = read_par(lines) if is_par(lines) else read_columns(lines)
            table.notes[:0] = notes
            return _field(table, time_unit, velocity_unit)
    except OSError as error:
        raise refusal("read", path, error) from error


def write_velocities(path: FileName, field: VelocityField | Velocity) -> None:
    """Write velocities with their unit and key. No digit is lost.

    Args:
        path: A name that ends in .par for Seismic Unix, or in .csv or .txt for columns.
        field: The functions. A single one is written as CDP 1.

    Example:
        ```python
        tp.write_velocities("picks.par", tp.autopick(tp.semblance(gather)))
        ```
    """
    field = VelocityField(((1, field),)) if isinstance(field, Velocity) else field
    write = {".par": par_text, ".csv": columns_text, ".txt": columns_text}.get(
        Path(path).suffix.lower()
    )
    if not field:
        raise TaupaintError("There are no velocities to write. Pick some first.")
    if write is None:
        raise TaupaintError(
            f"Cannot tell the format of {Path(path).name}. "
            "End its name in .par for Seismic Unix, or in .csv."
        )
    own = {function.unit for _, function in field.functions}
    if own <= {None, METRES_OR_FEET}:
        text = write(field, OWN_UNIT if None in own else None)
    else:
        length = "ft" if own <= {None, METRES_OR_FEET, "ft"} else "m"
        text = write(field.for_offsets(length), f"{length}/s")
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
    time_unit = time_unit or _time_unit(table)
    scale, length = _conversion(table, velocity_unit, time_unit)
    field = VelocityField(
        tuple(
            (
                cdp,
                Velocity(
                    tuple(_scaled(time, units.SECONDS[time_unit]) for time in picks),
                    tuple(_scaled(value, scale) for value, _ in picks.values()),
                    length,
                ),
            )
            for cdp, picks in functions.items()
        ),
        table.key,
    )
    field.notes.extend(table.notes)
    if field.key not in (None, "cdp"):
        by = "inline and crossline" if field.key == "bin" else field.key
        field.notes.append(f"The velocities are located by {by}, not by CDP.")
    return field


def _scaled(value: float, factor: float) -> float:
    """Rounded to the digits that a person can have typed, so that 1.48 km/s is exactly 1480."""
    return value if factor == 1 or not math.isfinite(value) else float(f"{value * factor:.15g}")


def _time_unit(table: Table) -> str:
    times = [abs(pick.time) for pick in table.picks]
    latest, fastest = max(times), max(pick.value for pick in table.picks)
    if table.time_unit:
        if table.time_unit != "s":
            name = {"ms": "milliseconds (ms)"}.get(table.time_unit, table.time_unit)
            table.notes.append(f"Read the times as {name}, as the header says.")
        return table.time_unit
    radar = (table.velocity_unit or "").endswith(("/ns", "/us")) or (
        not table.velocity_unit and latest > 20 and not _LIGHT < fastest < 1e7
    )
    if table.par:
        # Seismic Unix takes only seconds, and deep soundings last minutes. People still write ms.
        seconds, milli = latest <= 200, latest >= 1000 or min(filter(None, times), default=0) > 200
    else:
        seconds, milli = latest <= 20, latest >= 100
    if (radar and latest > 1e-3) or not (seconds or milli):
        raise AmbiguousUnit(
            f"The times reach {latest:g}, which could be seconds or milliseconds"
            f"{', or nanoseconds for radar' * radar}. Write the unit in the header, as in "
            '"time (ms)", or give time_unit.',
            "time_unit",
            get_args(TimeUnit) if radar else ("s", "ms"),
        )
    if not seconds:
        _require_one_time_unit(table, latest)
        table.notes.append(f"Read the times as milliseconds (ms), since they reach {latest:g}.")
    elif latest > 20:
        table.notes.append(f"The times reach {latest:g}. They are seconds, as in Seismic Unix.")
    return "s" if seconds else "ms"


def _require_one_time_unit(table: Table, latest: float) -> None:
    """A table that was pasted together may have some functions in seconds and others in ms."""
    functions: dict[float, list[Pick]] = {}
    for pick in table.picks:
        functions.setdefault(pick.cdp, []).append(pick)
    for picks in functions.values():
        if len(picks) > 1 and (last := max(picks)).time < min(20, latest / 100):
            raise AmbiguousUnit(
                f"The times reach {latest:g}, as if in milliseconds, but one function ends at "
                f"{last.time:g} (line {last.line}), as if in seconds. Put them all in one unit, "
                "or give time_unit.",
                "time_unit",
                ("s", "ms"),
            )


def _conversion(table: Table, given: str | None, time_unit: str) -> tuple[float, str | None]:
    """The factor to metres or feet a second, and the unit that the functions then have."""
    values = [pick.value for pick in table.picks]
    unit = given or _velocity_unit(table, time_unit)
    if unit is None:
        return 1.0, METRES_OR_FEET
    # So slow, they can only be meant for offsets in km or degrees, as they stand.
    if unit == OWN_UNIT or (unit in ("m/s", "ft/s") and max(values) <= _SMALL):
        return 1.0, None
    length, _, time = unit.partition("/")
    target = "ft" if length in ("ft", "kft", "in", "mi") else "m"
    scale = units.METRES[length] / units.METRES[target] / units.SECONDS[time]
    stated = bool(given or table.velocity_unit)
    if unit != f"{target}/s":
        why = "as the header says" if stated else f"since they reach only {max(values):g}"
        table.notes.append(
            f"Read the velocities as {unit}, {'as given' if given else why}, "
            f"and converted them to {target}/s."
        )
    if target == "ft":
        table.notes.append(
            "The velocities are in feet a second, and are converted for offsets in other units. "
            "Check that the data's offset unit is right: a file that names none opens in metres."
        )
    return scale, target if stated or min(values) < _WATER else METRES_OR_FEET


def _velocity_unit(table: Table, time_unit: str) -> str | None:
    """None for metres or feet a second, whichever the offsets suggest."""
    values = [pick.value for pick in table.picks]
    unit, fastest = table.velocity_unit, max(values)
    if unit:
        small = {"m/s": False, "ft/s": False, "km/s": True, "kft/s": True}.get(unit)
        if small in (None, fastest <= _SMALL):
            return unit
    elif time_unit in ("us", "ns", "ps"):
        if time_unit == "ns" and fastest <= _LIGHT:
            return "m/ns"
        if min(values) > 1000:
            return None
    elif fastest <= _SMALL:
        return "km/s"
    elif median(values) >= 50 and min(values) > _SMALL:
        return None
    odd = min(table.picks, key=lambda pick: pick.value)
    raise AmbiguousUnit(
        f"The velocities run from {odd.value:g} (line {odd.line}) to {fastest:g}, which "
        "leaves their unit in doubt. Write the right one in the header, as in "
        '"velocity (m/s)", or give velocity_unit.',
        "velocity_unit",
        get_args(VelocityUnit)[: None if time_unit in ("us", "ns") else 4],
    )
