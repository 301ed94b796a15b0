"""Rows of controls, made from the declarations of settings."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QLabel, QWidget

from taupaint import TaupaintError
from taupaint.settings import Control, Field, Settings, fields
from taupaint_app.controls.editors import Editor, Units, editor_for
from taupaint_app.controls.widgets import Note, column, plain_label

_LABEL_WIDTH = 13


class Rows(QWidget):
    """Labelled editors in two columns. What an edit's handler refuses is shown beneath them."""

    refused = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.editors: dict[str, Editor] = {}
        self.error = Note(role="error")
        self._hidden: set[QWidget] = set()
        self._rows = QFormLayout()
        self._rows.setSpacing(4)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._rows.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        column(self, self.error, spacing=4).insertLayout(0, self._rows)

    def add(self, name: str, kind: Any, control: Control, apply: Callable[[Any], object]) -> None:
        """A row for a value of type `kind`; `apply` hears each new one."""
        if (editor := editor_for(kind, control)) is None:
            return
        self.editors[name] = editor
        editor.edited.connect(partial(self._apply, apply))
        editor.garbled.connect(self.error.say)
        if editor.labelled:
            self._rows.addRow(editor)
        else:
            self.add_widget(control.label, editor)

    def add_widget(self, text: str, widget: QWidget) -> QLabel:
        label = plain_label(text)
        label.setToolTip(widget.toolTip())
        label.setMinimumWidth(_LABEL_WIDTH * label.fontMetrics().horizontalAdvance("n"))
        label.setWordWrap(len(text) > _LABEL_WIDTH + 1)
        widget.setAccessibleName(text)
        self._rows.addRow(label, widget)
        return label

    def put(self, name: str, value: Any, units: Units | None = None, automatic: Any = None) -> None:
        self.editors[name].put(value, units or Units(), automatic)

    def reveal(self, widget: QWidget, shown: bool) -> None:
        if (widget in self._hidden) == shown:
            self._hidden ^= {widget}
            self._rows.setRowVisible(widget, shown)

    def clear(self) -> None:
        self.editors.clear()
        self._hidden.clear()
        self.error.say("")
        while self._rows.rowCount():
            taken = self._rows.takeRow(0)
            for item in (taken.labelItem, taken.fieldItem):
                if item is not None and (widget := item.widget()) is not None:
                    widget.hide()
                    widget.deleteLater()  # Its own signal may be what is clearing it.

    def _apply(self, apply: Callable[[Any], object], value: Any) -> None:
        try:
            apply(value)
        except TaupaintError as error:
            self.error.say(str(error))
            self.refused.emit()
        else:
            self.error.say("")


class Form(Rows):
    """The controls of whatever settings it is shown, or of those in `only`, less those in `omit`.

    `apply(settings, label)` hears each edit, as the changed settings and the control's label.
    """

    def __init__(
        self,
        apply: Callable[[Any, str], object],
        only: Collection[str] | None = None,
        omit: Collection[str] = (),
    ) -> None:
        super().__init__()
        self._hear, self._only, self._omit = apply, only, omit
        self._shown: tuple[Settings, Units, Settings | None] | None = None
        self._fields: list[tuple[Field, Control]] = []
        self._rare = False
        self.refused.connect(self._fill)

    @property
    def has_rare(self) -> bool:
        return not self.isHidden() and any(control.rare for _, control in self._fields)

    def show_rare(self, shown: bool) -> None:
        self._rare = shown
        self._fill()

    def show_settings(
        self,
        settings: Settings | None,
        units: Units | None = None,
        automatic: Settings | None = None,
    ) -> None:
        """None hides the form. `automatic` has the values that the settings' Nones stand for."""
        self.setHidden(settings is None)
        if settings is None:
            return
        before, shown = self._shown, (settings, units or Units(), automatic)
        if shown == before:
            return
        if before is None or type(before[0]) is not type(settings):
            self._build(type(settings))
        self._shown = shown
        self.error.say("")
        self._fill()

    def _build(self, kind: type[Settings]) -> None:
        self.clear()
        wanted = [
            (field, field.control)
            for field in fields(kind)
            if field.control and field.name not in self._omit
            if self._only is None or field.name in self._only
        ]
        for field, control in sorted(wanted, key=lambda each: each[1].rare):
            self.add(field.name, field.kind, control, partial(self._change, field.name, control))
        self._fields = [each for each in wanted if each[0].name in self.editors]

    def _fill(self) -> None:
        if self._shown is None:
            return
        settings, units, automatic = self._shown
        for field, control in self._fields:
            name, when = field.name, control.when
            self.put(name, getattr(settings, name), units, getattr(automatic, name, None))
            applies = when is None or getattr(settings, when[0]) == when[1]
            self.reveal(self.editors[name], applies and (self._rare or not control.rare))

    def _change(self, name: str, control: Control, value: Any) -> None:
        assert self._shown is not None
        self._hear(self._shown[0].replace(**{name: value}), control.label)
