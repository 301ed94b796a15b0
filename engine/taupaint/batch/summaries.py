"""The outputs of a run that are made from its stacked columns: the stack and the report."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from taupaint import io, progress
from taupaint.batch.column import Stacked, unpacked_column
from taupaint.batch.job import Role
from taupaint.batch.outputs import Output, Places, Spool
from taupaint.batch.reporting import write_report
from taupaint.batch.stackfile import write_stack
from taupaint.io.export import ByteOrder
from taupaint.recipe import Recipe

_LABELS = {
    "filtered": "Filtered gathers",
    "removed": "What was removed",
    "corrected": "Gathers after NMO",
    "stack": "Stack",
}


class _Columns(Spool):
    def _columns(self, places: Places) -> Iterator[Stacked]:
        for done, place in enumerate(places):
            progress.report(f"Writing {self.target.name}", done, len(places))
            yield unpacked_column(self.file.read(*place))


class StackOutput(_Columns):
    def __init__(
        self, target: Path, data: io.Dataset, indices: Sequence[int], su_byte_order: ByteOrder
    ) -> None:
        self._order = su_byte_order
        super().__init__(target, data, indices)

    def _rehearse(self, index: int, content: bytes) -> None:
        with self._scratch() as trial:
            write_stack(trial, [unpacked_column(content)], self.data, su_byte_order=self._order)
        self.discard()

    def _complete(self, places: Places, changed: bool) -> tuple[Path | None, list[str]]:
        with self._scratch() as made:
            columns = self._columns(places)
            return made, write_stack(made, columns, self.data, su_byte_order=self._order)


class ReportOutput(_Columns):
    """It tells of the `others`, which are prepared before it."""

    recorded = False

    def __init__(
        self,
        target: Path,
        data: io.Dataset,
        indices: Sequence[int],
        recipe: Recipe,
        others: Mapping[Role, Output],
    ) -> None:
        self._recipe, self._others = recipe, dict(others)
        super().__init__(target, data, indices)

    def _complete(self, places: Places, changed: bool) -> tuple[Path | None, list[str]]:
        notes = [note for other in self._others.values() for note in other.notes]
        names = [(_LABELS[role], other.target.name) for role, other in self._others.items()]
        with self._scratch() as made:
            columns = self._columns(places)
            write_report(made, columns, self.data, self._recipe, notes=notes, outputs=names)
        return made, []
