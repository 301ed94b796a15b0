"""Fields for numbers of any size, written with a decimal point or comma."""

import math
import re

from PySide6.QtCore import QLocale, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QValidator, QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QLineEdit

from taupaint import TaupaintError

_ROUND = (1, 2, 5)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def read_number(text: str) -> float:
    """The number that was typed, or NaN. 1,500 is one only where the comma is the decimal mark."""
    text = text.strip().replace("−", "-")
    if _THOUSANDS.fullmatch(text) and QLocale().decimalPoint() != ",":
        return math.nan
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def typed_number(typed: str, unit: str = "") -> float:
    """The number in a field, or a refusal that says how to write one."""
    number = typed.strip().removesuffix(unit).strip()
    if math.isfinite(value := read_number(number)):
        return value
    if _THOUSANDS.fullmatch(number):
        either = " or ".join(number.replace(",", mark) for mark in ("", "."))
        raise TaupaintError(f"“{number}” can be read in two ways. Write {either}.")
    raise TaupaintError(f"“{typed.strip()}” is not a number. Write one like 12.5 or 1e-3.")


def percent(share: float) -> str:
    return f"{round(100 * share, 3):.3g} %"


def number_words(text: str) -> list[str]:
    """The numbers of a list. Commas part them, unless spaces or semicolons alone already do."""
    text = text.replace("−", "-")
    words = re.findall(r"[^\s;]+", text)
    if len(words) > 1 and all(re.fullmatch(r"[^,.]+(,\d[^,.]*)?", word) for word in words):
        return [word.replace(",", ".") for word in words]
    return re.findall(r"[^\s,;]+", text)


class TextBox(QLineEdit):
    """A line of text to which Esc brings back what was last `put` in it."""

    _text = ""

    def put(self, text: str) -> None:
        self._text = text
        self.setText(text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.isModified():
            self.setText(self._text)
        else:
            super().keyPressEvent(event)


class NumberBox(QAbstractSpinBox):
    """Shows `value` with its unit. `entered` carries what was typed or stepped to, unchecked;
    the owner answers with `put`. Text that is no number goes to `garbled`."""

    entered = Signal(float)
    garbled = Signal(str)
    digits = 6

    def __init__(self, whole: bool = False, log: bool = False) -> None:
        super().__init__()
        self.value: float | None = None
        self.stride: float | None = None
        self._whole, self._log, self._unit, self._text = whole, log, "", ""
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.editingFinished.connect(self._read)

    def put(self, value: float | None, unit: str = "", blank: str = "") -> None:
        """Show a value, or `blank` for None. What the user is typing is left alone."""
        number = (
            "" if value is None else f"{value:.0f}" if self._whole else f"{value:.{self.digits}g}"
        )
        text = f"{number} {unit}".strip() if number else blank
        line = self.lineEdit()
        if text != self._text or not line.isModified():
            self.value, self._unit, self._text = value, unit, text
            if line.text() != text:
                line.setText(text)
                line.setCursorPosition(0)

    def stepBy(self, steps: int) -> None:
        self._read()
        value, up = self.value or 0.0, steps > 0
        if self._log and self._whole:
            value = max(value, 1) * (2 if up else 0.5)
        elif self._log and value > 0:
            decade = math.floor(math.log10(value))
            near = [float(f"{r}e{decade + n}") for n in (-1, 0, 1) for r in _ROUND]
            value = min(v for v in near if v > value) if up else max(v for v in near if v < value)
        else:
            size = abs(value) * (1 + 1e-9 if up == (value > 0) else 1 - 1e-9) or 10
            stride = self.stride or 10.0 ** math.floor(math.log10(size / 2))
            stride = max(round(stride), 1) if self._whole else stride
            value = float(f"{value + steps * stride:.10g}")
        self.entered.emit(value)

    def stepEnabled(self) -> QAbstractSpinBox.StepEnabledFlag:
        flag = QAbstractSpinBox.StepEnabledFlag
        return flag.StepUpEnabled | flag.StepDownEnabled

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        return QValidator.State.Acceptable, text, position

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0") * 11, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0") * 6, super().sizeHint().height())

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past a box must not change it."""
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.lineEdit().isModified():
            self.lineEdit().setText(self._text)
        else:
            super().keyPressEvent(event)

    def _read(self) -> None:
        typed = self.lineEdit().text()
        if typed == self._text:
            return
        self.lineEdit().setText(self._text)
        try:
            value = typed_number(typed, self._unit)
        except TaupaintError as error:
            self.garbled.emit(str(error))
        else:
            self.entered.emit(value)


class DialogNumber(NumberBox):
    """Text that is no number stays in the box, so that the dialog can refuse to go on."""

    def __init__(self, value: float, stride: float, whole: bool = False) -> None:
        super().__init__(whole)
        self.stride = stride
        self.put(value)
        self.entered.connect(self.put)

    def number(self) -> float:
        typed = self.text()
        return self.value or 0.0 if typed == self._text else typed_number(typed)

    def _read(self) -> None:
        if math.isfinite(read_number(self.text())):
            super()._read()
