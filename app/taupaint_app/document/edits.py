"""Changes to the document's recipe, each as a function that returns the new one."""

from typing import Any

from taupaint import Hyperbolic, Mask, Parabolic, Pass, Recipe, Slower, Velocity
from taupaint.mask import AnyShape
from taupaint.radon.paths import Path
from taupaint.recipe.defaults import suggested_path
from taupaint.recipe.slower import widened
from taupaint_app.document.document import Document


def inversion_of(step: Pass) -> tuple[object, ...]:
    """The settings of a pass that decide its panel."""
    prepared = step.gain, step.velocity, step.nmo, step.sides
    return *prepared, step.path, step.solver, step.band, step.ignore_mutes


def with_step(document: Document, **changes: Any) -> Recipe:
    """Change the pass on show. An early stop belongs to the inversion that it stopped."""
    step = document.committed.passes[document.view.step]
    changed = step.replace(**changes)
    if inversion_of(changed) != inversion_of(step):
        changed = changed.replace(stop_after=None)
    return document.committed.with_pass(document.view.step, changed)


def with_family(document: Document, family: type[Path]) -> Recipe:
    """Other paths, over a range that suits the data. Shapes drawn for the old p cannot stay."""
    step = _of_family(document, document.step, family)
    return document.committed.with_pass(document.view.step, step)


def with_nmo(document: Document, on: bool) -> Recipe:
    if not on:
        return with_step(document, velocity=None)
    return document.committed.with_pass(document.view.step, _corrected(document, document.step))


def _of_family(document: Document, step: Pass, family: type[Path]) -> Pass:
    path = suggested_path(family, document.gather, step.sides == "apart")
    mask = step.mask.replace(shapes=[each for each in step.mask.shapes if isinstance(each, Slower)])
    velocity = None if family is Hyperbolic else step.velocity
    return step.replace(path=path, mask=mask, controls=(), velocity=velocity, stop_after=None)


def _corrected(document: Document, step: Pass) -> Pass:
    """The pass with NMO. Hyperbolas are the shape of events before NMO, and parabolas after."""
    if isinstance(step.path, Hyperbolic):
        step = _of_family(document, step, Parabolic)
    if isinstance(step.path, Parabolic):
        primaries = document.committed.picks.at(document.key)
        # Any further, and the mask would cover the aliases of the primaries.
        most = 1.5 * suggested_path(Parabolic, document.gather, step.sides == "apart").p_max
        step = step.replace(path=widened(step.path, document.gather.geometry, primaries, most))
    return step.replace(velocity="picks", stop_after=None)


def mask_of(recipe: Recipe, document: Document) -> Mask:
    """The mask of the gather and pass on show; between controls, the one that counts most."""
    return recipe.passes[document.view.step].masks_at(document.key)[0][1]


def with_mask(document: Document, mask: Mask) -> Recipe:
    """Where masks vary along the line, this makes the gather on show a control."""
    step = document.committed.passes[document.view.step]
    changed = step.with_control(document.key, mask) if step.controls else step.replace(mask=mask)
    return document.committed.with_pass(document.view.step, changed)


def with_shape(document: Document, shape: AnyShape) -> Recipe:
    return with_mask(document, mask_of(document.committed, document).added(shape))


def with_shapes(document: Document, shapes: tuple[AnyShape, ...]) -> Recipe:
    return with_mask(document, mask_of(document.committed, document).replace(shapes=shapes))


def with_taper(document: Document, taper: float) -> Recipe:
    step = document.step
    controls = [(key, mask.replace(taper=taper)) for key, mask in step.controls]
    return with_step(document, mask=step.mask.replace(taper=taper), controls=controls)


def with_slower(document: Document, percent: float | None) -> Recipe:
    """Put the mask from picks under whatever is painted, on every gather, or take it away."""

    def changed(mask: Mask) -> Mask:
        painted = [shape for shape in mask.shapes if not isinstance(shape, Slower)]
        return mask.replace(shapes=painted if percent is None else [Slower(percent), *painted])

    step = document.step
    controls = [(key, changed(mask)) for key, mask in step.controls]
    return with_step(document, mask=changed(step.mask), controls=controls)


def with_varying_masks(document: Document, varying: bool) -> Recipe:
    """The mask on show becomes the first control, or the mask of every gather."""
    mask = mask_of(document.committed, document)
    return with_step(document, mask=mask, controls=[(document.key, mask)] if varying else [])


def with_picks(document: Document, velocity: Velocity | None) -> Recipe:
    recipe = document.committed
    return recipe.replace(picks=recipe.picks.with_function(document.key, velocity))


def with_trace_toggled(document: Document, trace: int) -> Recipe:
    killed = set(document.committed.killed) ^ {(document.key, trace)}
    return document.committed.replace(killed=sorted(killed))


def mask_from_picks(document: Document, percent: float = 10.0) -> None:
    """Remove what is slower than the primaries. Paths other than hyperbolas need NMO for that."""
    index, recipe = document.view.step, with_slower(document, percent)
    step = recipe.passes[index]
    if step.velocity is None and not isinstance(step.path, Hyperbolic):
        step = _corrected(document, step)
    document.edit("Mask from picks", recipe.with_pass(index, step.replace(mode="remove")))
    document.look(workspace="Filter")
