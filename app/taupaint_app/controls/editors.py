"""One editor for each kind of setting, chosen from the setting's declaration."""

import math
import types
from dataclasses import dataclass
from typing import Any, Literal, Union, get_args, get_origin

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QWidget

from taupaint.settings import Control
from taupaint.transforms.paths import Axis
from taupaint_app.controls.number import NumberBox, TextBox, number_words
from taupaint_app.controls.widgets import Chooser


@dataclass(frozen=True)
class Units:
    """What "{x}" and "p" stand for in a control's unit. `p_range` sets the size of a step in p."""

    offset: str = ""
    p: Axis | None = None
    p_range: float = 0.0


class Editor(QWidget):
    """`edited` carries a new value in stored units, and `garbled` why there is none."""

    edited = Signal(object)
    garbled = Signal(str)
    # A labelled editor shows the control's label by itself.
    labelled = False

    def __init__(self, control: Control, *parts: QWidget) -> None:
        super().__init__(toolTip=control.tip)
        self.control = control
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for part in parts:
            part.setAccessibleName(control.label)
            layout.addWidget(part, part is parts[-1])
        self.setFocusProxy(parts[-1])

    def put(self, value: Any, units: Units, automatic: Any = None) -> None:
        """Show `value`. `automatic` is what None stands for, where that depends on the data."""
        raise NotImplementedError


class NumberEditor(Editor):
    """An optional number has a tick box, which switches it on or overrides the automatic one."""

    def __init__(self, control: Control, whole: bool, optional: bool) -> None:
        self.box = NumberBox(whole, control.log)
        self.switch = QCheckBox() if optional else None
        super().__init__(control, *([self.switch] if self.switch else []), self.box)
        self._whole, self._unit, self._scale = whole, "", 1.0
        self._last: float | None = None
        self.box.entered.connect(self._enter)
        self.box.garbled.connect(self.garbled)
        if self.switch:
            self.switch.clicked.connect(self._toggle)

    def put(self, value: Any, units: Units, automatic: Any = None) -> None:
        unit, self._scale = self.control.unit.replace("{x}", units.offset), self.control.scale
        if unit == "ms" and units.offset in ("deg", "s/km", "s/deg"):  # Seismologists' data.
            unit, self._scale = "s", self._scale / 1e3
        if unit == "p" and units.p is not None:
            unit, self._scale = units.p.unit, units.p.scale
            span = min(abs(units.p_range * self._scale), 1e300)
            self.box.stride = 10.0 ** math.floor(math.log10(span / 15)) if span else None
        if isinstance(automatic, float) and self.control.unit == "ms":
            automatic = float(f"{automatic:.3g}")
        self._unit, shown = unit, automatic if value is None else value
        self._last = self._last if shown is None else shown
        self.box.put(None if shown is None else shown * self._scale, unit, "off")
        if self.switch:
            self.switch.setChecked(value is not None)
            self.box.setEnabled(value is not None)
            how = "" if value is not None else " Tick the box to set it."
            self.setToolTip(self.control.tip + how)

    def _enter(self, shown: float) -> None:
        value = round(shown) if self._whole else float(f"{shown / self._scale:.15g}")
        if wanted := self._limit_passed(value):
            self.garbled.emit(f"{self.control.label} must be {wanted.strip()}.")
        else:
            self.edited.emit(value)

    def _limit_passed(self, value: float) -> str:
        """The settings would refuse it too, but by its name in scripts and in stored units."""
        low, high = self.control.low, self.control.high
        if self.control.positive and value <= 0:
            return "above zero"
        if low is not None and value < low:
            return f"at least {low * self._scale:g} {self._unit}"
        if high is not None and value > high:
            return f"at most {high * self._scale:g} {self._unit}"
        return ""

    def _toggle(self, on: bool) -> None:
        low = self.control.low
        usual = self.control.start or (1 if low is None else low * 4 if self._whole else low * 1.5)
        self.edited.emit((self._last or usual or 1) if on else None)


class ChoiceEditor(Editor):
    def __init__(self, control: Control, values: tuple[Any, ...]) -> None:
        named = [value for value in values if value is not None]
        words = [*(["Automatic"] * (None in values)), *(control.words or map(str, named))]
        self.box = Chooser(words)
        super().__init__(control, self.box)
        self._values = [None] * (None in values) + named
        self.box.activated.connect(lambda index: self.edited.emit(self._values[index]))

    def put(self, value: Any, units: Units, automatic: Any = None) -> None:
        self.box.setCurrentIndex(self._values.index(value))


class FlagEditor(Editor):
    labelled = True

    def __init__(self, control: Control) -> None:
        self.box = QCheckBox(control.label)
        super().__init__(control, self.box)
        self.box.clicked.connect(lambda: self.edited.emit(self.box.isChecked()))

    def put(self, value: Any, units: Units, automatic: Any = None) -> None:
        self.box.setChecked(bool(value))


class TextEditor(Editor):
    """Text that is refused stays in the box, to be corrected."""

    def __init__(self, control: Control, optional: bool = False) -> None:
        self.box = TextBox(placeholderText="Automatic" if optional else "")
        super().__init__(control, self.box)
        self._optional, self._text = optional, ""
        self.box.editingFinished.connect(self._read)

    def put(self, value: Any, units: Units, automatic: Any = None) -> None:
        if (text := self.written(value)) != self._text:
            self._text = text
            self.box.put(text)
            self.box.setCursorPosition(0)

    def written(self, value: Any) -> str:
        return value or ""

    def parsed(self, text: str) -> Any:
        return text or (None if self._optional else "")

    def _read(self) -> None:
        if not self.box.isModified():
            return
        self.box.setModified(False)
        try:
            value = self.parsed(self.box.text().strip())
        except ValueError:
            self.garbled.emit("Write numbers separated by spaces, such as 100 150 225.")
        else:
            self.edited.emit(value)


class NumbersEditor(TextEditor):
    def written(self, value: Any) -> str:
        return " ".join(f"{each:.10g}" for each in value)

    def parsed(self, text: str) -> Any:
        return tuple(map(float, number_words(text)))


def editor_for(kind: Any, control: Control) -> Editor | None:
    """None for a kind that has no general editor."""
    options = get_args(kind) if get_origin(kind) in (Union, types.UnionType) else (kind,)
    optional = type(None) in options
    kinds = [option for option in options if option is not type(None)]
    if len(kinds) != 1:
        return None
    if kinds[0] in (float, int):
        return NumberEditor(control, kinds[0] is int, optional)
    if get_origin(kinds[0]) is Literal:
        return ChoiceEditor(control, get_args(kinds[0]) + (None,) * optional)
    if kinds[0] is bool:
        return FlagEditor(control)
    if kinds[0] is str:
        return TextEditor(control, optional)
    return NumbersEditor(control) if kinds[0] == tuple[float, ...] else None
