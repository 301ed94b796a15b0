"""The parts of a table: titles, a header, rows of data, and the totals and remarks below them.

Whatever is left out and could have been data is named in a note.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import median_high

from taupaint import units
from taupaint.errors import TaupaintError
from taupaint.tables.numbers import is_number, number
from taupaint.tables.rows import (
    Row,
    find_separator,
    is_missing,
    is_quantity,
    read_rows,
    split,
    words,
)

_LINES_TO_JUDGE_BY = 500
_CODE = re.compile(r"(?!END$|EOF$)(?:\w{1,2}\.)?[A-Z][A-Z0-9]{1,4}")
_NAME = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?")
_RULE = re.compile(r"[-=_+:|\s]{3,}")
_UNITLESS = {"no", "number", "unit", "units", "text", "code", "name", "id", "per"}

NamesColumns = Callable[[list[str]], bool]


@dataclass
class Sheet:
    """`names` are those in the header, each with its unit; there may be none.

    Where spaces separate the columns, a name of several words is several names.
    """

    separator: str
    above: list[Row] = field(default_factory=list)
    titles: list[Row] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    body: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def column(self, index: int) -> list[tuple[int, str]]:
        return [(row.line, row.cell(index)) for row in self.body]

    def remarks(self) -> list[str]:
        """The titles and comments on top, and each column that says one thing on every row."""
        columns = [{text for _, text in self.column(at)} for at in range(len(self.names))]
        constant = [
            f"{name} {min(texts)}"
            for name, texts in zip(self.names, columns, strict=True)
            if len(texts) == 1 and not is_quantity(min(texts))
        ]
        return [*(" ".join(row.filled) for row in self.titles), *constant]

    def skip(self, row: Row, what: str) -> None:
        self.notes.append(f"Took line {row.line}, {' '.join(row.filled)[:40]!r}, for {what}.")


def read_sheet(lines: Sequence[str], names_columns: NamesColumns, numbers: int) -> Sheet:
    """Lay out a table whose rows of data hold at least `numbers` numbers.

    `names_columns` says whether some cells are the header that the caller looks for.
    """
    sheet = Sheet(_separator(lines, names_columns, numbers))
    rows = [
        row
        for row in read_rows(lines, sheet.separator)
        if not (_RULE.fullmatch("".join(row.cells)) or row.cells[0].lower().startswith("sep="))
    ]
    header = _header(rows, sheet, names_columns, numbers)
    if header is None:
        first = _first_of_data(rows, sheet, numbers)
        repeated = []
    else:
        first = _below_header(rows, header, sheet, numbers)
        repeated = [row.cells for row in rows[header:first]]
    sheet.above, sheet.titles = rows[:first], rows[: first if header is None else header]
    for row in rows[first:]:
        if row.is_comment or row.cells in repeated:
            continue
        if row.is_total(among_names=numbers < 2):
            sheet.skip(row, "a total, and not data")
        else:
            sheet.body.append(row)
    _drop_footer(sheet, numbers)
    _require_width(sheet)
    return sheet


def _separator(lines: Sequence[str], names_columns: NamesColumns, numbers: int) -> str:
    start = lines[:_LINES_TO_JUDGE_BY]
    filled = [line.strip(' "') for line in start if line.strip()]
    if numbers == 1 and len(filled) > 1 and _is_one_column(filled, names_columns):
        return ";"  # Any commas in it are decimal marks.
    if len(filled) > 1 and _has_comma_header(filled, names_columns):
        return ","
    return find_separator(start, numbers)


def _is_one_column(lines: Sequence[str], names_columns: NamesColumns) -> bool:
    """Whether one name, as in "Offset" or "Offset, m", stands above one value on each line."""
    name, comma, unit = lines[0].partition(",")
    if comma and not units.symbol(unit.strip()):
        return False
    values = all(is_quantity(line) and not re.search(" [^a-z°]", line) for line in lines[1:])
    return values and len(_NAME.findall(name)) == 1 and names_columns([name])


def _has_comma_header(lines: Sequence[str], names_columns: NamesColumns) -> bool:
    """Whether the header settles that commas separate, where rows such as "1,812.5 m" do not."""
    names = split(lines[0], ",")
    if len(names) < 2 or re.search(r"[;|\t]", lines[0]) or any(map(_is_unit, names)):
        return False
    plain = all(_NAME.fullmatch(name) for name in names)
    return plain and names_columns(names) and all(n.count(",") == len(names) - 1 for n in lines)


def header_names(row: Row, separator: str) -> list[str]:
    """The cells of a header, without a comment mark, and each with its unit in brackets."""
    if separator == " ":
        cells = row.cells if not row.is_comment else " ".join(row.cells).lstrip("#%!/").split()
        names: list[str] = []
        for cell in cells:
            inside = names and len(re.findall(r"[(\[]", names[-1])) > len(
                re.findall(r"[)\]]", names[-1])
            )
            if names and (inside or cell.startswith(("(", "["))):
                names[-1] += f" {cell}"
            else:
                names.append(cell)
        return names
    return [row.cells[0].lstrip("#%!/ "), *row.cells[1:]]


def _header(rows: list[Row], sheet: Sheet, names_columns: NamesColumns, numbers: int) -> int | None:
    """The last row that names the columns before the data. Titles may hold numbers too."""
    found = None
    for index, row in enumerate(rows[:_LINES_TO_JUDGE_BY]):
        below = rows[index + 1 : index + 4]
        if not row.numbers and names_columns(names := header_names(row, sheet.separator)):
            widths = [len(each.cells) for each in below if each.numbers and not each.is_comment]
            # A sentence may use the same words, but it does not have the table's width.
            lone = len(names) == 1 and min(widths, default=1) > 1
            prose = row.is_comment and sheet.separator != " " and len(names) not in widths
            under = found == index - 1 and all(map(_is_unit, names))
            if not (
                lone or prose or under or (row.is_comment and found is not None and not widths)
            ):
                found, sheet.names = index, names
        elif not row.is_comment and row.numbers >= numbers:
            title = found is None or len(row.cells) != len(sheet.names)
            later = any(not each.numbers and names_columns(each.cells) for each in below[:2])
            if row.numbers == len(row.filled) or (found is not None and not (title and later)):
                break
    return found


def _below_header(rows: list[Row], header: int, sheet: Sheet, numbers: int) -> int:
    first = header + 1
    for row in rows[first:]:
        cells = header_names(row, sheet.separator) if row.is_comment else row.cells
        if row.numbers or not all(map(_is_unit, cells)):
            wordy = numbers > 1 and not any(re.search("[0-9]", c) or c == "#N/A" for c in row.cells)
            if not row.is_comment and not (wordy and not any(map(is_missing, row.filled))):
                break
            if not row.is_comment:
                sheet.skip(row, "a part of the header")
        elif sheet.separator == " " and len(cells) < len(sheet.names):
            cells = [""] * (len(sheet.names) - len(cells)) + cells
        if not row.numbers and (not row.is_comment or all(map(_is_unit, cells))):
            for place, cell in enumerate(cells[: len(sheet.names)]):
                sheet.names[place] += f" {cell}" * _is_unit(cell)
        first += 1
    return first


def _is_unit(cell: str) -> bool:
    return all(units.symbol(word) or word in _UNITLESS for word in words(cell))


def _first_of_data(rows: list[Row], sheet: Sheet, numbers: int) -> int:
    """With no header to go by. A damaged first row is data, so that it is refused."""
    usable = [(index, row) for index, row in enumerate(rows) if not row.is_comment]
    shapes = [tuple(map(is_quantity, row.cells)) for _, row in usable if row.numbers >= numbers]
    if not shapes:
        return len(rows)
    usual = max(dict.fromkeys(reversed(shapes[:_LINES_TO_JUDGE_BY])), key=shapes.count)
    for index, row in usable:
        set_apart = index + 1 < len(rows) and rows[index + 1].line > row.line + 1
        worded = re.fullmatch("[A-Za-z]{4,}:?", row.cells[0]) and usual[0]
        like = [
            is_missing(cell) or re.match(r"[-+.,~<>]?\w?[0-9]", cell)
            for cell, numeric in zip(row.cells, usual, strict=False)
            if numeric and cell
        ]
        if tuple(map(is_quantity, row.cells)) == usual:
            return index
        fitting = len(row.cells) <= len(usual) and any(like) and not (worded and set_apart)
        if fitting and (len(row.cells) == len(usual) or is_number(row.cells[0])):
            return index
        station = not usual[0] and _CODE.fullmatch(row.cells[0]) and not set_apart
        if station and all(re.search("[0-9]", cell) for cell in row.cells[1:2]):
            return index
        if 2 * row.numbers > len(row.filled) and not (worded and set_apart):
            return index
        sheet.skip(row, "a title")
    return len(rows)


def _drop_footer(sheet: Sheet, numbers: int) -> None:
    body = sheet.body
    while len(body) > 1 and _is_remark(body[-1], body[0], sheet.separator, numbers):
        sheet.skip(body.pop(), "a remark")
    if len(body) > 2 and not body[-1].cells[0] and all(row.cells[0] for row in body[:-1]):
        for decimal in ".,":
            *parts, last = [number(row.cell(len(body[-1].cells) - 1), decimal) for row in body]
            if last and math.isclose(sum(part or 0 for part in parts), last, rel_tol=1e-4):
                sheet.skip(body.pop(), "a total, and not data")
                return


def _is_remark(row: Row, first: Row, separator: str, numbers: int) -> bool:
    if is_number(row.filled[0]) or any(map(is_missing, row.filled)):
        return False
    if numbers == 1 and _CODE.fullmatch(row.filled[0]):
        return False
    if separator == " ":
        prose = sum(cell.isalpha() for cell in row.cells) - sum(map(str.isalpha, first.cells))
        return prose >= 2 or (len(row.cells) == 1 and row.cells[0].isalpha())
    if len(row.filled) == 1:
        return not re.match(r"\W?[0-9]", row.filled[0])
    return numbers > 1 and not row.numbers


def _require_width(sheet: Sheet) -> None:
    if not sheet.body:
        return
    width = len(sheet.names)
    if sheet.separator != "," or not width:
        widths = [len(row.cells) for row in sheet.body]
        width = max(width, widths[0], median_high(widths))
    for row in sheet.body:
        if any(map(is_number, row.cells[width:])):
            raise TaupaintError(
                f"There are more values on line {row.line} than the table has columns. If commas "
                "are its decimal marks, separate the columns with semicolons."
            )
