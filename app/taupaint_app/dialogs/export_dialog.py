"""Asks what to export, and where."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from taupaint import Pass, TaupaintError, batch, files
from taupaint.io.export import SUFFIXES, ByteOrder, has_extra_headers, usual_su_order
from taupaint.wording import counted
from taupaint_app.controls.number import DialogNumber
from taupaint_app.controls.widgets import (
    Chooser,
    Note,
    button,
    check_box,
    disable_if,
    plain_label,
    row,
)
from taupaint_app.dialogs import ask, saving
from taupaint_app.document.document import Document

FORMATS = (
    ("SEG-Y", "*.sgy *.segy"),
    ("Seismic Unix", "*.su"),
    ("NumPy", "*.npz"),
    ("Matlab", "*.mat"),
)
_BESIDE = ("removed", "corrected", "stack", "report")
_BYTE_ORDERS: dict[ByteOrder, str] = {
    "big": "Big-endian, for Seismic Unix with XDR (its default)",
    "little": "Little-endian, for Seismic Unix without XDR",
}


@dataclass(frozen=True)
class ExportRequest:
    output: Path
    removed: Path | None = None
    corrected: Path | None = None
    gathers: tuple[int, ...] | None = None
    resume: bool = False
    su_byte_order: ByteOrder = None
    keep_extra_headers: bool = False
    stack: Path | None = None
    report: Path | None = None

    @property
    def targets(self) -> list[Path]:
        return [path for path in (self.output, *(getattr(self, name) for name in _BESIDE)) if path]

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that `batch.run` and `batch.can_resume` share."""
        names = (*_BESIDE, "gathers", "su_byte_order", "keep_extra_headers")
        return {name: getattr(self, name) for name in names}


