"""What the changes that a user asks for mean. The window calls these, and so can a script."""

import math
from collections.abc import Callable
from typing import Any

from taupaint import limits
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.mask import Margin, Mask, Slower
from taupaint.recipe.passes import Pass
from taupaint.recipe.plan import AnyPlan, Plan
from taupaint.recipe.slower import widened
from taupaint.recipe.suggestions import suggested_path
from taupaint.transforms.paths import Parabolic, RadonPath
from taupaint.velocity import Velocity, VelocityField

# Any further beyond the suggested range, and the mask would cover the aliases of the primaries.
_WIDEST = 1.5


def revised(step: Pass, gather: Gather, picks: VelocityField, **changes: Any) -> Pass:
    """`step.replace(**changes)`, except that an early stop goes with the inversion it stopped."""
    changed = step.replace(**changes)
    if changed.stop_after is None or "stop_after" in changes:
        return changed
    try:
        same = changed.stages(gather, picks) == step.stages(gather, picks)
    except TaupaintError:  # One of them has NMO, and there are no picks.
        same = False
    return changed if same else changed.replace(stop_after=None)


def with_family(step: Pass, family: type[RadonPath], gather: Gather) -> Pass:
    """The pass on other paths, over a range that suits `gather`.

    Shapes that were drawn for the old p are dropped; a mask from picks stays. Paths that fit raw
    reflections switch NMO off.

    Example:
        >>> step = editing.with_family(step, tp.Hyperbolic, gather)
    """
    path = suggested_path(family, gather, step.sides == "apart")
    kept = [each for each in step.mask.shapes if isinstance(each, Slower | Margin)]
    mask = step.mask.replace(shapes=kept)
    velocity = None if family.fits_raw_reflections else step.velocity
    return step.replace(path=path, mask=mask, key_masks=(), velocity=velocity, stop_after=None)


def with_nmo(step: Pass, gather: Gather, picks: Velocity | VelocityField) -> Pass:
    """The pass with NMO by the recipe's `picks`.

    Hyperbolas, the shape of events before NMO, give way to parabolas, and the range of moveout
    grows to hold multiples as slow as the slowest pick.

    Example:
        >>> recipe = recipe.with_step(0, editing.with_nmo(recipe.steps[0], gather, recipe.picks))
    """
    if step.path.fits_raw_reflections:
        step = with_family(step, Parabolic, gather)
    if step.path.fits_residual_moveout:
        picks = picks.for_offsets(gather.unit)
        primaries = picks.at(gather.key) if isinstance(picks, VelocityField) else picks
        most = _WIDEST * suggested_path(type(step.path), gather, step.sides == "apart").p_max
        step = step.replace(path=widened(step.path, gather.geometry, primaries, most))
    return step.replace(velocity="picks", stop_after=None)


def with_mask_from_picks(
    step: Pass, gather: Gather, picks: Velocity | VelocityField, percent: float = 10.0
) -> Pass:
    """The pass set to remove what is `percent` slower than the recipe's `picks`.

    NMO is switched on if the paths need it.

    Example:
        >>> step = editing.with_mask_from_picks(default_pass(gather), gather, picks, 5)
        >>> tp.Recipe([step], picks).apply(gather)
    """
    step = with_slower(step, percent)
    if step.velocity is None and not step.path.fits_raw_reflections:
        step = with_nmo(step, gather, picks)
    return step.replace(mode="remove")


def with_slower(step: Pass, percent: float | None) -> Pass:
    """The pass with a mask from picks under what is painted on each gather, or with None none."""

    def changed(mask: Mask) -> Mask:
        painted = [shape for shape in mask.shapes if not isinstance(shape, Slower)]
        return mask.replace(shapes=painted if percent is None else [Slower(percent), *painted])

    return with_every_mask(step, changed)


def with_margin(step: Pass, margin: Margin) -> Pass:
    """The pass with `margin` in the place of the `Margin` of each of its masks."""

    def changed(mask: Mask) -> Mask:
        shapes = [margin if isinstance(shape, Margin) else shape for shape in mask.shapes]
        return mask.replace(shapes=shapes)

    return with_every_mask(step, changed)


def reaching(path: RadonPath, p: float, gather: Gather) -> RadonPath:
    """`path` at the same sampling, widened if need be to hold `p` with some room beyond it.

    It does not follow `p` past paths that cross half the record between one trace and the next.
    Those hold no event, and their panel would grow with the square of the range.

    Example:
        >>> step = step.replace(path=editing.reaching(step.path, 1 / 250, gather))
    """
    span, (traces, length) = path.p_max - path.p_min, gather.samples.shape
    steepest = traces * length * gather.dt / 2 / (path.leverage(gather.geometry) or 1.0)
    p = min(max(p, min(path.p_min, -steepest)), max(path.p_max, steepest))
    if path.p_min <= p <= path.p_max or path.count < 2 or not math.isfinite(p):
        return path
    step = span / (path.count - 1)
    beyond = min(max(p - path.p_max, path.p_min - p) + 0.2 * span, 4 * span)
    more = min(math.ceil(beyond / step), limits.PATH_COUNT - path.count)
    if p > path.p_max:
        return path.replace(p_max=path.p_max + more * step, count=path.count + more)
    more = int(min(more, (path.p_min - path.least_p) / step))
    return path.replace(p_min=path.p_min - more * step, count=path.count + more)


def with_suggestion(recipe: AnyPlan, suggestion: Plan) -> AnyPlan:
    """`recipe` with the steps and picks of `suggestion`, after any steps that the user drew.

    Example:
        >>> recipe = editing.with_suggestion(recipe, tp.suggest_demultiple(gather))
    """
    suggested = {type(step) for step in suggestion.steps}
    drawn = [step for step in recipe.steps if step.drawn and type(step) not in suggested]
    return recipe.replace(steps=(*drawn, *suggestion.steps), picks=suggestion.picks or recipe.picks)


def with_every_mask(step: Pass, changed: Callable[[Mask], Mask]) -> Pass:
    """The pass with `changed` applied to its mask and to its key masks."""
    key_masks = [(key, changed(mask)) for key, mask in step.key_masks]
    return step.replace(mask=changed(step.mask), key_masks=key_masks)


def mask_at(step: Pass, key: float | None) -> Mask:
    """The mask of gather `key`; between key masks, the one that counts most."""
    return step.masks_at(key)[0][1]


def with_mask(step: Pass, key: float, mask: Mask) -> Pass:
    """The pass with `mask` on gather `key`, as a key mask if masks vary."""
    return step.with_key_mask(key, mask) if step.key_masks else step.replace(mask=mask)


def with_varying_masks(step: Pass, key: float, varying: bool) -> Pass:
    """The mask of gather `key` becomes the first key mask, or else the mask of every gather."""
    mask = mask_at(step, key)
    return step.replace(mask=mask, key_masks=[(key, mask)] if varying else [])
