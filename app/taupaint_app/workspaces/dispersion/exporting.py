"""Writing the picked curves from the window."""

from PySide6.QtWidgets import QWidget

from taupaint import TaupaintError, write_dispersion
from taupaint.surface.export import ASSUMED_SPREAD
from taupaint_app.dialogs import ask, saving
from taupaint_app.document.document import Document
from taupaint_app.workspaces.dispersion.choices import MODES, Choices
from taupaint_app.workspaces.dispersion.edits import CurveEdits
from taupaint_app.workspaces.dispersion.imaging import Curves

_FILES = {
    "dinver": ("_dinver.txt", ("Dinver curve", "*.txt")),
    "swprepost": ("_swprepost.csv", ("swprepost target", "*.csv")),
    "csv": ("_dispersion.csv", ("Table", "*.csv")),
}


def to_export(document: Document, curves: CurveEdits, choices: Choices) -> Curves:
    modes = range(len(MODES)) if choices.format == "csv" else [choices.mode]
    if choices.exported == "mean" and curves.others(choices.mode):
        return tuple(filter(None, map(curves.mean, modes)))
    return tuple(each for each in curves.own(document.committed) if each.mode in modes)


def export(parent: QWidget, document: Document, curves: Curves, choices: Choices) -> None:
    ending, kind = _FILES[choices.format]
    if choices.mode and choices.format != "csv":
        ending = f"_mode{choices.mode}{ending}"
    suggested = saving.suggested_name(document, ending)
    if (target := ask.file_to_save(parent, "Export the curve", suggested, [kind])) is None:
        return
    least, inputs = choices.min_spread, saving.inputs(document)
    try:
        write_dispersion(
            target, curves, choices.format, min_spread=least, wave=choices.wave, inputs=inputs
        )
    except TaupaintError as error:
        ask.tell(parent, "The curve was not exported.", error)
    else:
        assumed = curves[0].spread is None and least is None and choices.format != "csv"
        spread = f", with an assumed spread of {100 * ASSUMED_SPREAD:g} %" * assumed
        document.said.emit(f"Exported {target.name}{spread}")
