"""Seismic Unix par files: `cdp=100,200`, then one `tnmo=` and `vnmo=` for each CDP."""

import re
from typing import get_args

from taupaint.errors import TaupaintError
from taupaint.tables.numbers import not_a_number, plain_number
from taupaint.velocity.columns import remarked_unit
from taupaint.velocity.function import Key, VelocityField
from taupaint.velocity.picks import ONLY_CDP, OWN_UNIT, Pick, Table

_KEY = re.compile(r"\b([A-Za-z]\w{0,30})\s*=")
_NAMES = {"cdp": "CDP", "tnmo": "time", "vnmo": "velocity"}
# Seismic Unix ignores comments, and these spare the reader any guess about units and keys.
_TIMES = "# Times in seconds"
_UNITS = {
    OWN_UNIT: f"{_TIMES}, velocities in offset units a second",
    "m/s": f"{_TIMES}, velocities in m/s",
    "ft/s": f"{_TIMES}, velocities in ft/s",
    None: _TIMES,
}
_LOCATED = "# Located by"

# The line of the key, then each number with its own line.
_List = tuple[int, list[tuple[float, int]]]


def is_par(lines: list[str]) -> bool:
    keys = (key.lower() for line in lines for key in _KEY.findall(line.partition("#")[0]))
    return any(key in ("tnmo", "vnmo") for key in keys)


def read_par(lines: list[str]) -> Table:
    table = Table(par=True, key="cdp")
    table.velocity_unit = remarked_unit("\n".join(line.partition("#")[2] for line in lines))
    for unit, comment in _UNITS.items():
        if comment in lines:
            table.time_unit, table.velocity_unit, table.key = "s", unit, None
    keys: tuple[Key, ...] = get_args(Key)
    table.key = next((key for key in keys if f"{_LOCATED} {key}" in lines), table.key)
    lists = _lists(lines, table.notes)
    cdps = [cdp for _, numbers in lists["cdp"] for cdp, _ in numbers]
    times, values = lists["tnmo"], lists["vnmo"]
    if not times and all(len(numbers) == 1 for _, numbers in values):
        times = [(line, [(0.0, line)]) for line, _ in values]
    if len(times) != len(values):
        raise TaupaintError(
            f"It has {len(times)} tnmo= lists and {len(values)} vnmo= lists. Give them in pairs."
        )
    if not cdps and len(values) == 1:
        cdps, table.key = [ONLY_CDP], None
    if len(cdps) != len(values):
        raise TaupaintError(
            f"It names {len(cdps)} CDPs but has {len(values)} pairs of tnmo= and vnmo=. "
            "List one number in cdp= for each pair."
        )
    for cdp, (first, these), (second, those) in zip(cdps, times, values, strict=True):
        if len(these) != len(those) or not these:
            raise TaupaintError(
                f"On line {first}, tnmo= has {len(these)} times, and on line {second} vnmo= has "
                f"{len(those)} velocities. Give one velocity for each time, with decimal points."
            )
        table.picks += [
            Pick(cdp, time, *pick) for (time, _), pick in zip(these, those, strict=True)
        ]
    return table


def _lists(lines: list[str], notes: list[str]) -> dict[str, list[_List]]:
    lists: dict[str, list[_List]] = {key: [] for key in _NAMES}
    key, others = "", set()
    for number, line in enumerate(lines, 1):
        for index, part in enumerate(_KEY.split(line.partition("#")[0])):
            if index % 2:
                key = part.lower()
                if key in lists:
                    lists[key].append((number, []))
                else:
                    others.add(key)
                continue
            # What follows a redirection belongs to the shell script that the lists came from.
            words = re.findall(r"[^\s,;\\\"']+", re.split("[<>|]", part)[0])
            if not index and words and words[0][0].isalpha():
                key = ""  # A title or a command, and not the rest of a list.
            for word in words if key in lists else ():
                if (value := plain_number(word)) is None:
                    raise not_a_number(word, _NAMES[key], number)
                lists[key][-1][1].append((value, number))
    if others:
        notes.append(f"Ignored the parameters {', '.join(sorted(others)[:10])}.")
    return lists


def par_text(field: VelocityField, unit: str | None) -> str:
    def listed(key: str, numbers: tuple[float, ...]) -> str:
        return f"{key}={','.join(repr(number).removesuffix('.0') for number in numbers)}\n"

    located = f"{_LOCATED} {field.key}\n" if field.key else ""
    return f"{_UNITS[unit]}\n{located}{listed('cdp', field.cdps)}" + "".join(
        listed("tnmo", function.times) + listed("vnmo", function.values)
        for _, function in field.functions
    )
