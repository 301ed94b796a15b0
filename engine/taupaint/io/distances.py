"""Tables of distances: a station and its distance on each line, or just a distance."""

import re
from dataclasses import dataclass
from pathlib import Path

from taupaint import files, limits, units
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.io.options import Distances
from taupaint.tables.numbers import Column, read_numbers
from taupaint.tables.rows import Row, is_quantity, named_unit, words
from taupaint.tables.sheet import Sheet, read_sheet
from taupaint.tables.text import naming, read_lines

# The names of each column, the most specific first.
_NAMES = {
    "distance": "gcarc|distance|distances|dist|offset|offsets|delta|epidist|epicentral|range"
    "|entfernung|abstand|distanz|distancia|slowness|rayp|rayparameter|km|deg|degrees",
    "network": "network|net|knetwk|netz",
    "location": "location|loc|khole",
    "channel": "channel|chan|cha|kcmpnm",
    "station": "station|stations|sta|stn|kstnm|stat|estación|file|filename|site|code|name|id",
    "trace": "trace|receiver|geophone|sensor",
}
_OTHER_THINGS = {"error", "err", "sigma", "depth", "elevation", "elev", "azimuth", "az", "baz"}
_OTHER_THINGS |= {"lat", "lon", "latitude", "longitude", "event", "time"}
_HEADER = "Add a header that names the columns station and distance."


@dataclass(frozen=True)
class DistanceTable:
    """What a table holds, its unit if known, and notes on what was assumed or left out."""

    offsets: Distances | tuple[float, ...]
    unit: str | None
    notes: list[str]


def read_offsets(path: FileName) -> Distances | tuple[float, ...]:
    """Read a text table of distances, as an editor or a spreadsheet saves it.

    Args:
        path: A file with a station and its distance on each line, or just a distance. A header
            may name the columns, in any order and among others.

    Returns:
        What `tp.open` takes as `offsets`. To use the unit in the table's header too, give
        `tp.open` the file's name instead.

    Example:
        ```python
        data = tp.open("event.mseed", offsets=tp.io.read_offsets("distances.csv"), unit="km")
        ```
    """
    return read_distance_table(Path(path)).offsets


def read_distance_table(path: Path, unit: str | None = None) -> DistanceTable:
    """As `read_offsets`. A given `unit` chooses among the columns, and overrides the header's."""
    try:
        with naming(path):
            lines, notes = read_lines(path, limits.TABLE_BYTES, "Name the table of distances.")
            sheet = read_sheet(lines, lambda names: "distance" in _roles(names, None), 1)
            offsets, stated = _distances(sheet, unit)
    except OSError as error:
        raise files.refusal("read", path, error) from error
    if stated and unit and units.symbol(unit) != stated != unit:
        sheet.notes.append(f"The header says {stated}, but the unit is {unit}, as given.")
    elif stated:
        sheet.notes.append(f"The distances are in {stated}, as the table says.")
    notes = [f"{path.name}: {note}" for note in notes + sheet.notes]
    return DistanceTable(offsets, unit or stated, notes)


def _unit(name: str) -> str | None:
    if per := re.search(r"\bs(?:ec)?/(km|deg|rad)", name.lower()):
        return f"s/{per[1]}"
    return named_unit(name, list(units.METRES)) or ("deg" if "gcarc" in words(name) else None)


def _roles(names: list[str], unit: str | None) -> dict[str, int]:
    said = [{*words(name), "".join(words(name.partition("(")[0]))} for name in names]
    found: dict[str, int] = {}
    for role, known in _NAMES.items():
        others = _OTHER_THINGS - {"event"} if role == "distance" else _OTHER_THINGS
        matches = [
            index
            for name in known.split("|")
            for index, each in enumerate(said)
            if name in each and index not in found.values() and not others & each
        ]
        if role == "distance" and unit:
            matches.sort(key=lambda index: _unit(names[index]) != (units.symbol(unit) or unit))
        if matches:
            found[role] = matches[0]
    return found


