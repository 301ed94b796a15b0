"""Import and export of velocity tables."""

from typing import Any

from PySide6.QtWidgets import QWidget

from taupaint import TaupaintError, VelocityField, read_velocities, write_velocities
from taupaint.files import require_not_input
from taupaint.io.dataset import counted
from taupaint.velocity import AmbiguousUnit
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
                field = read_velocities(path, **units)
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
                _adopt(parent, document, field)
                return


def _adopt(parent: QWidget, document: Document, field: VelocityField) -> None:
    notes, data = list(field.notes), document.data
    if len(field.cdps) == 1 and field.cdps[0] not in data.keys:
        field = VelocityField(((document.key, field.at()),))
    elif field.cdps[0] > data.keys.max() or field.cdps[-1] < data.keys.min():
        notes.append(
            f"The table's CDPs, {field.cdps[0]:.10g} to {field.cdps[-1]:.10g}, all lie beyond this "
            "data, so every gather takes the nearest function."
        )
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
        require_not_input(target, document.data.paths)
        write_velocities(target, document.committed.picks)
    except TaupaintError as error:
        ask.tell(parent, "The velocities were not exported.", error)
    else:
        document.said.emit(f"Exported the velocities to {target.name}")
