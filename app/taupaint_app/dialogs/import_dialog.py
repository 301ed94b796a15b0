"""How data is read: a live preview, its headers, every assumption, and the overrides."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QPlainTextEdit,
    QSpinBox,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from taupaint import ReadOptions, TaupaintError, io
from taupaint.recipe import Source
from taupaint_app.controls.activity import Activity
from taupaint_app.controls.widgets import (
    Note,
    button,
    check_box,
    disable_if,
    plain_label,
    plain_tip,
)
from taupaint_app.dialogs.header_table import HeaderTable
from taupaint_app.dialogs.overrides import SEGY, Overrides
from taupaint_app.document.inspecting import Inspection, inspect
from taupaint_app.document.worker import Worker
from taupaint_app.views import raster
from taupaint_app.views.gather_view import GatherView

# The pause in typing, in ms, after which the data is read again.
_PAUSE = 250
# Refusals name the keyword that scripts would use, as in "(dt=, in seconds)".
_KEYWORD = re.compile(r" \(\w+=(, in seconds)?\)")


class ImportDialog(QDialog):
    """Once accepted, `options` are overrides under which the start of the data reads.

    `known` is the data if it is open already, and `index` its gather on show. With `has_work`
    the user can choose to `keep` the recipe.
    """

    def __init__(
        self,
        parent: QWidget,
        source: Source,
        known: io.Dataset | None = None,
        index: int = 0,
        has_work: bool = False,
    ) -> None:
        super().__init__(parent)
        self._paths, self.options, self._known = source.paths, source.options, known
        self.inspection: Inspection | None = None
        self._accepting = False
        self._name = known.name if known else Path(source.paths[0]).name
        self.setWindowTitle(f"{'Data details' if known else 'Import'} – {self._name}")
        self.worker = Worker(self)
        self.worker.produced.connect(self._show)
        self.worker.failed.connect(self._refuse)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._look)

        self.overrides = Overrides()
        self.overrides.put(source.options)
        self.overrides.edited.connect(self._pause.start)
        self.problem, self.doubt = Note(role="error"), Note(role="warning")
        self.facts = Note()
        self.facts.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.notes = QPlainTextEdit(readOnly=True, placeholderText="Nothing.")
        self.notes.setMaximumHeight(7 * self.fontMetrics().height())
        self.view = GatherView("Preview")
        self.headers = HeaderTable()
        self.text = QPlainTextEdit(readOnly=True, placeholderText="This data has no text header.")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.view, "Preview")
        self.tabs.addTab(self.headers, "Trace headers")
        self.tabs.addTab(self.text, "Text header")
        self.number = QSpinBox(minimum=1, maximum=index + 1, value=index + 1, prefix="Gather ")
        self.number.setToolTip("The gather whose picture and trace headers are shown.")
        self.number.setKeyboardTracking(False)
        self.number.valueChanged.connect(self._pause.start)
        self.tabs.setCornerWidget(self.number)
        tip = (
            "Changes only how the data is read, and can be undone; otherwise the work starts anew."
        )
        self.keep = check_box("Keep my settings, picks and masks", tip)
        self.keep.setChecked(has_work)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        role = QDialogButtonBox.ButtonRole.AcceptRole
        self.go = self._buttons.addButton("Apply" if known else "Open", role)
        self.go.setToolTip("Reads the data as the preview shows it.")
        self.go.setDefault(True)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self._assemble()
        self.keep.setVisible(has_work)
        self.resize(QSize(1040, 640).boundedTo(self.screen().availableSize() * 0.92))
        self._look()

    @property
    def idle(self) -> bool:
        return not (self._pause.isActive() or self.worker.busy)

    def accept(self) -> None:
        """What was typed a moment ago is tried first."""
        if self._pause.isActive():
            self._look()
        if self.worker.busy:
            self._accepting = True
        elif self.go.isEnabled():
            super().accept()

    def done(self, result: int) -> None:
        self._pause.stop()
        self.worker.stop()
        super().done(result)

    def _assemble(self) -> None:
        left = QWidget()
        left.setFixedWidth(52 * self.fontMetrics().horizontalAdvance("n"))
        column = QVBoxLayout(left)
        column.setContentsMargins(0, 0, 8, 0)
        tip = "Leaves every matter to the file."
        title = QHBoxLayout()
        title.addWidget(plain_label("How it is read", "heading"), 1)
        title.addWidget(button("Reset", tip, self._reset, "link"))
        column.addLayout(title)
        for widget in (self.overrides, self.problem, self.doubt):
            column.addWidget(widget)
        column.addStretch()
        column.addWidget(self.facts)
        right = QVBoxLayout()
        right.addWidget(self.tabs, 1)
        right.addWidget(plain_label("Assumed or repaired", "heading"))
        right.addWidget(self.notes)
        middle, bottom, activity = QHBoxLayout(), QHBoxLayout(), Activity()
        middle.addWidget(left)
        middle.addLayout(right, 1)
        activity.watch(self.worker, self.reject)
        bottom.addWidget(self.keep)
        bottom.addStretch()
        bottom.addWidget(activity)
        bottom.addWidget(self._buttons)
        layout = QVBoxLayout(self)
        layout.addLayout(middle, 1)
        layout.addLayout(bottom)

    def _reset(self) -> None:
        self.overrides.put(ReadOptions())
        self._look()

    def _look(self) -> None:
        self._pause.stop()
        self._accepting = False
        try:
            options = self.overrides.read()
        except TaupaintError as error:
            self.worker.close(0)
            self._refuse(error)
            return
        paths, index = self._paths, self.number.value() - 1
        fits = self._known is not None and self._known.options == options
        known = self._known if fits or self.inspection is None else self.inspection.data

        def job() -> Iterator[Inspection]:
            inspection = inspect(paths, options, index, known)
            raster.warm()
            yield inspection

        self.view.mark_stale(True)
        self.worker.submit(job)

    def _refuse(self, error: TaupaintError) -> None:
        message = _KEYWORD.sub("", str(error))
        if len(self._paths) == 1:
            message = message.replace(self._paths[0], self._name)
        self._accepting = False
        self.problem.say(message)
        self.doubt.say("")
        self.view.mark_stale(True)
        disable_if(self.go, plain_tip(message))

    def _show(self, inspection: Inspection) -> None:
        first, self.inspection = self.inspection is None, inspection
        self.overrides.follow(inspection)
        if first and inspection.questions:
            self.overrides.boxes[inspection.questions[0]].setFocus()
        self.headers.put(inspection.headers, inspection.format in SEGY)
        self.text.setPlainText(inspection.text_header)
        self.tabs.setTabText(
            2, "Variables" if inspection.format in ("MATLAB", "NumPy") else "Text header"
        )
        if inspection.problem is not None:
            self.facts.say("")
            self.notes.setPlainText("The data has not been read.")
            self._refuse(inspection.problem)
            return
        self._show_data(inspection)
        self.options = inspection.options
        self.problem.say("")
        disable_if(self.go, "")
        if self._accepting and not self._pause.isActive():
            super().accept()

    def _show_data(self, inspection: Inspection) -> None:
        data, gather = inspection.data, inspection.gather
        assert data is not None and gather is not None
        self.view.show_gather(inspection.picture, gather.unit, inspection.display)
        self.view.mark_stale(False)
        self.view.fit()
        remark = "no gain" + ", traces side by side" * inspection.display.by_trace
        self.view.heading.put(title=f"{data.key_name} {gather.key:.10g}", remark=remark)
        self.number.blockSignals(True)
        self.number.setMaximum(len(data))
        self.number.blockSignals(False)
        self.number.setSuffix(f" of {len(data):,}")
        self.number.setVisible(len(data) > 1)
        facts = [f"{label}: {value}" for label, value in inspection.facts.items()]
        self.facts.say("\n".join(facts + ["Gathers are counted so far."] * (not data.complete)))
        self.notes.setPlainText("\n".join(f"• {_KEYWORD.sub('', note)}" for note in data.notes))
        doubts = ", ".join(str(self.overrides.boxes[n].accessibleName()) for n in data.undecided)
        self.doubt.say(doubts and f"Please check: {doubts.lower()}. The notes say why.")
