"""Offering, at the start, the work that a crash left behind."""

from collections.abc import Iterator
from pathlib import Path

from PySide6.QtWidgets import QWidget

from taupaint import Recipe, TaupaintError
from taupaint.wording import counted
from taupaint_app.dialogs import ask
from taupaint_app.document import recovery


def wanted(parent: QWidget) -> Iterator[tuple[recovery.Slot, Recipe, Path | None]]:
    """Each piece of work that the user wants back, with the file it was last saved in."""
    for slot in recovery.abandoned():
        try:
            recipe, path = slot.read()
        except TaupaintError as error:
            heading = "Unsaved work was found, but it cannot be read."
            answer = ask.choose(parent, heading, str(error), "&Keep it", "&Discard")
        else:
            heading = f"Restore the unsaved work on {_name(recipe, path)}?"
            masks = [m for step in recipe.passes for _, m in step.key_masks or [(0, step.mask)]]
            shapes = counted(sum(len(mask.shapes) for mask in masks), "painted shape")
            picks = counted(sum(len(each.times) for _, each in recipe.picks.functions), "pick")
            text = (
                f"TauPaint ended before it was saved. It has {shapes} and {picks}, and was last "
                f"changed on {slot.written:%d %B %Y at %H:%M}. Cancel keeps it for the next start."
            )
            answer = ask.choose(parent, heading, text, "&Restore", "&Discard")
            if answer == "&Restore":
                yield slot, recipe, path
                continue
        if answer == "&Discard":
            slot.clear()
        slot.release()
        if answer is None:
            return


def _name(recipe: Recipe, path: Path | None) -> str:
    paths = recipe.source.paths if recipe.source else ()
    return path.name if path else Path(paths[0]).name if paths else "synthetic data"
