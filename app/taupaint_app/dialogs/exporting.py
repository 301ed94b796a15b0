"""Export: the recipe run over the data, as `taupaint run` does it, and the panel on show."""

from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDialog, QWidget

from taupaint import TaupaintError, batch, write_panel
from taupaint.io.segy.words import ENDIAN, su_note
from taupaint.recipe.parts import part_at
from taupaint.wording import counted
from taupaint_app.dialogs import ask, saving
from taupaint_app.dialogs.export_dialog import FORMATS, ExportDialog, ExportRequest
from taupaint_app.document.exported import Exported
from taupaint_app.document.filtering import Filtering
from taupaint_app.document.worker import Worker

_LISTED = 8


class Exporter(QObject):
    """The window stays usable while it runs; later edits do not reach a run that has begun."""

    reported = Signal(Path)

    def __init__(self, window: QWidget, filtering: Filtering) -> None:
        super().__init__(window)
        self._window, self._filtering, self._document = window, filtering, filtering.document
        self._last: ExportRequest | None = None
        self._running = False  # The worker also has other exports, which cannot be resumed.
        self.worker = Worker(self)
        self.worker.busy_changed.connect(self._follow_worker)
        self.worker.produced.connect(self._report)
        self.worker.failed.connect(self._refuse)
        self._document.opened.connect(self._forget)

    def export(self) -> None:
        dialog = ExportDialog(self._window, self._document, self._last)
        accepted, request = dialog.exec() == QDialog.DialogCode.Accepted, dialog.request
        dialog.deleteLater()
        if accepted:
            self.run(request)

    def run(self, request: ExportRequest) -> None:
        document, self._last = self._document, request
        recipe, data = document.complete_recipe, document.data
        inputs = saving.inputs(document)

        def job() -> Iterator[Exported]:
            report = batch.run(
                recipe,
                data,
                request.output,
                resume=request.resume,
                inputs=inputs,
                **request.options,
            )
            failed = [
                f"{data.key_name} {each.key:.10g} was passed through unchanged: {each.failure}"
                for each in report.failures
            ]
            more = [f"The record beside the output lists all {len(failed)}."] * (
                len(failed) > _LISTED
            )
            done = f"Exported {counted(len(report.figures), 'gather')} to {request.output.name}"
            if beside := [path.name for path in request.targets[1:]]:
                done += f", with {', '.join(beside)}"
            yield Exported(done, [*failed[:_LISTED], *more, *report.notes], request.report)

        self.worker.submit(job)
        self._running = True

    def stop(self) -> None:
        resume = " Export under the same name to resume it." * self._running
        self.worker.stop()
        self._document.said.emit(f"Export stopped.{resume}")

    def export_panel(self) -> None:
        document, frame = self._document, self._filtering.frame
        suggested = saving.suggested_name(document, "_panel.npz")
        if frame is None or (done := frame.radon) is None:
            return
        if (
            target := ask.file_to_save(self._window, "Export the panel", suggested, FORMATS)
        ) is None:
            return
        axis, inputs, key = frame.request.axes[0], saving.inputs(document), document.key
        # The second side of a split spread goes beside the first. Of windows, the one on show.
        windowed = frame.request.radon.window is not None
        shown = part_at(done.prepared.parts, document.view.offset)
        panels = done.panels[shown : shown + 1] if windowed else done.panels
        targets: list[Path] = [target, target.with_stem(f"{target.stem}_negative")]

        def job() -> Iterator[Exported]:
            notes = []
            for panel, name in zip(panels, targets, strict=False):
                p = axis.scale * panel.p
                values = panel.terms if panel.order else panel.values
                notes += write_panel(name, values, panel.tau, p, axis.unit, key, inputs)
            names = " and ".join(name.name for name in targets[: len(panels)])
            yield Exported(f"Exported the panel to {names}", list(dict.fromkeys(notes)))

        if len(panels) == 1 or not targets[1].exists() or self._may_replace(targets[1]):
            self.worker.submit(job)

    def _may_replace(self, path: Path) -> bool:
        text = "The panel of the negative offsets goes there."
        return ask.choose(self._window, f"Replace {path.name}?", text, "&Replace") is not None

    def _follow_worker(self) -> None:
        self._running &= self.worker.busy

    def _forget(self) -> None:
        self._last = None

    def _report(self, exported: Exported) -> None:
        done, notes, report = exported
        if report is not None:
            self.reported.emit(report)
        # The byte order is no loss, so by itself it needs no box.
        orders = [f" ({ENDIAN[order]}-endian)" for order in ENDIAN if su_note(order) in notes]
        self._document.said.emit(done + "".join(orders))
        if len(notes) > len(orders):
            ask.tell(self._window, f"{done}.", "\n\n".join(notes), warning=False)

    def _refuse(self, error: TaupaintError) -> None:
        ask.tell(self._window, "The export did not finish. Your work is still here.", error)