def _distances(sheet: Sheet, unit: str | None) -> tuple[Distances | tuple[float, ...], str | None]:
    if not sheet.body:
        raise TaupaintError("It holds no distances. Put a station and a distance on each line.")
    if len(sheet.body) == 1 and not sheet.names and sheet.body[0].numbers > 2:
        line, listed = sheet.body[0]  # A plain list, written along one line.
        if not any(row.line == line - 1 and len(row.cells) == len(listed) for row in sheet.above):
            sheet.body = [Row(line, [cell]) for cell in listed]
    stated = None
    roles = _roles(sheet.names, unit)
    if sheet.separator == " " and len(sheet.names) != len(sheet.body[0].cells):
        stated, sheet.names, roles = _unit(" ".join(sheet.names)), [], {}
    if roles:
        stated = _unit(sheet.names[roles["distance"]])
        others = [n.strip() for i, n in enumerate(sheet.names) if i not in roles.values()]
        if any(others):
            sheet.notes.append(
                f"Used the column {sheet.names[roles['distance']].strip()}, "
                f"and not {', '.join(filter(None, others[:10]))}."
            )
    else:
        roles = _by_place(sheet)
    stated = stated or _remarked_unit(sheet)
    cells = sheet.column(roles["distance"])
    # The unit may follow each value.
    tails = [re.fullmatch(r"(.*[0-9]) ?([a-zA-Z°]*)", text) for _, text in cells]
    own = {units.symbol(tail[2]) if tail else None for tail in tails}
    if len(own) == 1 and own <= set(units.METRES):
        stated = own.pop()
        cells = [(line, t[1]) for (line, _), t in zip(cells, tails, strict=True) if t]
    column = Column("distance", cells, "units" if stated in ("deg", "s/km", "s/deg") else "any")
    # A lone column shows no separator, whose kind would hint at the decimal mark.
    separator = sheet.separator if len(sheet.body[0].cells) > 1 else " "
    (values,) = read_numbers([column], separator, sheet.notes)
    names = _stations(sheet, roles, values)
    return (Distances(tuple(zip(names, values, strict=True))) if names else tuple(values)), stated


def _remarked_unit(sheet: Sheet) -> str | None:
    """As in the title "Distances in km", or a column of units; but not in "Depth 33 km"."""
    said = {
        _unit(found[1])
        for remark in sheet.remarks()
        if (found := re.search(r"(?i)(?:\bdist|\boffset|^\W*unit)([^0-9,;]*)", remark))
        and not _OTHER_THINGS - {"event"} & set(words(found[1]))
    } - {None}
    return said.pop() if len(said) == 1 else None


def _by_place(sheet: Sheet) -> dict[str, int]:
    line, cells = sheet.body[0]
    filled = [index for index, cell in enumerate(cells) if cell]
    numeric = [
        index
        for index in range(max(len(row.cells) for row in sheet.body))
        if 2 * sum(is_quantity(text) for _, text in sheet.column(index)) >= len(sheet.body)
    ]
    worded = [index for index in filled if index not in numeric]
    for row in sheet.above[-1:]:
        said = {word for at in numeric for word in words(row.cell(at))}
        others = _OTHER_THINGS & said if len(cells) > 1 else said == {"trace"}
        if len(row.cells) == len(cells) and not row.numbers and others:
            raise TaupaintError(f"The header on line {row.line} names no distance. {_HEADER}")
    if len(numeric) == 2 and not worded:
        return {"station": numeric[0], "distance": numeric[1]}
    if len(numeric) != 1 or len(worded) > 2:
        raise TaupaintError(
            f"Cannot tell which of the {len(filled)} columns on line {line} holds the distance. "
            + _HEADER
        )
    if len(worded) == 2 and len(cells[worded[0]]) <= 2:
        return {"network": worded[0], "station": worded[1], "distance": numeric[0]}
    return {"distance": numeric[0]} | ({"station": worded[0]} if worded else {})


def _stations(sheet: Sheet, roles: dict[str, int], values: list[float]) -> list[str]:
    """The name on each row, as full as it takes to tell them apart; none for a plain list."""
    if "station" not in roles:
        worded = [i for i, cell in enumerate(sheet.body[0].cells) if cell and not is_quantity(cell)]
        unknown = [index for index in worded if index not in roles.values()]
        named = roles.get("trace", roles.get("channel", unknown[0] if unknown else None))
        if named is None:
            return []
        counted = [re.sub(r"[.,]0+$", "", text) for _, text in sheet.column(named)]
        if any(counted == [str(n + first) for n in range(len(values))] for first in (0, 1)):
            return []
        roles = {"station": named}
    for line, text in sheet.column(roles["station"]):
        if not text:
            raise TaupaintError(f"On line {line}, the station is missing. Add it.")
    parts: list[str] = [role for role in ("network", "station") if role in roles]
    for more in (["location"], ["channel"], []):
        names = [
            ".".join(
                _code(role, row.cell(roles[role]) if role in roles else "") for role in parts
            ).lstrip(".")
            for row in sheet.body
        ]
        seen: dict[str, tuple[float, int]] = {}
        clashes = [
            (name, seen[name.upper()][1], row.line)
            for name, value, row in zip(names, values, sheet.body, strict=True)
            if seen.setdefault(name.upper(), (value, row.line))[0] != value
        ]
        if not clashes:
            return names
        parts += more
    name, first, second = clashes[0]
    raise TaupaintError(
        f"On line {second}, {name.rstrip('.')} has another distance than on line {first}. "
        "Keep one of the two distances."
    )


def _code(role: str, text: str) -> str:
    """Data centres write an empty location as --, and spreadsheets turn 00 into 0."""
    if role != "location":
        return text.removesuffix(":")
    return text.zfill(2) if text.isdecimal() else text.strip("-")
