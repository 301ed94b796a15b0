"""Columns of location, time and velocity."""

import re
from bisect import bisect
from itertools import pairwise

import numpy as np

from taupaint import units
from taupaint.errors import TaupaintError
from taupaint.tables.numbers import Column, read_numbers
from taupaint.tables.rows import named_unit, words
from taupaint.tables.sheet import Sheet, read_sheet
from taupaint.velocity.function import Key, VelocityField, bin_number
from taupaint.velocity.picks import ONLY_CDP, OWN_UNIT, Pick, Table

# The names of each column, the most specific first.
_NAMES = {
    "time": "tnmo|t0|twt|twtt|time|times|tau|t|zeit|temps|tiempo",
    "velocity": "vnmo|vrms|vstack|vstk|nmo|rms|stacking|velocity|velocities|vel|v|speed"
    "|geschwindigkeit|vitesse|velocidad",
    "CDP": "cdp|cmp|cdpno|cmpno|cdps|cmps|crp",
    "crossline": "crossline|xline|xl|xlno|cross",
    "inline": "inline|iline|il|ilno|subline",
    "shot": "ffid|fldr|shot|shotpoint|shotno|sp|spno|ep|source|record|ffn",
    "location": "ensemble|gather|location|station",
}
_PLACES = ("CDP", "crossline", "inline", "shot", "location")
_KEYS: dict[str, Key] = {"CDP": "cdp", "shot": "shot", "inline": "inline", "crossline": "crossline"}
# Columns that look like two-way time or stacking velocity, and are not.
_LOOKALIKES = {"interval", "int", "vint", "dix", "depth", "slowness", "owt"}
_OTHER_THINGS = {"x", "y", "z", "elevation", "easting", "northing", *_LOOKALIKES} - {"owt"}
_SPEED = re.compile(r"([^\W\d_]+) *(?:/|[ _]per[ _]) *([^\W\d_]+)|([a-z]+?)[ .*·]?([mnuμ]?s)\^?-1")
_SHORT_SPEEDS = {"kms": "km", "kmps": "km", "fps": "ft", "fts": "ft", "mps": "m", "ms": "m"}
_HEADING = re.compile(
    r"(?i)[\s#%!/>\"]*(cdp|cmp|shot|sp|ffid)(?: ?(?:no|number)\.?)?"
    r"[\s:=#,;\"]*([0-9]{1,9})[\s:,;\"]*"
)
# A little under the velocity of water in m/s. Hardly a table has its first pick so many ms down.
_WATER = 1400
_HEADER = "Add a header that names them: cdp, time, velocity."
_OWN_HEADER = ["cdp", "time (s)", f"velocity ({OWN_UNIT})"]


def read_columns(lines: list[str]) -> Table:
    lines, blocks = _blocks(lines)
    sheet = read_sheet(lines, lambda names: {"time", "velocity"} <= set(_roles(names)), 2)
    table = Table(notes=sheet.notes)
    if not sheet.body:
        return table
    roles = _by_header(sheet, table) or _by_place(sheet)
    _heed_remarks(sheet, roles, table)
    found = _numbers(sheet, roles, table)
    if not sheet.names:
        found = _reconsidered(found, sheet)
        if _in_another_order(found):
            raise TaupaintError(
                f"From line {sheet.body[0].line} on, the values make little sense as "
                f"{', '.join(found)}, in that order. {_HEADER}"
            )
        table.notes.append(f"No header names the columns, so they were read as {', '.join(found)}.")
    places = _locations(found, table)
    if not sheet.names or sheet.names == _OWN_HEADER:
        table.key = None
    lines_used = [row.line for row in sheet.body]
    if blocks and not set(found) & set(_PLACES):
        places = _block_locations(blocks, lines_used, table)
    table.picks = list(map(Pick, places, found["time"], found["velocity"], lines_used))
    _require_one_place(sheet, roles, table)
    if not blocks and not set(found) & set(_PLACES):
        _require_one_function(table.picks)
    return table


