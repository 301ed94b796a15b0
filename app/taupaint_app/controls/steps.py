"""The list of a recipe's steps, and the settings of any step that is not a Radon pass."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QMenu, QSizePolicy

from taupaint import Pass, Step, TaupaintError, registry
from taupaint.settings import Settings, fields
from taupaint_app.controls.form import Form
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import IconButton, Note, button, disable_if, row
from taupaint_app.document import edits
from taupaint_app.document.document import Document
from taupaint_app.document.filtering import Filtering
from taupaint_app.keys import native

_DRAWING = "Click on Input to add points to the line, and drag to move them. Ctrl+click removes."
_WHOLE = "All steps together"


class _List(QListWidget):
    """As tall as its rows, so that the side bar does the scrolling."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Steps")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setToolTip("Click a step to inspect it alone. Untick it to skip it.")
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def offer(self, rows: list[tuple[str, bool | None]], current: int) -> None:
        """Each row is its text, and whether it is ticked or None for no tick box."""
        self.blockSignals(True)
        while self.count() > len(rows):
            self.takeItem(self.count() - 1)
        for place, (text, ticked) in enumerate(rows):
            if place == self.count():
                self.addItem(QListWidgetItem())
            item = self.item(place)
            item.setText(text)
            state = Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
            item.setData(Qt.ItemDataRole.CheckStateRole, None if ticked is None else state)
        self.setCurrentRow(current)
        self.blockSignals(False)
        self.setFixedHeight(sum(map(self.sizeHintForRow, range(len(rows)))) + 2 * self.frameWidth())

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class StepsSection(Section):
    def __init__(self, document: Document) -> None:
        super().__init__("Steps", document)
        self.list = self.add(_List())
        self.list.currentRowChanged.connect(self._inspect)
        self.list.itemChanged.connect(self._switch)
        self.kinds = QMenu(self)
        self.kinds.aboutToShow.connect(self._list_kinds)
        self.new = button("Add a step", "Adds a step after the one on show.", lambda: None)
        self.new.setMenu(self.kinds)
        self.earlier = IconButton("arrow-up", "Run this step earlier.", lambda: self._move(-1))
        self.later = IconButton("arrow-down", "Run this step later.", lambda: self._move(1))
        self.remove = IconButton("trash-can-outline", "Delete this step.", self._remove)
        self.add(row(self.new, self.earlier, self.later, self.remove))
        self.error = self.add(Note(role="error"))

    def refresh(self) -> None:
        steps, view = self.document.recipe.steps, self.document.view
        rows: list[tuple[str, bool | None]] = [
            (f"{number}. {step.summary}", step.enabled) for number, step in enumerate(steps, 1)
        ]
        several = len(steps) > 1
        current = len(steps) if view.whole and several else view.step
        self.list.offer(rows + [(_WHOLE, None)] * several, current)
        unsure = "Choose one step first." * (current == len(steps))
        disable_if(self.earlier, unsure or "This step is the first." * (current == 0))
        disable_if(self.later, unsure or "This step is the last." * (current == len(steps) - 1))
        disable_if(self.remove, unsure or "A recipe needs one step." * (not several))

    def add_step(self, kind: type[Step]) -> None:
        document = self.document
        steps = list(document.committed.steps)
        index = len(steps) if document.view.whole else document.view.step + 1
        try:
            steps.insert(index, kind.suggest(document.gather, document.data.kind))
        except TaupaintError as error:
            self.error.say(str(error))
        else:
            self._put(f"Add {kind.label}", steps, index)

    def _list_kinds(self) -> None:
        self.kinds.clear()
        for kind in sorted(registry.kinds(Step), key=lambda kind: kind.label):
            self.kinds.addAction(kind.label.replace("&", "&&"), partial(self.add_step, kind))

    def _inspect(self, place: int) -> None:
        document = self.document
        if place == len(document.recipe.steps):
            index = document.pass_index
            document.look(whole=True, step=document.view.step if index is None else index)
        elif place >= 0:
            document.look(whole=False, step=place)

    def _switch(self, item: QListWidgetItem) -> None:
        recipe, index = self.document.committed, self.list.row(item)
        on = item.checkState() == Qt.CheckState.Checked
        step = recipe.steps[index].replace(enabled=on)
        self.document.edit(f"Switch a step {'on' if on else 'off'}", recipe.with_step(index, step))

    def _put(self, label: str, steps: list[Step], index: int) -> None:
        self.error.say("")
        self.document.view = self.document.view.replace(whole=False)
        self.document.edit(label, self.document.committed.replace(steps=steps), step=index)

    def _move(self, by: int) -> None:
        steps, index = list(self.document.committed.steps), self.document.view.step
        steps.insert(index + by, steps.pop(index))
        self._put("Move a step", steps, index + by)

    def _remove(self) -> None:
        steps, index = list(self.document.committed.steps), self.document.view.step
        del steps[index]
        self._put("Delete a step", steps, max(index - 1, 0))


class StepSettingsSection(Section):
    """The controls that the step on show declares, and those of the settings that it holds."""

    def __init__(self, filtering: Filtering) -> None:
        super().__init__("Settings", filtering.document)
        self._filtering = filtering
        self.hint = self.add(Note())
        self.form = self.add(Form(self._set))
        self._inner: dict[str, Form] = {}
        self.note = self.add(Note())

    @property
    def applies(self) -> bool:
        return not isinstance(self.document.step, Pass)

    def refresh(self) -> None:
        step, frame = self.document.step, self._filtering.frame
        done = frame.done if frame and frame.done and frame.done.step == step else None
        self.head.setText(step.label.replace("&", "&&"))
        self.hint.say(native(_DRAWING) * bool(step.drawn))
        self.form.show_settings(step, self.units, done.found if done else None)
        held = {field.name: getattr(step, field.name) for field in fields(type(step))}
        for name, value in held.items():
            if isinstance(value, Settings) and name not in self._inner:
                self._inner[name] = self.add(Form(partial(self._set_inner, name)))
        for name, form in self._inner.items():
            value = held.get(name)
            form.show_settings(value if isinstance(value, Settings) else None, self.units)
        self.note.say(done.note if done else "")

    def _set(self, step: Step, label: str) -> None:
        recipe = self.document.committed.with_step(self.document.view.step, step)
        self.document.edit(label, recipe, merge=True)

    def _set_inner(self, name: str, value: Settings, label: str) -> None:
        self.document.edit(label, edits.with_step(self.document, **{name: value}), merge=True)
