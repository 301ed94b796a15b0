"""Columns of CDP, time and velocity, as editors and spreadsheets save them."""

import csv
import re
from collections import Counter

from taupaint.errors import TaupaintError
from taupaint.velocity.text import ONLY_CDP, Pick, Table, not_a_number, plain_number

# The names of each column, the most specific first.
_NAMES = {
    "CDP": "cdp|cmp|cdpno|cmpno|ensemble|gather|location|station",
    "time": "tnmo|t0|twt|twtt|time|times|tau|t|zeit|temps|tiempo",
    "velocity": "vnmo|vrms|vstack|vstk|nmo|rms|stacking|velocity|velocities|vel|v|speed"
    "|geschwindigkeit|vitesse|velocidad",
}
_TIME_UNITS = {"ms": "ms|msec|msecs|milliseconds?", "s": "s|sec|secs|seconds?"}
_VELOCITY_UNITS = {
    "km/s": "km|kms|kmps",
    "kft/s": "kft",
    "ft/s": "ft|feet|fps",
    "m/s": "m|mps",
    "offset units/s": "units",
}
_COMMENTS = ("#", "%", "!", "//")
_GROUPED = r"[+-]?[1-9][0-9]{0,2}(?:%s[0-9]{3})+(?:%s[0-9]*)?"

_Row = tuple[int, list[str]]


