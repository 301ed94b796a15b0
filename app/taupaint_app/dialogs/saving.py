"""Saving the recipe, and asking before unsaved work is dropped."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from taupaint import TaupaintError
from taupaint.recipe.storage import SUFFIX
from taupaint_app.dialogs import ask
from taupaint_app.document import preferences
from taupaint_app.document.document import Document


def suggested_name(document: Document, ending: str) -> Path:
    """A name that begins like the data's, in the folder that the user last used."""
    stem = Path(document.data.name).stem if document.data.paths else document.data.name
    return ask.folder() / f"{stem.replace(' ', '_').replace('/', '_')}{ending}"


def inputs(document: Document) -> list[Path]:
    """The files that no export may replace: the data and the recipe."""
    return [*document.data.paths, *filter(None, [document.path])]


def save(parent: QWidget, document: Document, rename: bool = False) -> bool:
    """Whether the recipe is now saved."""
    path = document.path
    if path is None or rename:
        suggested = path or suggested_name(document, SUFFIX)
        path = ask.file_to_save(parent, "Save the recipe", suggested, [("Recipes", f"*{SUFFIX}")])
        if path is None:
            return False
    try:
        document.save(path)
    except TaupaintError as error:
        ask.tell(parent, "The recipe was not saved. Your work is still here.", error)
        return False
    preferences.add_recent(path)
    document.said.emit(f"Saved {path.name}")
    return True


def may_drop(parent: QWidget, document: Document) -> bool:
    """Whether the work may go: it is unchanged, or was saved, or the user gives it up."""
    if not (document.is_open and document.modified):
        return True
    answer = ask.choose(
        parent,
        f"Save the recipe for {document.data.name}?",
        "Its settings, picks and masks have changed, and will be lost otherwise.",
        "&Save",
        "&Discard",
    )
    return save(parent, document) if answer == "&Save" else answer is not None