def _blocks(lines: list[str]) -> tuple[list[str], dict[int, tuple[str, float]]]:
    """Take out headings such as "CDP 100", and give them by their lines. One on top is a title."""
    found = {
        number: (heading[1].lower(), float(heading[2]))
        for number, line in enumerate(lines, 1)
        if (heading := _HEADING.fullmatch(line))
    }
    rest = ["" if number in found else line for number, line in enumerate(lines, 1)]
    if len(found) > 1:
        return rest, found
    above = lines[: min(found, default=1) - 1]
    return lines if any(re.match(r"\W*[0-9]", line) for line in above) else rest, {}


def _block_locations(
    blocks: dict[int, tuple[str, float]], lines: list[int], table: Table
) -> list[float]:
    starts = list(blocks)
    if lines[0] < starts[0]:
        raise TaupaintError(
            f"The pick on line {lines[0]} comes before the first location, on line {starts[0]}. "
            "Put its own above it."
        )
    table.key = "cdp" if blocks[starts[0]][0] in ("cdp", "cmp") else "shot"
    table.notes.append("Each pick is at the location named above it.")
    return [blocks[starts[bisect(starts, line) - 1]][1] for line in lines]


def _require_one_function(picks: list[Pick]) -> None:
    """Refuse runs of picks that stand apart, or that each rise but would zigzag together."""
    cuts = [at for at in range(1, len(picks)) if picks[at].time <= picks[at - 1].time]
    runs = [picks[start:stop] for start, stop in pairwise([0, *cuts, len(picks)])]
    if not cuts or min(map(len, runs)) < 2 or len({pick[:3] for pick in picks}) < len(picks):
        return

    def rises(run: list[Pick]) -> bool:
        return all(before.value <= after.value for before, after in pairwise(run))

    gaps = [at for at in range(1, len(picks)) if picks[at].line > picks[at - 1].line + 1]
    if gaps == cuts or (all(map(rises, runs)) and not rises(sorted(picks))):
        raise TaupaintError(
            f"On line {picks[cuts[0]].line}, the times start again, as if for another location. "
            "Add a column named cdp; or, if it is one function, sort it by time."
        )


def columns_text(field: VelocityField, unit: str | None) -> str:
    """CSV, with the velocities labelled as being in `unit`."""
    place = {None: "cdp", "cdp": "CDP", "bin": "inline,crossline"}.get(field.key, field.key)
    place = "gather" if field.key is None and unit != OWN_UNIT else place
    lines = [f"{place},time (s),velocity{f' ({unit})' if unit else ''}"]
    for location, function in field.functions:
        numbers = divmod(location, bin_number(1, 0)) if field.key == "bin" else (location,)
        where = ",".join(repr(number).removesuffix(".0") for number in numbers)
        picks = zip(function.times, function.values, strict=True)
        lines += [f"{where},{time!r},{value!r}" for time, value in picks]
    return "\n".join(lines) + "\n"


def _roles(names: list[str]) -> dict[str, int]:
    """Which column holds what."""
    said = [{*words(name), "".join(words(name))} for name in names]
    found: dict[str, int] = {}
    for role, known in _NAMES.items():
        matches = (
            index
            for name in known.split("|")
            for index, each in enumerate(said)
            if name in each and index not in found.values() and not _OTHER_THINGS & each
        )
        if (index := next(matches, None)) is not None:
            found[role] = index
    return found


def _by_header(sheet: Sheet, table: Table) -> dict[str, int] | None:
    names, width = sheet.names, len(sheet.body[0].cells)
    if not names:
        return None
    roles = _roles(names)
    if sheet.separator == " " and len(names) != width and len(roles) == width:
        # Names with spaces in them: their order still tells which column is which.
        starts = [*sorted(roles.values()), len(names)]
        names = sheet.names = [" ".join(names[start:end]) for start, end in pairwise(starts)]
        roles = {role: starts.index(index) for role, index in roles.items()}
    elif sheet.separator == " " and len(names) != width:
        sheet.names = []
        return None
    time, velocity = names[roles["time"]], names[roles["velocity"]]
    if odd := {"samples", "sample", "min", "minutes", "owt", "one"} & set(words(time)):
        raise TaupaintError(
            f"The column {time.strip()!r} is not two-way time in s, ms, us or ns, going by the "
            f"word {odd.pop()!r}. Convert it."
        )
    table.time_unit = named_unit(time, list(units.SECONDS))
    table.velocity_unit = _speed_unit(velocity)
    chosen = [role for role in _PLACES if role in roles]
    if chosen[:3] == ["CDP", "crossline", "inline"]:
        bins = {tuple(row.cell(roles[role]) for role in chosen[:3]) for row in sheet.body}
        cdps = [cdp for cdp, *lines in bins if cdp and all(lines)]
        if len(set(cdps)) < len(cdps):  # The CDPs start again on each line.
            del chosen[0]
    kept = {"time", "velocity", *chosen[: 2 if chosen[:2] == ["crossline", "inline"] else 1]}
    return {role: index for role, index in roles.items() if role in kept}


