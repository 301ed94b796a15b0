"""Changes to the document's recipe, each as a function that returns the new one.

They only say which step and gather are meant. What a change means is in `recipe.editing`.
"""

from typing import Any

from taupaint import Margin, Mask, Pass, RadonPath, Recipe, Velocity
from taupaint.mask import AnyShape
from taupaint.recipe import editing
from taupaint_app.document.document import Document


def with_step(document: Document, **changes: Any) -> Recipe:
    """Change settings of the step on show."""
    recipe, index = document.committed, document.view.step
    if index == document.pass_index:
        return with_pass(document, **changes)
    return recipe.with_step(index, recipe.steps[index].replace(**changes))


def with_pass(document: Document, **changes: Any) -> Recipe:
    """Change settings of the document's `radon` pass."""
    step = editing.revised(_pass(document), document.gather, document.committed.picks, **changes)
    return _with(document, step)


def with_family(document: Document, family: type[RadonPath]) -> Recipe:
    return _with(document, editing.with_family(_pass(document), family, document.gather))


def with_nmo(document: Document, on: bool) -> Recipe:
    if not on:
        return with_pass(document, velocity=None)
    picks = document.committed.picks
    return _with(document, editing.with_nmo(_pass(document), document.gather, picks))


def mask_of(recipe: Recipe, document: Document) -> Mask:
    return editing.mask_at(document.pass_in(recipe), document.key)


def with_mask(document: Document, mask: Mask) -> Recipe:
    return _with(document, editing.with_mask(_pass(document), document.key, mask))


def with_shapes(document: Document, shapes: tuple[AnyShape, ...]) -> Recipe:
    return with_mask(document, mask_of(document.committed, document).replace(shapes=shapes))


def with_taper(document: Document, taper: float) -> Recipe:
    step = editing.with_every_mask(_pass(document), lambda mask: mask.replace(taper=taper))
    return _with(document, step)


def with_slower(document: Document, percent: float | None) -> Recipe:
    return _with(document, editing.with_slower(_pass(document), percent))


def with_margin(document: Document, margin: Margin) -> Recipe:
    return _with(document, editing.with_margin(_pass(document), margin))


def with_varying_masks(document: Document, varying: bool) -> Recipe:
    return _with(document, editing.with_varying_masks(_pass(document), document.key, varying))


def with_picks(document: Document, velocity: Velocity | None) -> Recipe:
    recipe = document.committed
    return recipe.replace(picks=recipe.picks.with_function(document.key, velocity))


def with_trace_toggled(document: Document, trace: int) -> Recipe:
    killed = set(document.committed.killed) ^ {(document.key, trace)}
    return document.committed.replace(killed=sorted(killed))


def mask_from_picks(document: Document, percent: float = 10.0) -> None:
    """Remove what is slower than the primaries, and show the result."""
    recipe, index = document.committed, document.pass_index
    step = editing.with_mask_from_picks(_pass(document), document.gather, recipe.picks, percent)
    shown = len(recipe.steps) if index is None else index
    document.edit("Mask from picks", _with(document, step), step=shown)
    document.look(workspace="Filter")


def _pass(document: Document) -> Pass:
    return document.pass_in(document.committed)


def _with(document: Document, step: Pass) -> Recipe:
    """A recipe that has no pass gains this one."""
    recipe, index = document.committed, document.pass_index
    return recipe.with_step(len(recipe.steps) if index is None else index, step)
