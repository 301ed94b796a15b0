"""The controls of the import dialog: one for each field of `ReadOptions`."""

import math
import re
from collections.abc import Iterable
from typing import Any, get_args

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLabel, QLineEdit, QWidget

from taupaint import Distances, ReadOptions, Spaced, TaupaintError
from taupaint.io import fibre
from taupaint.io.distances import read_distance_table
from taupaint.io.options import SampleFormat
from taupaint.io.sac import MARKERS
from taupaint.io.segy.samples import FORMATS
from taupaint.settings import fields
from taupaint.units import Vertical, stored_unit, symbol
from taupaint.wording import counted
from taupaint_app.controls.number import number_words, read_number
from taupaint_app.controls.widgets import Chooser, Note, button, plain_label
from taupaint_app.dialogs import ask
from taupaint_app.dialogs.header_table import filled
from taupaint_app.document.inspecting import Inspection

SEGY, _ARRAYS = ("SEG-Y", "SU"), ("MATLAB", "NumPy")
_COLUMNS = "Text table"
_CONTROLS = {field.name: field.control for field in fields(ReadOptions) if field.control}
_LISTS: dict[str, dict[str, str]] = {
    "byte_order": {"big": "Big-endian", "little": "Little-endian"},
    "sample_format": {
        name: next(each.label for each in FORMATS if each.name == name)
        for name in get_args(SampleFormat)
    },
    "traces_in": {"rows": "Rows", "columns": "Columns"},
}
# The ways to give offsets, with the rows that each needs.
_WAYS = {
    "As the file says": (),
    "A header or variable": ("word",),
    "From coordinates": (),
    "First and spacing": ("first", "spacing"),
    "A list of values": ("values",),
    "A table in a file": ("table",),
}
_FILE, _WORD, _COORDINATES, _SPACED, _VALUES, _TABLE = _WAYS
_TEXTS = ("matrix", "times", "align", "channel", "time_range", "unit", "vertical")
_PAIRS = (("cdp", "trid"), ("fldr", "trid"), ("iline", "xline"), ("cdp", "iline"))


