"""Tables of predicted arrivals: a row for each phase and distance, or a column for each phase."""

import re
from pathlib import Path

import numpy as np

from taupaint import files, limits, units
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.io.receivers import RAY_UNITS
from taupaint.phases.arrivals import Arrival, arrival
from taupaint.tables.numbers import Column, is_number, read_numbers
from taupaint.tables.rows import is_missing, named_unit, words
from taupaint.tables.sheet import Sheet, read_sheet
from taupaint.tables.text import naming, read_lines

_DISTANCES = "distance|dist|gcarc|delta|offset|range|deg|degrees|km|x"
_RAYS = "rayp|rayparam|rayparameter|ray|slowness"
_NAMES = {"phase": "phase|name|arrival", "time": "time|traveltime|ttime|tt|delay|t"}
_NOT_PHASES = {"depth", "error", "sigma", "angle", "takeoff", "incident", "azimuth", "id", "no"}
_NOT_PHASES |= {"index", "amplitude", "weight", "station"}
_HEADER = "Add a header: phase, distance and time; or distance and the name of each phase."


def read_arrivals(
    path: FileName, unit: str = "deg", relative_to: str | None = None
) -> tuple[tuple[Arrival, ...], list[str]]:
    """Read predicted arrivals from a text table, as an editor or a spreadsheet saves it.

    Args:
        path: A file with the columns phase, distance and time, in any order and among others; or
            with a column of distances and one of times for each phase, under its name. Times are
            in seconds unless the header says ms or min. An empty time is no arrival.
        unit: That of the section's offsets. Distances whose header names another are converted.
        relative_to: A phase of the table, whose times are subtracted from all the others.

    Returns:
        The arrivals, and notes on what was assumed or left out.

    Example:
        >>> arrivals, notes = tp.read_arrivals("prem.csv", section.unit, relative_to="SS")
    """
    path = Path(path)
    try:
        with naming(path):
            lines, notes = read_lines(path, limits.TABLE_BYTES, "Name the table of arrivals.")
            sheet = read_sheet(lines, lambda names: _is_header(names, unit), 2)
            arrivals = _relative(_arrivals(sheet, unit, path.stem), relative_to)
    except OSError as error:
        raise files.refusal("read", path, error) from error
    return arrivals, [f"{path.name}: {note}" for note in notes + sheet.notes]


def _is_header(names: list[str], unit: str) -> bool:
    return len(names) > 1 and "distance" in _roles(names, unit)


def _roles(names: list[str], unit: str) -> dict[str, int]:
    bare = [re.split(r"[(\[]", name)[0] for name in names]
    said = [{*words(name), "".join(words(name))} for name in bare]
    across = (_RAYS, _DISTANCES) if unit in RAY_UNITS else (_DISTANCES, _RAYS)
    known = {"distance": "|".join(across), "time": _NAMES["time"], "phase": _NAMES["phase"]}
    found: dict[str, int] = {}
    for role, choices in known.items():
        matches = (
            index
            for word in choices.split("|")
            for index, each in enumerate(said)
            if word in each and index not in found.values() and not _NOT_PHASES & each
        )
        if (index := next(matches, None)) is not None:
            found[role] = index
    return found


def _arrivals(sheet: Sheet, unit: str, stem: str) -> list[Arrival]:
    if not sheet.body:
        raise TaupaintError("No line of it has two plain numbers, for a distance and a time.")
    width = max(len(row.cells) for row in sheet.body)
    if sheet.names and sheet.separator == " " and width != len(sheet.names):
        raise TaupaintError(
            f"The header has {len(sheet.names)} names for {width} columns. Put commas between."
        )
    roles = _roles(sheet.names, unit) if sheet.names else _by_place(sheet)
    names = sheet.names or [""] * width
    timed = _timed(sheet, roles, stem)
    cells = [
        [(line, text) for line, text in sheet.column(index) if not is_missing(text)]
        for index in timed
    ]
    stated = _unit(names[roles["distance"]])
    small = "units" if (stated or unit) in ("deg", *RAY_UNITS) else "any"
    columns = [Column("distance", sheet.column(roles["distance"]), small)]  # type: ignore[arg-type]
    columns += [Column("time", each) for each in cells]
    distances, *times = read_numbers(columns, sheet.separator, sheet.notes)
    scale = _ratio(stated, unit, sheet.notes)
    rows = {row.line: (row, scale * x) for row, x in zip(sheet.body, distances, strict=True)}
    points: dict[str, dict[float, float]] = {}
    for (index, name), column, values in zip(timed.items(), cells, times, strict=True):
        for (line, _), value in zip(column, values, strict=True):
            row, x = rows[line]
            if not (phase := row.cell(roles["phase"]) if "phase" in roles else name):
                raise TaupaintError(f"On line {line}, the phase is missing. Add it.")
            curve, time = points.setdefault(phase, {}), _seconds(names[index]) * value
            if curve.get(x, time) != time and (note := _first_of(phase)) not in sheet.notes:
                sheet.notes.append(note)
            curve[x] = min(time, curve.get(x, time))
    if lone := [name for name, curve in points.items() if len(curve) < 2]:
        raise TaupaintError(f"{lone[0]} has a time at only one distance. Give two, or remove it.")
    if not points:
        raise TaupaintError(f"It holds no times. {_HEADER}")
    return [arrival(name, curve.items()) for name, curve in points.items()]


