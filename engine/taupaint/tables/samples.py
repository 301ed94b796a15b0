"""A large table that holds nothing but numbers, under some lines of description."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from taupaint import limits, progress, units
from taupaint.arrays import Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.tables.numbers import Column, decimal_marks, is_number, number
from taupaint.tables.rows import COMMENTS, SEPARATORS, Row, is_missing, read_rows, split

_LINES_OF_DESCRIPTION = 2000
_ROWS_TO_JUDGE_BY = 12
_CELLS_IN_A_BLOCK = 50_000
_NOT_FINITE = re.compile(r"(?i)[+-]?(nan|inf|infinity)")
# In columns of fixed width, as Fortran writes them, a minus sign may touch the number before it.
_TOUCHING = re.compile(r"(\.[0-9]++(?:[eEdD][+-][0-9]++)?+)(?=-[0-9]*\.[0-9])")
_NUMERIC_LINE = re.compile(r"""(?i)(?=.*[0-9])(?:[-+0-9.,;|\s"'’=()de]|nan|inf)*+""")
# What may stand before the numbers in a line that gives one for each column.
_LABEL = re.compile(
    r"(?i).*(offset|dist|\bx\b|time|\b[tzf]\b|\bt_|twt|depth|freq|trace|chan|posit|rec).*"
)


@dataclass(frozen=True)
class Samples:
    """`values[row, column]`, the line that each row is on, and the rows of text above them."""

    values: Floats
    lines: Integers
    above: list[Row]
    separator: str
    decimal: str
    notes: list[str]


def holds_samples(lines: Sequence[str]) -> bool:
    """Whether a text becomes a table of numbers within its first lines, as prose does not."""
    filled = [line for line in lines[: 2 * _LINES_OF_DESCRIPTION] if line.strip(' \t,;|"')]
    numeric = [_mostly_numbers(line) for line in filled]
    if sum(numeric) < 3:
        return False
    return any(sum(numeric[at : at + 10]) >= 8 for at in range(len(numeric))) or (
        2 * sum(numeric) > len(numeric) - numeric.index(True)
    )


def read_samples(lines: Sequence[str]) -> Samples:
    """Every row must have as many numbers as most have, or it is refused with its line."""
    notes: list[str] = []
    if any(_TOUCHING.search(line) for line in lines[-_ROWS_TO_JUDGE_BY * 8 :]):
        lines = [_TOUCHING.sub(r"\1 ", line) for line in lines]
    separator, width, decimal = _form(lines, notes)
    above, start = _description(lines, separator, decimal, width)
    # A spreadsheet keeps the separators of its empty last columns, which the header may still name.
    if separator != " " and above and width < len(above[-1].cells):
        line, names = above[-1]
        if len(names) <= lines[start].count(separator) + 1:
            notes.append(f"Left out the empty columns {', '.join(names[width:][:10])}.")
            above[-1] = Row(line, names[:width])
    stop = len(lines)
    while stop > start + 1:
        row = Row(stop, split(lines[stop - 1], separator))
        if row.cells and not row.is_comment:
            remark = row.numbers * 2 < len(row.filled) != width and not is_number(row.cells[0])
            wordy = not row.numbers and row.cells[0].isalpha() and not is_missing(row.cells[0])
            wordy = wordy and (width == 1 or len(row.cells) != width)
            if not (row.is_total() or remark or wordy):
                break
            notes.append(f"Took line {stop}, {' '.join(row.filled)[:40]!r}, for a remark.")
        stop -= 1
    way_out = "Use SEG-Y, which is read a gather at a time."
    limits.require_size("The table", stop - start, width, limits.GATHER_SAMPLES, way_out)
    size, blocks, places = max(_CELLS_IN_A_BLOCK // width, 1), [], []
    headers = [row.cells for row in above if not row.numbers]
    for first in range(start, stop, size):
        progress.report("Reading the table", first - start, stop - start)
        block = lines[first : min(first + size, stop)]
        if (values := _quickly(block, separator, decimal, width)) is not None:
            places.append(np.arange(len(block)) + first + 1)
        else:
            rows = [
                row
                for row in read_rows(block, separator, first + 1)
                if not row.is_comment and row.cells not in headers
            ]
            values = np.array([_values(row, decimal, width) for row in rows]).reshape(-1, width)
            places.append(np.array([row.line for row in rows], np.int64))
        blocks.append(values)
    return Samples(np.concatenate(blocks), np.concatenate(places), above, separator, decimal, notes)


def _mostly_numbers(line: str) -> bool:
    line = line[:2000].partition("#")[0]
    if _NUMERIC_LINE.fullmatch(line):
        return True
    parts = re.findall(r'[^\s,;|"]+', line)
    count = sum(map(is_number, parts))
    return count >= 3 and 3 * count >= 2 * len(parts)


def _is_value(cell: str) -> bool:
    return is_number(cell) or _NOT_FINITE.fullmatch(cell) is not None


def _is_legible(cell: str, separator: str) -> bool:
    if separator == " " and cell.strip(",") != cell:
        return False
    return any(number(cell, mark) is not None for mark in ".,") or bool(_NOT_FINITE.match(cell))


def _form(lines: Sequence[str], notes: list[str]) -> tuple[str, int, str]:
    """The separator, the number of columns and the decimal mark, from rows all down the table."""
    spread = lines[:: len(lines) // (8 * _ROWS_TO_JUDGE_BY) + 1]
    numeric = [line for line in spread if _mostly_numbers(line)]
    numeric = numeric or [line for line in lines if _mostly_numbers(line)]
    judged = numeric[::-1][:: len(numeric) // _ROWS_TO_JUDGE_BY + 1]

    def score(separator: str) -> tuple[int, bool, int]:
        rows = [split(line[:2000], separator)[:20] for line in judged]
        legible = [[_is_legible(cell, separator) for cell in row if cell] for row in rows]
        several = sum(all(row) and len(row) > 1 for row in legible)
        return several, all(map(all, legible)), sum(map(sum, legible))

    separator = max(SEPARATORS, key=score)
    pairs = [re.fullmatch(r"\s*-?[0-9]+,([0-9]+)(?:[eE][+-]?[0-9]+)?\s*", line) for line in numeric]
    if all(pairs) and any(pair and re.match("0[0-9]", pair[1]) for pair in pairs):
        separator = ";"  # One trace with decimal commas: no whole number starts with a zero.
    rows = [split(line, separator) for line in judged]
    if not rows:
        raise TaupaintError("It holds no rows of numbers. Put a sample of each trace on each line.")
    width = Counter(map(len, rows)).most_common(1)[0][0]
    cells = [(0, cell) for row in rows for cell in row[:: width // 100 + 1]]
    return separator, width, decimal_marks([Column("sample", cells, "any")], separator, notes)[0]


def _description(
    lines: Sequence[str], separator: str, decimal: str, width: int
) -> tuple[list[Row], int]:
    """The rows above the samples, and the index of the first line of those.

    A damaged first row counts among the samples, so that it is refused and not skipped.
    """
    above: list[Row] = []
    for row in read_rows(lines[:_LINES_OF_DESCRIPTION], separator):
        if not row.is_comment and len(row.cells) == width and all(map(_is_value, row.cells)):
            start = row.line
            while above and _is_damaged(last := above[-1], width):
                if last.line < start - 1 and not (
                    len(last.cells) == width and is_number(last.cells[0])
                ):
                    break
                start = above.pop().line
            return above, start - 1
        above.append(row)
    for row in above:
        numbers = sum(map(is_number, row.cells))
        if len(row.cells) == width and 2 * numbers > width and not row.is_comment:
            _values(row, decimal, width)
    raise TaupaintError(
        f"Its first {_LINES_OF_DESCRIPTION:,} lines hold no row of {width} numbers. "
        "Put a sample of each trace on each line."
    )


def _is_damaged(row: Row, width: int) -> bool:
    first = row.cells[0]
    if row.is_comment or _LABEL.fullmatch(first):
        return False
    values = [number(c, ".") or number(c, ",") or 0.0 for c in row.cells if is_number(c)]
    if values and units.symbol(row.cell(1)) and row.cells[1::2] == [row.cell(1)] * len(values):
        return False  # Offsets, each with its unit after a space.
    ordered = len(values) > 2 and set(np.sign(np.diff(values))) in ({1}, {-1})
    if not first:  # The corner above the times is empty in a header of offsets or column numbers.
        return row.numbers == len(row.filled) and not (ordered or values in ([0], [0, 1]))
    # A name for the times in any language. Few samples may be in order by chance, but not whole.
    sure = len(values) > 7 or all(value.is_integer() for value in values)
    named = any(map(str.isalpha, first)) and not (is_missing(first) or re.search("[0-9]", first))
    if named and ordered and sure and len(values) == width - 1:
        return False
    if width == 1:
        return len(row.cells) == 1 and bool(is_missing(first) or re.match(r"[-+.]?\d\S*$", first))
    if len(values) == len(row.cells):
        # A shorter line may give the counts of traces and samples,
        # or the offsets, above all but the column of times.
        counts = len(values) <= 3 and min(values) > 0 and {width, width - 1} & set(values)
        return not (counts or (ordered and len(values) == width - 1))
    numbers = len(values) + sum(bool(cell) and is_missing(cell) for cell in row.cells)
    shaped = is_number(first) or len(row.cells) == width > 2
    return bool(values) and 2 * numbers >= len(row.cells) and shaped


def _quickly(block: Sequence[str], separator: str, decimal: str, width: int) -> Floats | None:
    """NumPy's parser, or None if the block holds anything but plain rows."""
    if not block[0].strip() or block[0].lstrip().startswith(COMMENTS):
        return None
    if decimal == ",":
        if separator == "," or any("." in line for line in block):
            return None
        block = [line.replace(",", ".") for line in block]
    if block[0].rstrip().endswith(separator) or '"' in block[0]:
        block = [line.rstrip().rstrip(separator) for line in block]
    with suppress(ValueError):
        delimiter = None if separator == " " else separator
        if block[0]:
            values = np.loadtxt(block, delimiter=delimiter, comments=None, ndmin=2, quotechar='"')
            return values if values.shape == (len(block), width) else None
    return None


def _values(row: Row, decimal: str, width: int) -> list[float]:
    values = []
    for column, cell in enumerate(row.cells, 1):
        value = float(cell) if _NOT_FINITE.fullmatch(cell) else number(cell, decimal)
        if value is None:
            found = f"holds {cell[:30]!r}, which is not a number" if cell else "is empty"
            raise TaupaintError(f"On line {row.line}, column {column} {found}. Correct it.")
        values.append(value)
    if len(values) != width:
        raise TaupaintError(
            f"On line {row.line} there are {len(values)} values, and on the others {width}. "
            "Give every trace a sample on every line."
        )
    return values