def read_columns(lines: list[str]) -> Table:
    table = Table()
    separator = _separator(lines)
    rows = [(number, _cells(line, separator)) for number, line in enumerate(lines, 1)]
    rows = [(number, cells) for number, cells in rows if any(cells)]
    first = _first_data_row(rows, table.notes)
    if first is None:
        return table
    columns, header = _columns(rows[:first], rows[first], separator, table)
    body = [
        (number, cells)
        for number, cells in rows[first:]
        if not _is_comment(cells) and cells != header
    ]
    while not any(map(_numeric, body[-1][1])):
        table.notes.append(f"Skipped the text on line {body.pop()[0]}.")
    width = max(len(header), len(rows[first][1]))
    for number, cells in body:
        if any(cells[width:]) or (separator == "," and header and any(cells[len(header) :])):
            raise TaupaintError(
                f"There are more values on line {number} than the table has columns. If commas "
                "are its decimal marks, separate the columns with semicolons."
            )
    found = {
        name: [(number, cells[index] if index < len(cells) else "") for number, cells in body]
        for name, index in columns.items()
    }
    if "CDP" in found and any(not text for _, text in found["CDP"][1:]):
        table.notes.append("Rows with no CDP were given that of the row above.")
        cdps = found["CDP"]
        for index in range(1, len(cdps)):
            cdps[index] = cdps[index][0], cdps[index][1] or cdps[index - 1][1]
    numbers = _numbers(found, separator, table)
    keys = numbers.get("CDP", [ONLY_CDP] * len(body))
    lines_used = [number for number, _ in body]
    table.picks = list(map(Pick, keys, numbers["time"], numbers["velocity"], lines_used))
    return table


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    cells = [cell.strip().lstrip("=").strip("\"'").strip() for cell in cells]
    remark = next((n for n, cell in enumerate(cells) if n > 1 and cell.startswith("#")), None)
    if remark is not None and _numeric(cells[0]) and separator == " ":
        cells = cells[:remark]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _numeric(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[.,]?[0-9][0-9.,'’ ]*(?:[eE][+-]?[0-9]+)?", cell))


def _is_comment(cells: list[str]) -> bool:
    spreadsheet_error = re.fullmatch("#(N/A|[A-Z/0]+[!?]|#{3,})", cells[0]) and len(cells) > 1
    return cells[0].startswith(_COMMENTS) and not spreadsheet_error


def _separator(lines: list[str]) -> str:
    """The one that splits most lines into numbers. Commas come last: they may be decimal marks."""

    def score(separator: str) -> int:
        rows = (_cells(line, separator) for line in lines[:2000] if not line.startswith(_COMMENTS))
        return sum(
            sum(_numeric(cell) and not cell.endswith(",") for cell in cells) >= 2
            and not (separator == " " and any(cell.strip(",") != cell for cell in cells))
            for cells in rows
        )

    return max(";\t| ,", key=score)


def _first_data_row(rows: list[_Row], notes: list[str]) -> int | None:
    """Titles may hold numbers too, so look below the header if there is one."""
    numeric = [
        index
        for index, (_, cells) in enumerate(rows)
        if not _is_comment(cells) and sum(map(_numeric, cells)) >= 2
    ]
    for index, (_, cells) in enumerate(rows[: numeric[-1] if numeric else 0]):
        if not _is_comment(cells) and not any(map(_numeric, cells)) and _roles(cells):
            if any(all(map(_numeric, rows[above][1])) for above in numeric if above < index):
                break
            return next(
                below
                for below in range(index + 1, len(rows))
                if not _is_comment(rows[below][1]) and any(map(_numeric, rows[below][1]))
            )
    for index, (number, cells) in enumerate(rows):
        filled = [cell for cell in cells if cell]
        set_apart = index + 1 < len(rows) and rows[index + 1][0] > number + 1
        if index in numeric[:-1] and set_apart and re.fullmatch("[A-Za-z]{4,}:?", cells[0]):
            notes.append(f"Took line {number} for a title.")
            continue
        if index in numeric[:100] and 2 * sum(map(_numeric, filled)) > len(filled):
            return index
        if numeric and len(filled) in (2, 3) and _numeric(filled[0]):
            return index  # A damaged first row, which must be refused and not skipped.
    return None


def _words(cell: str) -> list[str]:
    return re.findall("[a-z0-9]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", cell).lower())


def _roles(cells: list[str]) -> dict[str, int] | None:
    """Which column holds what, if this row names at least time and velocity."""
    found = _named(cells)
    return found if {"time", "velocity"} <= set(found) else None


def _named(cells: list[str]) -> dict[str, int]:
    words, found = [_words(cell) for cell in cells], dict[str, int]()
    for role, names in _NAMES.items():
        matches = (
            index
            for name in names.split("|")
            for index, each in enumerate(words)
            if name in each and index not in found.values() and not {"interval", "int"} & set(each)
        )
        if (index := next(matches, None)) is not None:
            found[role] = index
    return found


def _columns(
    above: list[_Row], first: _Row, separator: str, table: Table
) -> tuple[dict[str, int], list[str]]:
    """The place of each column, and the header row if there is one. Sets the table's units."""
    number, cells = first
    for place in reversed(range(len(above))):
        header = above[place][1]
        names = header
        if separator == " ":
            names = re.findall(
                r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", " ".join(header).lstrip("#%!/")
            )
        roles = _roles(names)
        if roles and (separator != " " or len(names) == len(cells)):
            units = above[place + 1][1] if place + 1 < len(above) else []
            units = units if len(units) == len(names) else [""] * len(names)
            time, velocity = (f"{names[roles[k]]} {units[roles[k]]}" for k in ("time", "velocity"))
            table.time_unit = _unit(time, _TIME_UNITS)
            table.velocity_unit = _unit(velocity, _VELOCITY_UNITS)
            return roles, header
        if roles and len(roles) == len(cells):
            # Names with spaces in them: their order still tells which column is which.
            order = sorted(roles, key=roles.__getitem__)
            ends = dict(zip(order, [*(roles[role] for role in order[1:]), None], strict=True))
            time, velocity = (" ".join(names[roles[k] : ends[k]]) for k in ("time", "velocity"))
            table.time_unit = _unit(time, _TIME_UNITS)
            table.velocity_unit = _unit(velocity, _VELOCITY_UNITS)
            return {role: index for index, role in enumerate(order)}, []
    filled = [index for index, cell in enumerate(cells) if cell]
    said = {word for _, header in above[-1:] for cell in header for word in _words(cell)}
    if len(filled) not in (2, 3) or said & {"depth", "interval", "vint"}:
        raise TaupaintError(
            f"Cannot tell which of the {len(filled)} columns on line {number} hold time and "
            "stacking velocity. Add a header that names them: cdp, time, velocity."
        )
    order = list(_NAMES)[-len(filled) :]
    if above and len(above[-1][1]) == len(cells) and not _is_comment(above[-1][1]):
        named, places = _named(above[-1][1]), dict(zip(order, filled, strict=True))
        if any(places.get(role) != index for role, index in named.items()):
            missing = " and no ".join(role for role in ("time", "velocity") if role not in named)
            raise TaupaintError(
                f"The header on line {above[-1][0]} names no {missing} column. "
                "Add it, and name the columns cdp, time and velocity."
            )
    table.notes.append(f"No header names the columns, so they were read as {', '.join(order)}.")
    return dict(zip(order, filled, strict=True)), []


def _unit(name: str, units: dict[str, str]) -> str | None:
    words = set(_words(name))
    return next(
        (unit for unit, forms in units.items() if any(re.fullmatch(forms, w) for w in words)), None
    )


def _numbers(
    found: dict[str, list[tuple[int, str]]], separator: str, table: Table
) -> dict[str, list[float]]:
    """Parse every cell with one decimal mark, that which the unambiguous cells show."""
    votes: Counter[str] = Counter()
    doubtful = []
    for name, cells in found.items():
        for number, text in cells:
            marks = re.findall("[.,]", text) if _numeric(text) else []
            if len(set(marks)) == 1 and re.fullmatch(_GROUPED % (re.escape(marks[0]), "x"), text):
                doubtful.append((name, number, text, marks[0]))
            elif marks:
                votes[marks[-1]] += 1
    # Under a header's large unit, the mark in 1,250 can only be a decimal one.
    large = {"time": table.time_unit == "s", "velocity": table.velocity_unit in ("km/s", "kft/s")}
    hints = Counter(mark for name, _, _, mark in doubtful if large.get(name))
    if votes or hints:
        decimal = max(".,", key=(votes or hints).__getitem__)
    else:
        # 1,500 as a velocity means the same either way: 1500 m/s or 1.5 km/s. So does a time.
        marks = [mark for *_, mark in doubtful]
        decimal = "," if "," in marks and "." not in marks and separator != "," else "."
        if doubtful and doubtful[0][3] == "," and decimal == ".":
            table.notes.append(f"Read the comma in {doubtful[0][2]} as a thousands mark.")
    if decimal == ",":
        table.notes.append("Read commas as decimal marks.")
    numbers = {}
    for name, cells in found.items():
        values = [_number(text, decimal, name, number) for number, text in cells]
        marked = [
            (number, text) for key, number, text, mark in doubtful if (key, mark) == (name, decimal)
        ]
        # A CDP has no fraction, and a header's small unit rules out values that small.
        small = {"CDP": True, "time": table.time_unit == "ms"}.get(
            name, table.velocity_unit in ("m/s", "ft/s")
        )
        # 1,250 in a column with 500 is no fraction either.
        small |= any(text.isdecimal() and len(text) == 3 for _, text in cells)
        if marked and small and not votes and not large.get(name):
            values = [_number(text, ",."[decimal == ","], name, number) for number, text in cells]
            table.notes.append(f"Read the mark in {marked[0][1]} as a thousands mark.")
        numbers[name] = values
    return numbers


def _number(text: str, decimal: str, what: str, line: int) -> float:
    group, plain = "[. '’]" if decimal == "," else "[, '’]", text
    if re.fullmatch(_GROUPED % (group, re.escape(decimal)), text):
        plain = re.sub(group, "", text)
    if (value := plain_number(plain.replace(decimal, "."))) is None:
        raise not_a_number(text, what, line)
    return value
