"""Import and export of velocity tables."""

from typing import Any

from PySide6.QtWidgets import QWidget

from taupaint import TaupaintError, VelocityField, read_velocities, write_velocities
from taupaint.files import require_not_input
from taupaint.recipe.locating import located_field
from taupaint.velocity import AmbiguousUnit
from taupaint.wording import counted
from taupaint_app.dialogs import ask, saving
from taupaint_app.document.document import Document

_FORMATS = (("Seismic Unix parameters", "*.par"), ("Table", "*.csv *.txt"))


def read(parent: QWidget, document: Document) -> None:
    """The table takes the place of the picks, as one undo step."""
    filters = [("Velocity tables", "*.par *.csv *.txt")]
    for path in ask.files_to_open(parent, "Import velocities", filters):
        units: dict[str, Any] = {}
        while True:
            try:
                field, notes = _suited(read_velocities(path, **units), document)
            except TaupaintError as error:
                if (
                    not isinstance(error, AmbiguousUnit)
                    or not error.choices
                    or error.keyword in units
                ):
                    ask.tell(parent, "The velocities were not imported.", error)
                    return
                units[error.keyword] = ask.choose(parent, "Which unit?", str(error), *error.choices)
                if units[error.keyword] is None:
                    return
            else:
                _adopt(parent, document, field, notes)
                return


def _suited(table: VelocityField, document: Document) -> tuple[VelocityField, list[str]]:
    """The table at the data's own keys and in its own unit, where picks can be drawn and edited."""
    data, unit = document.data, document.gather.unit
    field, words = located_field(table.for_offsets(unit), data)
    notes = [*table.notes, *words]
    if table.for_offsets(unit).functions[0][1].values != table.functions[0][1].values:
        notes.append(f"Converted the velocities to {unit}/s, since the offsets are in {unit}.")
    if len(field.cdps) == 1 and field.cdps[0] not in data.keys:
        field = VelocityField(((document.key, field.at()),))
    own = field.suits(data.key_name) and len(field.cdps) > 1
    return field if own else field.replace(key=None), notes


def _adopt(parent: QWidget, document: Document, field: VelocityField, notes: list[str]) -> None:
    document.edit("Import velocities", document.committed.replace(picks=field))
    done = f"Imported {counted(len(field.cdps), 'velocity function')}"
    document.said.emit(done)
    if notes:
        ask.tell(parent, f"{done}.", "\n\n".join(notes), warning=False)


def write(parent: QWidget, document: Document) -> None:
    suggested = saving.suggested_name(document, "_velocities.par")
    if (target := ask.file_to_save(parent, "Export velocities", suggested, _FORMATS)) is None:
        return
    try:
        require_not_input(target, saving.inputs(document))
        picks = document.committed.picks
        if picks.key is None and document.data.key_name == "Shot":
            picks = picks.replace(key="shot")
        write_velocities(target, picks)
    except TaupaintError as error:
        ask.tell(parent, "The velocities were not exported.", error)
    else:
        document.said.emit(f"Exported the velocities to {target.name}")