class Overrides(QWidget):
    """An empty box leaves the matter to the file, and shows in grey what the file says."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, QWidget] = {}
        self._lines: dict[str, QLineEdit] = {}
        self._lists: dict[str, QComboBox] = {}
        self._labels: dict[str, QLabel] = {}
        self._table: Distances | tuple[float, ...] | None = None
        self._format, self._stored = "", "s"
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setSpacing(4)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, words in _LISTS.items():
            self._add(name, Chooser(["Automatic", *words.values()]))
        for name in ("matrix", "times", "align", "channel", "gather_key"):
            self._add(name, _suggesting())
        self._add("time_range", QLineEdit())
        self._add("dt", QLineEdit(), tip="The time between samples, such as 4 ms or 0.025 s.")
        self._add("t0", QLineEdit(), tip="The time of the first sample, such as -0.5 s.")
        self._add("offsets", Chooser(list(_WAYS)))
        tip = "A header word or variable, a byte such as 233, or a byte and type such as 233:i2."
        self._add("word", _suggesting(), "Name or byte", tip)
        for field in fields(Spaced):
            assert field.control is not None
            self._add(field.name, QLineEdit(), field.control.label, field.control.tip)
        tip = "One for each trace of a gather or of the file, separated by spaces."
        self._add("values", QLineEdit(maxLength=2**31 - 1), "Values", tip)
        tip = "A text file with a distance, or a station and its distance, on each line."
        self._browse = button("Choose…", tip, self._choose_table)
        self._add("table", self._browse, "Table", tip)
        self._table_notes = Note()
        self._form.addRow(self._table_notes)
        self._add("unit", _suggesting())
        self._suggest("unit", ("m", "ft", "km", "deg", "s/km", "s/deg"))
        self._add("vertical", _suggesting())
        self._suggest("vertical", ("s", "ms", "us", "ns", "m", "ft", "km", "Hz"))
        self._table_problem: TaupaintError | None = None

    def put(self, options: ReadOptions) -> None:
        for name, words in _LISTS.items():
            self._lists[name].setCurrentIndex([None, *words].index(getattr(options, name)))
        texts = {name: getattr(options, name, None) for name in self._lines}
        stored = stored_unit(options.vertical)[0] if options.vertical else "s"
        unit, scale = ("ms", 1e3) if stored == "s" else (stored, 1.0)
        texts["dt"] = options.dt and f"{options.dt * scale:.15g} {unit}"
        texts["t0"] = None if options.t0 is None else f"{options.t0:.15g} {stored}"
        given, way = options.offsets, _FILE
        if isinstance(given, Spaced):
            way, texts["first"], texts["spacing"] = _SPACED, *_written(given.first, given.spacing)
        elif isinstance(given, tuple):
            way, texts["values"] = _VALUES, " ".join(_written(*given))
        elif isinstance(given, Distances):
            way = _TABLE
        elif given == "coordinates":
            way = _COORDINATES
        elif given is not None:
            way, texts["word"] = _WORD, given
        self._keep_table(given if isinstance(given, Distances) else None)
        self._lists["offsets"].setCurrentText(way)
        for name, line in self._lines.items():
            line.setText("" if texts[name] is None else str(texts[name]))
        self._reveal()

    def read(self) -> ReadOptions:
        """What the boxes say, or a refusal that names the one at fault."""
        values: dict[str, Any] = {
            name: [None, *words][self._lists[name].currentIndex()] for name, words in _LISTS.items()
        }
        values |= {name: self._text(name) or None for name in _TEXTS}
        dt = self._along_axis("dt", "ms")
        if dt is not None and dt <= 0:
            raise TaupaintError("The sample interval must be above zero.")
        key, t0 = self._word("gather_key"), self._along_axis("t0", "s")
        return ReadOptions(dt=dt, t0=t0, gather_key=key, offsets=self._offsets(), **values)

    def follow(self, inspection: Inspection) -> None:
        """Offer what this data has, show what was found, and mark what is in doubt."""
        self._format = inspection.format or self._format
        numeric = [
            name for name, each in filled(inspection.headers).items() if each.dtype.kind in "fiu"
        ]
        variables = [line.rpartition(": ")[0] for line in inspection.text_header.splitlines()]
        names = variables if self._format in _ARRAYS else numeric
        markers = [name for name in MARKERS if name in inspection.headers]
        offered = {
            "matrix": names,
            "times": ["first", "none"] if self._format == _COLUMNS else names,
            "word": [name for name in names if name != "offset" or self._format in SEGY + _ARRAYS],
            "gather_key": ["none", *_pairs(names), *names * (self._format in SEGY + _ARRAYS)],
            "align": [*markers, *["reference"] * (self._format == "SAC"), "start", "clock"],
        }
        for name, words in offered.items():
            self._suggest(name, words)
        found = {}
        if (gather := inspection.gather) is not None and inspection.data is not None:
            axis = Vertical.of(gather)
            self._stored = self._stored if inspection.options.vertical else gather.vertical
            found = {"dt": axis.interval(gather.dt), "t0": axis.text(gather.t0)}
            found |= {"unit": gather.unit, "vertical": axis.unit}
            found["gather_key"] = inspection.data.key_name
        for name in ("dt", "t0", "gather_key", *_TEXTS):
            known = name in found and getattr(inspection.options, name) is None
            blank = "Needed" if name in inspection.questions and gather is None else "Automatic"
            self._lines[name].setPlaceholderText(f"Automatic: {found[name]}" if known else blank)
        if self._format == fibre.LABEL:
            self._lines["channel"].setPlaceholderText("All, or FIRST:LAST:STEP")
            self._lines["time_range"].setPlaceholderText("All, or START:END in seconds")
        for name in ("byte_order", "sample_format"):
            fact = getattr(inspection.options, name) is None and inspection.facts.get(
                _CONTROLS[name].label
            )
            self._lists[name].setItemText(0, f"Automatic: {fact}" if fact else "Automatic")
        for name, label in self._labels.items():
            label.setProperty("role", "warning" * (name in inspection.questions))
            label.style().polish(label)
        self._reveal()

    def _add(self, name: str, box: QWidget, text: str = "", tip: str = "") -> None:
        label = self._labels[name] = plain_label(text or _CONTROLS[name].label)
        for widget in (label, box):
            widget.setToolTip(tip or _CONTROLS[name].tip)
        box.setAccessibleName(label.text())
        self.boxes[name] = box
        self._form.addRow(label, box)
        line = box.lineEdit() if isinstance(box, QComboBox) else box
        if isinstance(box, QComboBox):
            self._lists[name] = box
            box.activated.connect(self._edit)
        if isinstance(line, QLineEdit):
            self._lines[name] = line
            line.textEdited.connect(self._edit)

    def _edit(self) -> None:
        self._reveal()
        self.edited.emit()

    def _reveal(self) -> None:
        segy, arrays = self._format in SEGY, self._format in _ARRAYS
        applies = dict.fromkeys(("byte_order", "sample_format"), segy)
        applies["matrix"] = arrays
        applies |= dict.fromkeys(("times", "traces_in"), arrays or self._format == _COLUMNS)
        applies["channel"] = not (segy or arrays or self._format in (_COLUMNS, ""))
        applies["time_range"] = self._format == fibre.LABEL
        applies["align"] = applies["channel"] and self._format not in ("SEG-2", fibre.LABEL)
        for name, shown in applies.items():
            given = self._text(name) if name in self._lines else self._lists[name].currentIndex()
            self._form.setRowVisible(self.boxes[name], shown or bool(given))
        for way, names in _WAYS.items():
            for name in names:
                chosen = way == self._lists["offsets"].currentText()
                self._form.setRowVisible(self.boxes[name], chosen)

    def _suggest(self, name: str, words: Iterable[str]) -> None:
        box, line, words = self._lists[name], self._lines[name], list(words)
        if words != [box.itemText(index) for index in range(box.count())]:
            text, cursor = line.text(), line.cursorPosition()
            box.clear()
            box.addItems(words)
            box.setCurrentIndex(-1)
            line.setText(text)
            line.setCursorPosition(cursor)

    def _text(self, name: str) -> str:
        return self._lines[name].text().strip()

    def _word(self, name: str) -> str | int | None:
        text = self._text(name)
        return int(text) if re.fullmatch("[0-9]{1,9}", text) else text or None

    def _number(self, name: str, text: str) -> float:
        value = read_number(text)
        if not math.isfinite(value):
            wrong = f"“{text[:30]}” is not a number" if text else "a number is needed"
            raise TaupaintError(f"{self._labels[name].text()}: {wrong}. Write one like 12.5.")
        return value

    def _along_axis(self, name: str, usual: str) -> float | None:
        """In the stored unit. A bare number is in the `usual` one, or in that of another axis."""
        if not (text := self._text(name)):
            return None
        own = symbol(self._text("vertical")) or self._stored
        number, word = re.findall(r"(.*?)([^\W\d]*)$", text)[0]
        if symbol(word) is None:
            number, word = text, usual if own in ("s", "ms") else own
        return float(f"{self._number(name, number.strip()) * stored_unit(word)[1]:.15g}")

    def _offsets(self) -> Any:
        way = self._lists["offsets"].currentText()
        if way == _SPACED:
            return Spaced(*(self._number(name, self._text(name)) for name in _WAYS[way]))
        if way == _VALUES:
            words = number_words(self._text("values")) or [""]
            return tuple(self._number("values", word) for word in words)
        if way == _WORD:
            if (word := self._word("word")) is None:
                raise TaupaintError("Name the header or variable that holds the offsets.")
            return word
        if way == _TABLE:
            if self._table is None:
                raise self._table_problem or TaupaintError("Choose the file with the table.")
            return self._table
        return "coordinates" if way == _COORDINATES else None

    def _choose_table(self) -> None:
        for path in ask.files_to_open(self, "Choose the table", [("Tables", "*.csv *.txt *.dat")]):
            try:
                table = read_distance_table(path, self._text("unit") or None)
                self._keep_table(table.offsets)
                self._lines["unit"].setText(table.unit or "")
                self._table_notes.say("\n".join(table.notes))
            except TaupaintError as problem:
                self._keep_table(None, problem)
            self.edited.emit()

    def _keep_table(
        self, table: Distances | tuple[float, ...] | None, problem: TaupaintError | None = None
    ) -> None:
        self._table, self._table_problem = table, problem
        self._table_notes.say("")
        rows = table.rows if isinstance(table, Distances) else table
        self._browse.setText(f"{counted(len(rows), 'row')}; change…" if rows else "Choose…")


def _suggesting() -> QComboBox:
    """A box for any text, with a list of what is likely."""
    box = Chooser()
    box.setEditable(True)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.setCompleter(None)  # type: ignore[arg-type]
    return box


def _pairs(names: list[str]) -> list[str]:
    """The usual gather keys of two header words, of those that the data has."""
    return [",".join(pair) for pair in _PAIRS if set(pair) <= set(names)]


def _written(*values: float) -> list[str]:
    return [repr(value).removesuffix(".0") for value in values]