def _heed_remarks(sheet: Sheet, roles: dict[str, int], table: Table) -> None:
    """A title, a comment or a column of units may say what the header leaves open."""
    text = "\n".join(sheet.remarks()).lower()
    alone, named = len(sheet.body[0].filled) == len(roles), text + " ".join(sheet.names).lower()
    if alone and re.search("interval[ _-]velocit", text) and not re.search("rms|stack|nmo", named):
        raise TaupaintError(
            "The lines above the table say that it holds interval velocities. Convert them to "
            "stacking velocities; or, if that is what they are, name their column vrms."
        )
    table.velocity_unit = table.velocity_unit or remarked_unit(text)


def remarked_unit(text: str) -> str | None:
    """The one unit of velocity in some remarks. After a number, a unit is only that number's."""
    said = set()
    for found in _SPEED.finditer(text := text.lower()):
        length, time = (units.symbol(word) for word in found.groups() if word)
        before = text[max(found.start() - 3, 0) : found.start()]
        if length in units.METRES and time in units.SECONDS and not re.search(r"\d ?\(?$", before):
            said.add(f"{length}/{time}")
    return said.pop() if len(said) == 1 else None


def _speed_unit(name: str) -> str | None:
    if "units" in words(name):
        return OWN_UNIT
    for found in _SPEED.finditer(name.lower()):
        length, time = (units.symbol(word) for word in found.groups() if word)
        if length in units.METRES and time in units.SECONDS:
            return f"{length}/{time}"
        if length in units.METRES or time in units.SECONDS:
            raise TaupaintError(f"Velocities cannot be in {found[0]}. Convert them to m/s or ft/s.")
    said = words(name)
    length = named_unit(name, list(units.METRES))
    if length is None:
        return next((f"{_SHORT_SPEEDS[word]}/s" for word in said if word in _SHORT_SPEEDS), None)
    return f"{length}/{named_unit(name, list(units.SECONDS)) or 's'}"


def _by_place(sheet: Sheet) -> dict[str, int]:
    line, cells = sheet.body[0]
    filled = [index for index, cell in enumerate(cells) if cell]
    last = sheet.above[-1] if sheet.above else None
    said = {word for cell in (last.cells if last else ()) for word in words(cell)}
    if len(filled) not in (2, 3) or said & _LOOKALIKES:
        raise TaupaintError(
            f"Cannot tell which of the {len(filled)} columns on line {line} hold time and "
            f"stacking velocity. {_HEADER}"
        )
    places = dict(zip(["CDP", "time", "velocity"][-len(filled) :], filled, strict=True))
    if last and len(last.cells) == len(cells) and not last.is_comment:
        named = {"CDP" if k in _PLACES else k: v for k, v in _roles(last.cells).items()}
        if any(places.get(role) != index for role, index in named.items()):
            missing = " and no ".join(role for role in ("time", "velocity") if role not in named)
            raise TaupaintError(
                f"The header on line {last.line} names no {missing} column. "
                "Add it, and name the columns cdp, time and velocity."
            )
    return places