def _nothing_to_do(document: Document) -> str:
    """A warning, if the recipe would leave every gather as it is."""
    recipe = document.committed
    if recipe.regrid is not None or any(
        not isinstance(step, Pass) or step.painted or step.mode != "remove" or step.fills_dead
        for step in recipe.steps
        if step.enabled
    ):
        return ""
    curve = " For the dispersion curve, cancel and press Export the curve."
    return "Nothing is filtered yet, so the output will equal the input." + curve * (
        document.view.workspace == "Dispersion"
    )


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, last: ExportRequest | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._document, data = document, document.data
        self.request = last or ExportRequest(
            saving.suggested_name(document, f"_filtered{data.suffix}")
        )
        self.name = QLineEdit(str(self.request.output))
        self.name.setMinimumWidth(400)
        self.name.setToolTip("Where the filtered data is written.")
        self.removed = check_box("What was removed", "As NAME_removed, beside the output.")
        self.corrected = check_box("The output after NMO", "As NAME_nmo, beside the output.")
        self.removed.setChecked(self.request.removed is not None)
        recipe = document.committed
        moved = recipe.picks or any(step.velocity for step in recipe.passes if step.enabled)
        self.corrected.setChecked(bool(moved and self.request.corrected))
        disable_if(self.corrected, "" if moved else "There are no velocities. Pick some first.")
        self.stack = check_box("The stack", "As NAME_stack, beside the output.")
        self.report = check_box("A report", "Before and after, as NAME_report.html.")
        self.stack.setChecked(self.request.stack is not None)
        self.report.setChecked(self.request.report is not None)
        self.which = Chooser([f"All {len(data):,}", "The one on show", "A range"])
        whole = data.compound or not (data.keys % 1).any()
        self.first, self.last = (
            DialogNumber(float(key // 1 if data.compound else key), 1, whole)
            for key in (data.keys.min(), data.keys.max())
        )
        self.byte_order = Chooser(list(_BYTE_ORDERS.values()))
        self.byte_order.setToolTip("An SU file does not say its byte order, so readers assume one.")
        self.byte_order.setCurrentText(
            _BYTE_ORDERS[self.request.su_byte_order or usual_su_order(data)]
        )
        tip = "They are from revision 2 of SEG-Y. With them, segyio cannot read the output."
        self.extras = check_box("Keep the extra trace headers and trailer", tip)
        self.extras.setChecked(last is None or last.keep_extra_headers)
        self._error = Note(role="error")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        form = QFormLayout(self)
        form.addRow(
            "Filtered data",
            row(self.name, button("Browse…", "Choose the folder and the format.", self._browse)),
        )
        form.addRow("Byte order", self.byte_order)
        form.addRow("", self.extras)
        form.addRow("Also write", self.removed)
        for more in (self.corrected, self.stack, self.report):
            form.addRow("", more)
        form.addRow("Gathers", self.which)
        form.addRow(
            "", limits := row(plain_label(data.key_name), self.first, plain_label("to"), self.last)
        )
        self._form = form
        self._follow_name()
        self.name.textChanged.connect(self._follow_name)
        form.setRowVisible(self.which, len(data) > 1)
        form.setRowVisible(limits, False)
        self.which.currentIndexChanged.connect(lambda at: form.setRowVisible(limits, at == 2))
        sac = " A name with no ending is a folder of SAC files." * (data.format == "SAC")
        form.addRow(
            Note(
                f"The ending gives the format: .sgy, .su, .npz or .mat.{sac} "
                "In the input's own format, the headers and the trace order are kept."
            )
        )
        self.warning = Note(_nothing_to_do(document), "warning")
        if self.warning.text():
            form.addRow(self.warning)
        form.addRow(self._error)
        form.addRow(buttons)
        self.name.selectAll()

    def accept(self) -> None:
        try:
            request = self._confirmed(self._read())
        except TaupaintError as error:
            self._error.say(str(error))
            return
        if request is not None:
            self.request = request
            super().accept()

    def _is_su(self) -> bool:
        return self.name.text().strip().lower().endswith(".su")

    def _follow_name(self) -> None:
        self._form.setRowVisible(self.byte_order, self._is_su())
        extras = has_extra_headers(self._document.data) and not self._is_su()
        self._form.setRowVisible(self.extras, extras)

    def _browse(self) -> None:
        name = Path(self.name.text() or self.request.output)
        sac = [("SAC files, in a folder", "*")] * (self._document.data.format == "SAC")
        if found := ask.file_to_save(self, "Export to", name, (*FORMATS, *sac), confirm=False):
            self.name.setText(str(found))

    def _read(self) -> ExportRequest:
        document, typed = self._document, Path(self.name.text().strip()).expanduser()
        if not typed.name:
            raise TaupaintError("Name a file to write.")
        output, data = ask.folder() / typed, document.data
        gathers: tuple[int, ...] | None = None
        if self.which.currentIndex() == 1:
            gathers = (document.view.gather,)
        elif self.which.currentIndex() == 2:
            low, high = sorted(box.number() for box in (self.first, self.last))
            gathers = tuple(np.flatnonzero(data.between(low, high)).tolist())
            if not gathers:
                raise TaupaintError(f"There is no {data.key_name} from {low:.10g} to {high:.10g}.")
        stem = output.stem.removesuffix("_filtered")
        removed = output.with_stem(f"{stem}_removed") if self.removed.isChecked() else None
        corrected = output.with_stem(f"{stem}_nmo") if self.corrected.isChecked() else None
        endian = list(_BYTE_ORDERS)[self.byte_order.currentIndex()] if self._is_su() else None
        # Choices that change nothing are left as `taupaint run` has them, so that either resumes.
        endian = None if endian == usual_su_order(data) else endian
        extras = self.extras.isChecked() and has_extra_headers(data)
        # A stack is no set of stations, so beside a folder of SAC files it is an array.
        ending = output.suffix if output.suffix.lower() in SUFFIXES else data.suffix or ".npz"
        stack = output.with_name(f"{stem}_stack{ending}") if self.stack.isChecked() else None
        report = output.with_name(f"{stem}_report.html") if self.report.isChecked() else None
        return ExportRequest(
            output, removed, corrected, gathers, False, endian, extras, stack, report
        )

    def _confirmed(self, request: ExportRequest) -> ExportRequest | None:
        document = self._document
        targets = request.targets
        for target in targets:
            files.require_not_input(target, saving.inputs(document))
        if there := [path.name for path in targets if path.exists()]:
            heading = f"Replace {counted(len(there), 'file')}?"
            if ask.choose(self, heading, "\n".join(there), "&Replace") is None:
                return None
        if not batch.can_resume(
            document.complete_recipe, document.data, request.output, **request.options
        ):
            return request
        heading, text = "This export was begun before.", "It can go on from where it stopped."
        answer = ask.choose(self, heading, text, "&Resume", "&Start again")
        return replace(request, resume=answer == "&Resume") if answer else None
