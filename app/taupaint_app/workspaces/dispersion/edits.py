"""Changes to the recipe's curves and to its mask in frequency and velocity."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from taupaint import DispersionCurve, Mask, ModeFilter, Recipe, TaupaintError, combine_curves
from taupaint.mask import AnyShape
from taupaint.memory import cached
from taupaint.recipe.plan import PickedCurve
from taupaint.surface.editing import mode_step_place, picked_curves, with_curves
from taupaint_app.document.document import Document
from taupaint_app.workspaces.dispersion.imaging import Curves


class ModeEdits:
    """Until the recipe has a `ModeFilter`, `fresh` stands in for it, and any edit adds that."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.fresh = ModeFilter()

    def place(self, recipe: Recipe) -> tuple[int, bool]:
        return mode_step_place(recipe, self._document.view.step)

    def step_of(self, recipe: Recipe) -> ModeFilter:
        place, exists = self.place(recipe)
        step = recipe.steps[place] if exists else self.fresh
        assert isinstance(step, ModeFilter)
        return step

    def with_settings(self, **changes: Any) -> Recipe:
        recipe = self._document.committed
        (place, exists), steps = self.place(recipe), recipe.steps
        step = self.step_of(recipe).replace(**changes)
        return recipe.replace(steps=(*steps[:place], step, *steps[place + exists :]))

    def mask_of(self, recipe: Recipe, document: Document) -> Mask:
        return self.step_of(recipe).mask

    def with_shapes(self, document: Document, shapes: tuple[AnyShape, ...]) -> Recipe:
        mask = self.mask_of(document.committed, document)
        return self.with_settings(mask=mask.replace(shapes=shapes))


class CurveEdits:
    """The curves of the shot `key`: those in the recipe, or until it has some, `automatic`."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.key: float | None = None
        self.automatic: Curves = ()
        self._picked = cached(2)(_picked)
        self._combined = cached(1)(_combined)

    def picked(self, recipe: Recipe) -> dict[float | None, Curves]:
        return self._picked(recipe.curves, self._document.gather.unit)

    def own(self, recipe: Recipe) -> Curves:
        return self.picked(recipe).get(self.key, self.automatic)

    def curve(self, recipe: Recipe, mode: int) -> DispersionCurve | None:
        return next((each for each in self.own(recipe) if each.mode == mode), None)

    def others(self, mode: int) -> Curves:
        """That mode's curves from the other shots of the open data."""
        picked, keys = self.picked(self._document.committed), self._document.data.keys
        shots = (curves for key, curves in picked.items() if key != self.key and key in keys)
        return tuple(curve for curves in shots for curve in curves if curve.mode == mode)

    def mean(self, mode: int) -> DispersionCurve | None:
        own = self.curve(self._document.committed, mode)
        return self._combined((*self.others(mode), *filter(None, [own])))

    def with_all(self, curves: Iterable[DispersionCurve]) -> Recipe:
        return with_curves(self._document.committed, self.key, curves)

    def with_points(self, points: dict[int, dict[float, float]]) -> Recipe:
        """With each mode's velocities by frequency in the place of the shot's curves."""
        unit = self._document.gather.unit
        return self.with_all(
            DispersionCurve(list(own), list(own.values()), None, mode, unit)
            for mode, own in points.items()
            if own
        )


def _picked(curves: tuple[PickedCurve, ...], unit: str) -> dict[float | None, Curves]:
    return picked_curves(Recipe((), curves=curves), unit)


def _combined(curves: Curves) -> DispersionCurve | None:
    with suppress(TaupaintError):  # There is one curve, or no two overlap.
        return combine_curves(curves)
    return None
