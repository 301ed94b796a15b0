"""The one control that most users need: from gentle to hard."""

from taupaint.errors import TaupaintError
from taupaint.mask import Margin, Mask
from taupaint.recipe import Recipe
from taupaint.recipe.editing import with_every_mask


def with_strength(recipe: Recipe, strength: float) -> Recipe:
    """A suggested recipe made gentler or harder.

    Only the `Margin` of each mask changes. Strokes stay, and no panel has to be found again.

    Args:
        recipe: One from `suggest_demultiple`, edited or not.
        strength: From 0, which spares all that might be a primary, to 1.

    Example:
        >>> gentle = with_strength(tp.suggest_demultiple(gather), 0.2)
    """
    if strength_of(recipe) is None:
        raise TaupaintError(
            "The recipe has no margin to widen or narrow. Make it with suggest_demultiple, or add "
            "tp.Margin() to a mask."
        )

    def changed(mask: Mask) -> Mask:
        shapes = [s.replace(strength=strength) if isinstance(s, Margin) else s for s in mask.shapes]
        return mask.replace(shapes=shapes)

    return recipe.replace(passes=[with_every_mask(step, changed) for step in recipe.passes])


def strength_of(recipe: Recipe) -> float | None:
    """The strength of a recipe, from 0 to 1; None if it has no `Margin`.

    Example:
        >>> strength_of(tp.suggest_demultiple(gather))
        0.5
    """
    masks = (mask for step in recipe.passes for _, mask in step.key_masks or [(0.0, step.mask)])
    return next((s.strength for mask in masks for s in mask.shapes if isinstance(s, Margin)), None)
