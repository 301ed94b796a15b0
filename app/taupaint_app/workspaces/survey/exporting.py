"""Export stack and Export report. Each asks only for a name."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from PySide6.QtWidgets import QWidget

from taupaint import batch
from taupaint.batch.report import grouped
from taupaint.batch.stackfile import stack_warnings
from taupaint.wording import counted
from taupaint_app.dialogs import ask, saving
from taupaint_app.dialogs.export_dialog import FORMATS
from taupaint_app.document.document import Document
from taupaint_app.document.exported import Exported
from taupaint_app.document.worker import Worker


class LineExport:
    """Of the document as it is now. `columns` are the whole line's, if it has been stacked.

    `worker` is that of the window's exports.
    """

    def __init__(
        self,
        window: QWidget,
        document: Document,
        worker: Worker,
        columns: Sequence[batch.Stacked] | None,
    ) -> None:
        self._window, self._document, self._worker = window, document, worker
        self._recipe, self._data, self._columns = document.committed, document.data, columns
        self._inputs = saving.inputs(document)

    def stack(self) -> None:
        if target := self._name("Export the stack", "_stack.sgy", FORMATS):
            self._worker.submit(lambda: self._stack(target))

    def report(self) -> None:
        if target := self._name("Export the report", "_report.html", [("Web page", "*.html")]):
            self._worker.submit(lambda: self._report(target))

    def _name(self, title: str, ending: str, formats: ask.Filters) -> Path | None:
        suggested = saving.suggested_name(self._document, ending)
        return ask.file_to_save(self._window, title, suggested, formats)

    def _stack(self, target: Path) -> Iterator[Exported]:
        data, remarks = self._data, []

        def noted(columns: Iterable[batch.Stacked]) -> Iterator[batch.Stacked]:
            for each in columns:
                failure = [f"Stacked unfiltered. {each.failure}"] if each.failure else []
                remarks.append((each.key, failure))
                yield each

        with self._stacked() as columns:
            notes = batch.write_stack(target, noted(columns), data, self._inputs)
        notes += [*stack_warnings(self._recipe, data, len(data) // 2)]
        done = f"Exported the stack of {counted(len(data), 'gather')} to {target.name}"
        yield Exported(done, [*grouped(remarks, data.key_name), *notes])

    def _report(self, target: Path) -> Iterator[Exported]:
        with self._stacked() as columns:
            warnings = batch.write_report(target, columns, self._data, self._recipe, self._inputs)
        listed = f". It lists {counted(len(warnings), 'warning')}" * bool(warnings)
        yield Exported(f"Exported the report to {target.name}{listed}", report=target)

    @contextmanager
    def _stacked(self) -> Iterator[Iterable[batch.Stacked]]:
        if self._columns is not None:
            yield self._columns
            return
        with closing(batch.survey(self._recipe, self._data)) as columns:
            yield columns
