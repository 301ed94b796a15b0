"""Numbers with a decimal point or comma, and perhaps with marks between their thousands."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from taupaint.errors import TaupaintError

_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_ANY = re.compile(r"[+-]?[.,]?[0-9][0-9.,'’ ]*(?:[eEdD][+-]?[0-9]+)?|\([0-9][0-9.,'’ ]*\)")
_GROUPED = r"[+-]?[1-9][0-9]{0,2}(?:%s[0-9]{3})+(?:%s[0-9]*)?"
_DOUBTFUL = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
# What programs write for a time or distance that they lack. The last is SAC's.
_NULLS = (-999, -999.25, -9999, -99999, -12345)


class Column(NamedTuple):
    """`cells` are `(line, text)`. `size` says what 1,250 must be, if the column's unit does.

    A column of "any" size may well hold both 1.250 and 500.
    """

    name: str
    cells: list[tuple[int, str]]
    size: Literal["units", "thousands", "any"] | None = None


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, under any convention."""
    return _ANY.fullmatch(cell) is not None


def plain_number(text: str) -> float | None:
    """A finite number with a decimal point, or None."""
    return float(text) if _PLAIN.fullmatch(text) and math.isfinite(float(text)) else None


def number(text: str, decimal: str) -> float | None:
    """The value of a cell whose decimal mark is known, or None."""
    if text[:1] + text[-1:] == "()":  # A spreadsheet's negative number.
        text = "-" + text[1:-1]
    group = "[. '’]" if decimal == "," else "[, '’]"
    if re.fullmatch(_GROUPED % (group, re.escape(decimal)), text):
        text = re.sub(group, "", text)
    return plain_number(text.replace(decimal, ".").lower().replace("d", "e"))


def may_be_thousands(text: str, decimal: str) -> bool:
    """Whether a number such as 1,250 has the mark that is not the table's `decimal`."""
    return _DOUBTFUL.fullmatch(text) is not None and decimal not in text


def not_a_number(text: str, what: str, line: int) -> TaupaintError:
    found = f"{text[:30]!r} is not a number" if text else "is missing"
    return TaupaintError(f"On line {line}, the {what} {found}. Correct it, or remove the row.")


def decimal_marks(columns: Sequence[Column], separator: str, notes: list[str]) -> list[str]:
    """The decimal mark of each column: that which the unambiguous cells of all of them show."""
    votes: Counter[str] = Counter()
    doubtful: list[tuple[Column, str, str]] = []
    for column in columns:
        for _, text in column.cells:
            marks = re.findall("[.,]", text) if is_number(text) else []
            if found := _DOUBTFUL.fullmatch(text):
                doubtful.append((column, text, found[1]))
            elif len(marks) > 1 and len(set(marks)) == 1:
                votes[",."[marks[0] == ","]] += 1
            elif marks:
                votes[marks[-1]] += 1
    hints = Counter(mark for column, _, mark in doubtful if column.size == "units")
    if votes or hints:
        decimal = max(".,", key=(votes or hints).__getitem__)
    else:
        marks = [mark for *_, mark in doubtful]
        decimal = "," if "," in marks and "." not in marks and separator != "," else "."
        if doubtful and doubtful[0][2] == "," and decimal == ".":
            notes.append(f"Read the comma in {doubtful[0][1]} as a thousands mark.")
    chosen = []
    for column in columns:
        marked = [text for each, text, mark in doubtful if each is column and mark == decimal]
        # 1,250 in a column with 500 is no fraction.
        whole = column.size == "thousands" or any(
            re.fullmatch("-?[0-9]{3}", text) for _, text in column.cells
        )
        if column.size == "any" and decimal == "." and separator != ";":
            whole = False
        if marked and whole and not votes and column.size != "units":
            notes.append(f"Read the mark in {marked[0]} as a thousands mark.")
            chosen.append(",."[decimal == ","])
        else:
            chosen.append(decimal)
    if decimal == "," and any(
        mark == "," and "," in text
        for column, mark in zip(columns, chosen, strict=True)
        for _, text in column.cells
    ):
        notes.append("Read commas as decimal marks.")
    return chosen


def read_numbers(columns: Sequence[Column], separator: str, notes: list[str]) -> list[list[float]]:
    """The values of each column, or a refusal that names the first line at fault."""
    found: list[list[float]] = []
    for column, decimal in zip(columns, decimal_marks(columns, separator, notes), strict=True):
        found.append([])
        for line, text in column.cells:
            if (value := number(text, decimal)) is None:
                raise not_a_number(text, column.name, line)
            found[-1].append(value)
        if column.name in ("time", "distance"):
            _require_no_null(column, found[-1])
    return found


def _require_no_null(column: Column, values: list[float]) -> None:
    """Among other negative values, as on a split spread, it may be meant."""
    negative = {value for value in values if value < 0}
    if len(negative) == 1 and (null := negative.pop()) in _NULLS:
        raise TaupaintError(
            f"On line {column.cells[values.index(null)][0]}, the {column.name} {null:g} stands for "
            "a missing value. Correct it, or remove the row."
        )
