"""Asks which predicted arrivals to draw: those of TauP, or those of a table."""

from collections.abc import Callable, Iterator, Sequence

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from taupaint import Arrival, TaupaintError, predict_arrivals, read_arrivals
from taupaint.phases.arrivals import MODELS, unseen, usual_phases
from taupaint.wording import counted
from taupaint_app.controls.number import DialogNumber
from taupaint_app.controls.widgets import Chooser, Note
from taupaint_app.dialogs import ask
from taupaint_app.document.document import Document
from taupaint_app.document.worker import Worker

Found = tuple[Sequence[Arrival], Sequence[str]]


def ask_for(parent: QWidget, document: Document) -> None:
    dialog = ArrivalsDialog(parent.window(), document)
    dialog.exec()
    dialog.worker.close()
    dialog.deleteLater()
    if dialog.notes:
        ask.tell(
            parent.window(), "The arrivals are drawn.", "\n\n".join(dialog.notes), warning=False
        )


class ArrivalsDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle("Predicted arrivals")
        self._document, self._gather = document, document.gather
        self.notes: Sequence[str] = ()
        usual, zero = usual_phases(document.gather)
        drawn = [name for name, _ in document.view.arrivals]
        self.phases, self.zero = QLineEdit(" ".join(drawn or usual)), QLineEdit(zero or "")
        self.phases.setMinimumWidth(300)
        self.phases.setToolTip("TauP's names, with spaces between. S660S stands for S^660S.")
        self.zero.setPlaceholderText("The origin time")
        self.zero.setToolTip("The phase that the section is aligned on.")
        self.source_depth = DialogNumber(0.0, 10)
        self.model = Chooser(MODELS)
        self.error = Note(role="error")
        self.worker = Worker(self)
        self.worker.produced.connect(self._adopt)
        self.worker.failed.connect(lambda error: self.error.say(str(error)))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        role = QDialogButtonBox.ButtonRole
        buttons.addButton("Draw", role.AcceptRole).setDefault(True)
        buttons.addButton("From a table…", role.ActionRole).clicked.connect(self._read)
        if drawn:
            buttons.addButton("Clear", role.ResetRole).clicked.connect(
                lambda: self._adopt(((), ()))
            )
        buttons.accepted.connect(self._predict)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow("Phases", self.phases)
        form.addRow("Time zero", self.zero)
        form.addRow("Source depth (km)", self.source_depth)
        form.addRow("Earth model", self.model)
        form.addRow(
            Note(
                "The times come from ObsPy's TauP. Or read your own from a table of phase, "
                "distance and time. If it holds the phase that is time zero, that is subtracted."
            )
        )
        form.addRow(self.error)
        form.addRow(buttons)

    def _predict(self) -> None:
        try:
            depth = self.source_depth.number()
        except TaupaintError as error:
            self.error.say(str(error))
            return
        gather, zero = self._gather, self.zero.text().strip() or None
        asked = self.phases.text(), zero, depth, self.model.currentText()
        self._start(lambda: (predict_arrivals(gather, *asked), ()))

    def _read(self) -> None:
        unit, zero = self._gather.unit, self.zero.text().strip()
        paths = ask.files_to_open(self, "Read arrivals", [("Tables", "*.csv *.txt *.tsv *.dat")])

        def read() -> Found:
            found = read_arrivals(paths[0], unit)
            holds = any(each.name == zero for each in found[0])
            return read_arrivals(paths[0], unit, zero) if holds else found

        if paths:
            self._start(read)

    def _start(self, find: Callable[[], Found]) -> None:
        gather = self._gather

        def job() -> Iterator[Found]:
            arrivals, notes = find()
            if not any(not unseen([each], gather) for each in arrivals):
                raise TaupaintError(unseen(arrivals, gather)[0])
            yield arrivals, [*notes, *unseen(arrivals, gather)]

        self.error.say("")
        self.worker.submit(job)

    def _adopt(self, found: Found) -> None:
        arrivals, self.notes = found
        self._document.look(arrivals=arrivals)
        self._document.said.emit(
            f"Drew {counted(len(arrivals), 'predicted arrival')}" * bool(arrivals)
        )
        self.accept()