def _first_of(phase: str) -> str:
    return f"{phase} has several times at one distance. Used the first to arrive."


def _timed(sheet: Sheet, roles: dict[str, int], stem: str) -> dict[int, str]:
    """The columns that hold times, each with the phase that it names."""
    if "phase" in roles and "time" not in roles:
        raise TaupaintError(f"The header names no column of times. {_HEADER}")
    others = {
        index: re.sub(r"(?i)\s*[(\[].*|^(time|t)[ _]|[ _](time|s|sec|ms|min)$", "", name).strip()
        for index, name in enumerate(sheet.names)
        if name.strip()
        and index != roles["distance"]
        and any(is_number(text) for _, text in sheet.column(index))
        and not {*_NOT_PHASES, *_RAYS.split("|"), *_DISTANCES.split("|")} & set(words(name))
    }
    plain = "time" in roles and others.get(roles["time"], "t").lower() in _NAMES["time"].split("|")
    if "phase" in roles or plain:
        return {roles["time"]: stem}
    if left := [
        n for at, n in enumerate(sheet.names) if n and at not in (*others, roles["distance"])
    ]:
        sheet.notes.append(f"Did not take {', '.join(left[:10])} for a phase.")
    return others


def _by_place(sheet: Sheet) -> dict[str, int]:
    line, cells = sheet.body[0]
    numeric = [index for index, cell in enumerate(cells) if is_number(cell)]
    worded = [index for index, cell in enumerate(cells) if cell and index not in numeric]
    if len(numeric) != 2 or len(worded) > 1:
        raise TaupaintError(f"Cannot tell what the columns on line {line} hold. {_HEADER}")
    sheet.notes.append("No header names a distance. Took the numbers for distance, then time.")
    return {"distance": numeric[0], "time": numeric[1]} | ({"phase": worded[0]} if worded else {})


def _unit(name: str) -> str | None:
    if per := re.search(r"\bs(?:ec)?/(km|deg|rad)", name.lower()):
        return f"s/{per[1]}"
    if {*words(name), "".join(words(name))} & set(_RAYS.split("|")):
        return "ray parameter"
    return named_unit(name, list(units.METRES)) or ("deg" if "gcarc" in words(name) else None)


def _ratio(stated: str | None, unit: str, notes: list[str]) -> float:
    if stated is None or (stated == "ray parameter" and unit in RAY_UNITS):
        notes.append(f"The table names no unit of distance. Assumed {unit}, as the section has.")
        return 1.0
    per_degree = {**RAY_UNITS, "s/rad": 180 / np.pi}
    if stated in per_degree and unit in per_degree:
        return per_degree[unit] / per_degree[stated]
    if (ratio := 1.0 if stated == unit else units.length_ratio(stated, unit)) is None:
        raise TaupaintError(f"It goes by {stated}, and the section by {unit}. Add such a column.")
    return ratio


def _seconds(name: str) -> float:
    if {"min", "minutes"} & set(words(name)):
        return 60.0
    # PmS and Pms are phases, so a unit is a word of its own after the name.
    unit = re.search(r"[\s_(\[]+(\w+)[)\]]?$", name)
    return units.SECONDS.get(units.symbol(unit[1]) or "", 1.0) if unit else 1.0


def _relative(arrivals: list[Arrival], name: str | None) -> tuple[Arrival, ...]:
    if not name:
        return tuple(arrivals)
    zero = next((each for each in arrivals if each.name == name), None)
    if zero is None:
        held = ", ".join(each.name for each in arrivals[:10])
        raise TaupaintError(f"It has no {name} to take for time zero. It has {held}.")
    moved = []
    for each in arrivals:
        x, t = np.array(each.points).T
        moved.append(arrival(each.name, zip(x, t - zero.times(x), strict=True)))
    return tuple(moved)
