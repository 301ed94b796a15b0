"""Copying and saving pictures of plots."""

from collections.abc import Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication

from taupaint import TaupaintError
from taupaint_app.dialogs import ask, saving
from taupaint_app.document.document import Document
from taupaint_app.views import printing
from taupaint_app.views.plot import Plot

_FORMATS = (("PNG picture", "*.png"), ("SVG drawing", "*.svg"), ("PDF page", "*.pdf"))


def copy(plots: Sequence[Plot], document: Document) -> None:
    if plots:
        QApplication.clipboard().setImage(printing.as_image(plots))
        document.said.emit("Copied the picture")


def save(plots: Sequence[Plot], document: Document) -> None:
    if not plots:
        return
    window, suggested = plots[0].window(), saving.suggested_name(document, ".png")
    if (target := ask.file_to_save(window, "Save a picture", suggested, _FORMATS)) is None:
        return
    try:
        printing.save(plots, target, saving.inputs(document))
    except TaupaintError as error:
        ask.tell(window, "The picture was not saved.", error)
    else:
        document.said.emit(f"Saved {target.name}")


def offer(plot: Plot, document: Document) -> None:
    """Give a plot its context menu."""
    for text, act in (
        ("Fit all", plot.fit),
        ("Copy this plot", lambda: copy([plot], document)),
        ("Save this plot…", lambda: save([plot], document)),
    ):
        action = QAction(text, plot)
        action.triggered.connect(lambda _=False, act=act: act())
        plot.addAction(action)
