"""Which NMO a recipe implies for its stack and its corrected gathers."""

from taupaint.prepare.nmo import NmoSettings
from taupaint.recipe import Recipe
from taupaint.velocity import Velocity


def correction(recipe: Recipe, key: float) -> tuple[Velocity, NmoSettings] | None:
    """The picks if there are any, else the velocity of the last pass with NMO, else None."""
    moving = [step for step in recipe.passes if step.enabled and step.velocity is not None]
    settings = moving[-1].nmo if moving else NmoSettings()
    if recipe.picks:
        return recipe.picks.at(key), settings
    velocity = recipe.nmo_velocity(moving[-1], key) if moving else None
    return None if velocity is None else (velocity, settings)