def _numbers(sheet: Sheet, roles: dict[str, int], table: Table) -> dict[str, list[float]]:
    columns = []
    for role, index in roles.items():
        cells, unit = sheet.column(index), {"time": table.time_unit}.get(role, table.velocity_unit)
        if role in _PLACES and not all(text for _, text in cells[1:]):
            table.notes.append(f"Rows with no {role} were given that of the row above.")
            for row in range(1, len(cells)):
                cells[row] = cells[row][0], cells[row][1] or cells[row - 1][1]
        if role in _PLACES or unit in ("ms", "m/s", "ft/s"):
            columns.append(Column(role, cells, "thousands"))
        else:
            small = unit in ("s", "km/s", "kft/s", "m/ms", "m/ns")
            columns.append(Column(role, cells, "units" if small else None))
    return dict(zip(roles, read_numbers(columns, sheet.separator, table.notes), strict=True))


def _reconsidered(found: dict[str, list[float]], sheet: Sheet) -> dict[str, list[float]]:
    """Three nameless columns may also be time, velocity and something else."""
    if "CDP" not in found:
        return found
    first, second, third = (np.array(values) for values in found.values())
    rising = bool((np.diff(first) > 0).all())
    with np.errstate(all="ignore"):
        fractions = (first % 1).any() and (rising or first.max() <= 20)
        intervals = np.sqrt(np.diff(first * second**2) / np.diff(first))
        by_dix = len(first) > 2 and np.allclose(intervals, third[1:], rtol=0.02)
    if rising and (fractions or by_dix):
        return {"time": found["CDP"], "velocity": found["time"], "something else": []}
    if fractions:
        raise TaupaintError(
            f"The first column, from line {sheet.body[0].line}, holds fractions, so it cannot be "
            f"told which columns hold time and stacking velocity. {_HEADER}"
        )
    return found


def _in_another_order(found: dict[str, list[float]]) -> bool:
    """Whether what nameless columns would give as times are more likely velocities."""
    times, values = np.array(found["time"]), np.array(found["velocity"])
    fast = bool(times.min() >= _WATER)
    if len(times) < 2:
        return False
    if fast and values.min() < (_WATER / 1e3 if values.max() <= 15 else _WATER):
        return True
    if "CDP" not in found or not (np.diff([found["CDP"], times]) > 0).all():
        return False
    # One pick at each CDP is as likely one function, with interval velocities or a picker's number.
    return fast or (not np.ptp(values) and values[0] <= 15 and values[0].is_integer())


def _locations(found: dict[str, list[float]], table: Table) -> list[float]:
    roles = [role for role in _PLACES if role in found]
    varying = [role for role in roles if len(set(found[role])) > 1] or roles[:1]
    if len(varying) == 2:
        table.key = "bin"
        return list(map(bin_number, found["inline"], found["crossline"]))
    if not varying:
        return [ONLY_CDP] * len(found["time"])
    table.key = _KEYS.get(varying[0])
    return found[varying[0]]


def _require_one_place(sheet: Sheet, roles: dict[str, int], table: Table) -> None:
    """Refuse to merge functions that a column of an unknown name keeps apart."""
    others = [index for index in range(len(sheet.names)) if index not in roles.values()]
    by_place = sorted(zip(table.picks, sheet.body, strict=True), key=lambda pair: pair[0].cdp)
    pairs = [
        (after.time <= before.time, above, below)
        for (before, above), (after, below) in pairwise(by_place)
        if before.cdp == after.cdp
    ]
    restarts = [restart for restart, _, _ in pairs]
    for index in others if 0 < sum(restarts) <= len(restarts) - 2 else ():
        if restarts == [
            below.cell(index) not in ("", above.cell(index)) for _, above, below in pairs
        ]:
            raise TaupaintError(
                f"On line {pairs[restarts.index(True)][2].line}, the times start again as the "
                f"column {sheet.names[index].strip()!r} changes. If that is the location, name it "
                "cdp, shot, inline or crossline. Otherwise keep one line or survey in a table."
            )
    for index in others if not set(roles) & set(_PLACES) else ():
        values = [text for _, text in sheet.column(index)]
        if index < roles["time"] and all(values) and 1 < len(set(values)) < len(values):
            raise TaupaintError(
                f"The column {sheet.names[index].strip()!r} seems to group the picks. If it is "
                "their location, name it cdp, shot, inline or crossline. Otherwise remove it."
            )
    if named := [sheet.names[index].strip() for index in others if sheet.names[index].strip()]:
        table.notes.append(f"Did not use the columns {', '.join(named[:10])}.")
