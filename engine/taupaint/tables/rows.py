"""From lines to rows of cells, whatever separates them."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from taupaint import units
from taupaint.tables.numbers import is_number

COMMENTS = ("#", "%", "!", "//")
# Commas come last, since they may be decimal marks. A space stands for any run of blanks.
SEPARATORS = ";\t| ,"

_LINES_IN_A_CELL = 50
_TOTAL = re.compile(
    r"(?i)(.* )?(totals?|totale|totaal|subtotal|summe|gesamt\w*|somme|suma|average|mittelwert)"
    r"\b.{0,20}"
)
# These are also the codes of stations, which are written in capitals.
_STATISTIC = re.compile(r"(?i)(sum|mean|avg|median|min|max|minimum|maximum|count|std|stdev)[.:]?")
_LENGTH = re.compile(r" ?(?:k?m|ft|deg|°)$")
_MISSING = re.compile(r"(?i)|n/?a|nan|null|none|nil|-?inf|[-?*.]+|#.*|tbd|missing|unknown")


class Row(NamedTuple):
    """`line` counts from 1. Empty cells at the end are left off."""

    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def numbers(self) -> int:
        return sum(map(is_quantity, self.cells))

    @property
    def is_comment(self) -> bool:
        first = self.cells[0]
        spreadsheet_error = re.fullmatch("#(N/A|[A-Z/0]+[!?]|#{3,})", first) and len(self.cells) > 1
        return first.startswith(COMMENTS) and not spreadsheet_error

    def is_total(self, among_names: bool = False) -> bool:
        """Whether it sums up other rows, going by its first cell."""
        label = self.filled[0]
        named = among_names and label.isupper() and len(label) <= 5
        return bool(_TOTAL.fullmatch(label) or (_STATISTIC.fullmatch(label) and not named))


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number, perhaps with a unit of distance after it."""
    return is_number(_LENGTH.sub("", cell))


def is_missing(cell: str) -> bool:
    """Whether a cell holds what people and programs write where they have no value."""
    return _MISSING.fullmatch(cell) is not None


def words(cell: str) -> list[str]:
    """The words of a name in a header, in lower case: "TimeMs" and "time_ms" have the same."""
    return re.findall(r"[^\W_]+|°", re.sub("(?<=[a-z])(?=[A-Z])", " ", cell).lower())


def named_unit(cell: str, among: Sequence[str]) -> str | None:
    """The last of these units that a name holds, as in "Distance (km)"."""
    found = [units.symbol(word) for word in (*words(cell), *words(cell.lower())) if word != "in"]
    return next((unit for unit in reversed(found) if unit in among), None)


def split(line: str, separator: str) -> list[str]:
    """The cells of one row, without quotes, blanks around them or a remark after them."""
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    cells = [" ".join(cell.split()).lstrip("=").strip("\"'").strip() for cell in cells]
    if "#" in line and not line.lstrip().startswith(COMMENTS):
        for place, cell in enumerate(cells):
            if is_number(before := cell.partition("#")[0].strip()) and before != cell:
                cells[place:] = [before]
                break
            if separator == " " and cell.startswith("#") and is_number(cells[place - 1]):
                del cells[place:]
                break
    while cells and not cells[-1]:
        cells.pop()
    return cells


def read_rows(lines: Sequence[str], separator: str, first: int = 1) -> Iterator[Row]:
    """The rows that hold anything. A quoted cell may run over several lines."""
    at = 0
    while at < len(lines):
        count = _lines_in_row(lines, at, separator) if lines[at].count('"') % 2 else 1
        if cells := split(" ".join(lines[at : at + count]), separator):
            yield Row(at + first, cells)
        at += count


def _lines_in_row(lines: Sequence[str], at: int, separator: str) -> int:
    """A stray quote, or a ditto mark, must not swallow the rows below it."""

    def shape(line: str) -> list[bool]:
        closed = "".join(line.rsplit('"', 1)) if line.count('"') % 2 else line
        return [is_number(cell) for cell in split(closed, separator)]

    own = shape(lines[at])
    for last in range(at + 1, min(at + _LINES_IN_A_CELL, len(lines))):
        if any(own) and shape(lines[last]) == own:
            break
        if lines[last].count('"') % 2:
            with suppress(csv.Error):
                whole = "\n".join(lines[at : last + 1])
                next(csv.reader([whole], delimiter=separator, skipinitialspace=True, strict=True))
                return last + 1 - at
            break
    return 1


def find_separator(lines: Sequence[str], numbers: int) -> str:
    """The one that splits most lines into several cells, at least `numbers` of them numbers."""

    def fits(row: Row, separator: str) -> bool:
        if separator == " " and any(
            "," in cell and (cell.strip(",") != cell or not is_number(cell)) and " " not in cell
            for cell in row.cells
        ):
            return False
        return len(row.cells) > 1 and row.numbers >= numbers and not row.is_comment

    def score(separator: str) -> int:
        return sum(fits(row, separator) for row in read_rows(lines, separator))

    return max(SEPARATORS, key=score)
