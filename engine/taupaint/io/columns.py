"""A text table of samples, one column a trace, with lines of description on top."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from taupaint import files, limits, units
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.axis import Axis, even_step, named_axis
from taupaint.io.dataset import Description, Kind
from taupaint.io.loaded import LoadedDataset
from taupaint.io.offsets import ASK, NO_UNIT, given_offsets
from taupaint.io.options import NeedsDecision, ReadOptions, Spaced
from taupaint.tables.numbers import may_be_thousands, number
from taupaint.tables.rows import Row, named_unit, words
from taupaint.tables.samples import Samples, holds_samples, read_samples
from taupaint.tables.sheet import header_names
from taupaint.tables.text import decode, naming, read_lines
from taupaint.wording import counted

FORMAT = "Text table"

_START = 4_000_000
_VALUE = r"[\s:=,;|]*([0-9]*[.,]?[0-9]+(?:e[+-]?[0-9]+)?)[\s,;|]*([a-zμ]*)"
_BRACKETED = r"(?:[\s_]*[(\[]?(?:in )?([a-zμ]{1,12})[)\]]?)??"
_INTERVAL = re.compile(
    r"\b(?:d[tz]|delta[ _]?[tz]|sampl(?:e|ing)[ _](?:interval|period)|(?:time|depth)[ _]step)"
    rf"{_BRACKETED}{_VALUE}"
)
_DELAY = re.compile(
    rf"^\W*(?:(?:recording[ _])?delay(?:[ _]time)?|t0|pre[ _-]?trigger){_BRACKETED}"
    + _VALUE.replace("(", "([+-]?", 1)
)
_RATE = re.compile(
    rf"\b(?:fs|(?:sampl(?:e|ing)|measuring)[ _](?:rate|frequency)){_BRACKETED}{_VALUE}"
)
_OFFSET = re.compile(
    r"(?i)(x|offset|off|distance|dist)?[\s_=:]*([+-]?[0-9]*[.,]?[0-9]+(?:e[+-]?[0-9]+)?)\s*"
    r"[(\[]?([a-z°]*)[)\]]?"
)
_OFFSET_WORDS = {"offset", "offsets", "distance", "distances", "dist", "x"}


def is_sample_table(path: Path) -> bool:
    with path.open("rb") as stream:
        if bytes(8) in (start := stream.read(4096)):
            return False
        start += stream.read(_START)
    try:
        return holds_samples(decode(start)[0])
    except TaupaintError:
        return False


class ColumnDataset(LoadedDataset):
    kind: Kind = "shot"
    key_name = "Shot"

    def __init__(self, paths: Sequence[Path], options: ReadOptions) -> None:
        super().__init__(paths, options, FORMAT)
        table, self.text_header = _read(paths[0])
        self.notes += table.notes
        if options.gather_key is not None and str(options.gather_key).lower() != "none":
            message = "A table of samples is one gather. Leave the gather key out."
            raise NeedsDecision(message, "gather_key", ("none",))
        if options.times not in (None, "first", "none"):
            message = "Say whether the first column holds the times: give times as first or none."
            raise NeedsDecision(message, "times", ("first", "none"))
        self._table, self._values, self._lines = table, table.values, table.lines
        self._heads = [_cells(row, table) for row in table.above]
        self._require_header_to_fit()
        if options.traces_in == "rows":
            self._values, self._heads = self._values.T, []
            self._lines = np.full(len(self._values), table.lines[0])
        else:
            self._take_numeric_header()
        dt, t0, stored = self._grid()
        with np.errstate(over="ignore"):
            samples = self._values.T.astype(np.float32)
        way = "row" if options.traces_in == "rows" else "column"
        self.notes.append(
            f"Read {counted(len(samples), 'trace')}, one in each {way}, from line "
            f"{self._lines[0]} on."
        )
        offsets, unit = self._offsets(len(samples))
        if not (unit := options.unit or unit):
            self.notes.append(NO_UNIT)
        if stored != "s" or unit in ("deg", "s/km", "s/deg"):
            self.kind, self.key_name = "section", "Section"
        gather = Gather(samples, dt, offsets, t0, unit=unit or "m", key=1, vertical=stored)
        self.add(gather, np.arange(len(samples)), {})
        del self._table, self._values, self._lines, self._heads

    def _require_header_to_fit(self) -> None:
        """Otherwise the unit of the times is lost, and the offsets slip to other traces."""
        width = self._values.shape[1]
        for row, head in zip(self._table.above[-1:], self._heads[-1:], strict=True):
            if self._table.separator != " " and len(head) > width > 2 and _axis(head[0]):
                raise TaupaintError(
                    f"{self.name}: The header on line {row.line} names {len(head)} columns, and "
                    f"the rows hold {width}. Correct it."
                )

    def _take_numeric_header(self) -> None:
        """A first row of offsets or of column numbers is as numeric as the samples are."""
        values = self._values
        named = any(len(head) == values.shape[1] and _axis(head[0]) for head in self._heads)
        if named or min(values.shape) < 4:
            return
        timed = even_step(values[1:, 0], 0.5) is not None
        first, second = values[0, int(timed) :], values[1, int(timed) :]
        with np.errstate(all="ignore"):
            steps = np.diff(first)
            ordered = ((steps > 0).all() or (steps < 0).all()) and (first == first.round(3)).all()
            even = ordered and np.ptp(steps) < 1e-6 * abs(steps[0])
            broken = timed and even_step(values[:, 0], 0.5) is None
            apart = len(first) > 4 and np.median(np.abs(first)) > 10 * np.abs(second).max()
            alone = even and (np.ptp(np.diff(second)) > 0 or not second.any())
        if not (alone or (ordered and (broken or apart))):
            return
        self._heads.append([""] * timed + [f"{value:.12g}" for value in first])
        self.notes.append(f"Took line {self._lines[0]} for a header, and not for samples.")
        self._values, self._lines = values[1:], self._lines[1:]

    def _grid(self) -> tuple[float, float, str]:
        """The interval, the first sample and their unit. Takes off the columns of any axis."""
        options, width = self.options, self._values.shape[1]
        names = [""] * width
        for head in self._heads:
            if len(head) == width:
                names = [f"{a} {b}".strip() for a, b in zip(names, head, strict=True)]
        counting = self._counts(names[0])
        if counting:
            self.notes.append("The first column only counts the samples.")
            self._values, names = self._values[:, 1:], names[1:]
        column = self._axis_column(names, options.times == "first" and not counting)
        if column is None:
            dt, described = self._described_interval()
            stored, _ = Axis().settle(self, options.vertical or described, None)
            t0 = self._described_delay() if stored == "s" else None
            return (*self.overridden(dt, t0, stored), stored)
        times, axis = self._values[:, column], _axis(names[column])
        source = f"column {column + counting + 1}"
        again = [
            at
            for at, values in enumerate(self._values.T)
            if at != column
            and (_axis(names[at]) or (len(times) > 2 and np.array_equal(values, times)))
            and _rises(values)
        ]
        if again:
            self.notes.append(f"Left out {counted(len(again), 'column')} with the axis again.")
        self._values = np.delete(self._values, [column, *again], axis=1)
        # Counted from the right, since a line of offsets may lack a cell for the first column.
        gone = {at - len(names) for at in (column, *again) if at}
        self._heads = [
            [cell for at, cell in enumerate(head, -len(head)) if at not in gone]
            if len(head) >= len(names)
            else head
            for head in self._heads
        ]
        step = even_step(times, 0.5)
        if step is None or (np.abs(np.diff(times) - step) > 0.6 * step).any():
            step = None
            if options.dt is None and len(times) > 1:
                jump = np.nan_to_num(np.abs(np.diff(times) - np.median(np.diff(times))), nan=np.inf)
                raise NeedsDecision(
                    f"{self.name}: On line {self._lines[jump.argmax() + 1]}, {source} does "
                    "not rise by its usual step. Correct it, or give the sample interval (dt=, in "
                    "seconds).",
                    "dt",
                )
        axis, given = axis or Axis(), options.vertical
        if not (given or axis.unit) and axis.name == "Time" and step:
            dt, given = self._described_interval()
            dt = options.dt or dt
            fitting = [u for u, s in units.SECONDS.items() if dt and abs(step * s / dt - 1) < 0.01]
            given = given or next(iter(fitting), None)
            if not dt and step >= 0.1:
                self.ask("vertical", f"The times rise by {step:g}, and their unit is not stated.")
        stored, scale = axis.settle(self, given, source)
        dt, t0 = (None if v is None else float(f"{v * scale:.10g}") for v in (step, times[0]))
        return (*self.overridden(dt, t0, stored), stored)

    def _axis_column(self, names: list[str], first: bool) -> int | None:
        """A name of one letter is not enough, since Z and T are also components."""
        if self.options.times == "none" or len(names) < 2:
            return None
        for column, name in enumerate(names):
            if _axis(name) and not first and (len(name) > 1 or _rises(self._values[:, column])):
                return column
        return 0 if first or _rises(self._values[:, 0]) else None

    def _counts(self, name: str) -> bool:
        """Whether the first column is an index, as pandas writes."""
        column = self._values[:, 0]
        if self.options.times == "none" or self._values.shape[1] < 2 or _axis(name):
            return False
        said = self.options.times == "first" or self.options.vertical
        return not said and column[0] in (0, 1) and bool((np.diff(column) == 1).all())

    def _described_interval(self) -> tuple[float | None, str | None]:
        """From a line such as "dt = 0.25 ms" or "fs = 1000 Hz", with its unit if it is a depth."""
        if self.options.dt is not None:
            return None, None
        for line in self.text_header.splitlines():
            for pattern in (_INTERVAL, _RATE):
                if not (found := pattern.search(line.lower())):
                    continue
                value = float(found[2].replace(",", "."))
                unit = units.symbol(found[1] or "") or units.symbol(found[3]) or ""
                if unit in ("Hz", "us") and may_be_thousands(found[2], self._table.decimal):
                    value = round(1000 * value)
                deep = pattern is _INTERVAL and unit in units.METRES and unit not in ("in", "deg")
                bare = pattern is _INTERVAL and not unit and not re.search("z|depth", found[0])
                if deep or unit in units.SECONDS or (bare and value < 0.02):
                    dt = value * units.SECONDS.get(unit, 1.0)
                elif pattern is _RATE and value and (unit in units.HERTZ or value >= 50):
                    dt = 1 / (value * units.HERTZ.get(unit, 1.0))
                else:
                    continue
                self.notes.append(f"The sample interval is from the line {line.strip()[:60]!r}.")
                return float(f"{dt:.15g}"), unit if deep else None
        return None, None

    def _described_delay(self) -> float | None:
        """From a line such as "Delay: -50 ms". Without a unit it is only pointed out."""
        for line in self.text_header.splitlines() if self.options.t0 is None else ():
            if not (found := _DELAY.search(line.lower())):
                continue
            value, said = float(found[2].replace(",", ".")), line.strip()[:60]
            unit = units.symbol(found[1] or "") or units.symbol(found[3])
            if value and unit in units.SECONDS:
                self.notes.append(f"The time of the first sample is from the line {said!r}.")
                return (-abs(value) if "trigger" in found[0] else value) * units.SECONDS[unit]
            if value:
                self.ask("t0", f"The line {said!r} has no unit, so the times start at zero.")
        return None

    def _offsets(self, count: int) -> tuple[Floats, str | None]:
        given = self.options.offsets
        if isinstance(given, tuple | Spaced):
            return given_offsets(given, np.arange(count), count), None
        if given is not None:
            raise NeedsDecision(
                f"A table of samples has no stations or header words. {ASK}", "offsets"
            )
        found = [row for head in self._heads if (row := self._header_offsets(head, count))]
        if not found:
            self.ask("offsets", f"The table holds no offsets. {ASK}")
            return np.zeros(count), None
        offsets, unit, labelled = max(reversed(found), key=lambda row: row[2])
        self.notes.append(
            f"The offsets, {offsets[0]:g} to {offsets[-1]:g}, are from the header"
            + ("." if labelled else ", which does not say what its numbers are.")
        )
        return offsets, unit

    def _header_offsets(
        self, head: list[str], count: int
    ) -> tuple[Floats, str | None, bool] | None:
        """The offsets in a line above the samples, their unit, and whether it calls them so."""
        label, cells = " ".join(head[:-count]), [_OFFSET.fullmatch(c) for c in head[-count:]]
        parts = [cell for cell in cells if cell and (not cell[3] or units.symbol(cell[3]))]
        if len(parts) < max(count, 2):
            return None
        values = [self._offset(part[2]) for part in parts]
        said = bool(_OFFSET_WORDS & set(words(label)))
        unit = units.symbol(parts[0][3]) or (
            named_unit(label, list(units.METRES)) if said else None
        )
        labelled = said or bool(unit) or (parts[0][1] or "x").lower() != "x"
        counts = values[0] in (0, 1) and set(np.diff(values)) == {1}
        other = label and not (said or _axis(label) or _axis(head[0]))
        if not labelled and (counts or other or len(set(values)) < 2):
            return None
        return np.array(values), unit, labelled

    def _offset(self, text: str) -> float:
        """1,250 is read as the samples would be, if they show their decimal mark."""
        table = self._table
        if may_be_thousands(text, table.decimal) and (
            table.separator == "," or (table.values[:100] != table.values[:100].round()).any()
        ):
            return number(text, table.decimal) or 0.0
        return number(text, "," if "," in text else ".") or 0.0


def describe_columns(path: Path) -> Description:
    return Description(FORMAT, _read(path)[1], {})


def _read(path: Path) -> tuple[Samples, str]:
    way_out = "Save the samples as .npz, .mat or SEG-Y."
    try:
        with naming(path):
            lines, notes = read_lines(path, limits.SAMPLE_TABLE_BYTES, way_out)
            table = read_samples(lines)
    except OSError as error:
        raise files.refusal("read", path, error) from error
    table.notes[:0] = notes
    return table, "\n".join(lines[: table.lines[0] - 1])


def _cells(row: Row, table: Samples) -> list[str]:
    names = header_names(row, table.separator)
    if table.separator != " ":
        return names
    # A unit after a number belongs to it, as in "5 m", and so does the word in "Channel 5".
    numbered = [word for word, after in pairwise(names) if after.isdecimal() and word.isalpha()]
    label = numbered[0] if len(numbered) > 1 and len(set(numbered)) == 1 else None
    joined: list[str] = []
    for name in names:
        last = joined[-1] if joined else ""
        if last == label or (_OFFSET.fullmatch(last) and units.symbol(name) in units.METRES):
            joined[-1] += f" {name}"
        else:
            joined.append(name)
    return joined


def _axis(name: str) -> Axis | None:
    """The corner of a table may name both of its axes, as in "time (ms) / offset (m)"."""
    if _OFFSET.fullmatch(name):
        return None
    parts = (name, re.split(r"[/\\]|(?i:offset|distance)", name)[0], *name.rsplit(") ", 1)[1:])
    return next(filter(None, map(named_axis, parts)), None)


def _rises(column: Floats) -> bool:
    """Whether nearly every step is the same and above zero, as no trace's are."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(column)
        usual = np.median(steps) if len(steps) > 1 else 0
        if not usual > 0:
            return False
        # Times that were rounded when printed have two steps; a missing row gives one odd step.
        odd = np.sum(~(np.abs(steps - usual) <= 0.01 * usual))
        rounded = len(steps) > 10 and even_step(column, 0.5) is not None
        return bool(rounded or odd <= len(steps) // 5)
