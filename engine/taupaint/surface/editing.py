"""What the Dispersion workspace's edits mean for a recipe."""

from collections.abc import Iterable, Sequence

import numpy as np

from taupaint.mask import Polygon
from taupaint.recipe import Pass, Recipe
from taupaint.surface.curves import DispersionCurve
from taupaint.surface.filtering import ModeFilter

# Unless another mode is nearer, the paint round a curve reaches this ratio of velocity either way.
_WIDTH = 1.2


def mode_step_place(recipe: Recipe, shown: int) -> tuple[int, bool]:
    """The place of the `ModeFilter` to work on and True, or where one would go and False.

    That is step `shown` if it is one, or else the first. A new one goes after mutes and band
    filters, but before a painted pass, which would leave no whole modes to follow.
    """
    steps = list(enumerate(recipe.steps))
    if places := [place for place, step in steps if isinstance(step, ModeFilter)]:
        return shown if shown in places else places[0], True
    painted = (place for place, step in steps if isinstance(step, Pass) and step.painted)
    return next(painted, len(steps)), False


def picked_curves(recipe: Recipe, unit: str) -> dict[float | None, tuple[DispersionCurve, ...]]:
    """The recipe's curves by gather key. A gather whose picks were cleared has an empty tuple."""
    found: dict[float | None, tuple[DispersionCurve, ...]] = {}
    for key, mode, points in recipe.curves:
        f, v = np.reshape(points, (-1, 2)).T
        curve = [DispersionCurve(f, v, None, mode, unit)] if points else []
        found[key] = (*found.get(key, ()), *curve)
    return found


def with_curves(recipe: Recipe, key: float | None, curves: Iterable[DispersionCurve]) -> Recipe:
    """The recipe with these in the place of all curves of gather `key`."""
    own = [
        (key, each.mode, np.column_stack([each.frequencies, each.velocities]).tolist())
        for each in sorted(curves, key=lambda each: each.mode)
    ]
    others = [each for each in recipe.curves if each[0] != key]
    return recipe.replace(curves=sorted(others + (own or [(key, 0, [])]), key=lambda e: e[0] or 0))


def around(
    curve: DispersionCurve,
    others: Sequence[DispersionCurve],
    band: tuple[float, float],
    fastest: float,
) -> Polygon:
    """The paint that takes one mode: round its curve, and at most half way to the other modes.

    Picks end before a mode does, so it goes on level for another octave. At the low end,
    where only the fundamental is left, the fundamental's opens up to the `fastest` velocity.
    """
    first = float(curve.frequencies[0])
    f = np.geomspace(first, max(min(band[1], 2 * curve.frequencies[-1]), 1.01 * first), 16)
    own = np.interp(f, curve.frequencies, curve.velocities)
    lower, upper = own / _WIDTH, own * _WIDTH
    for other in others:
        middle = np.sqrt(own * np.interp(f, other.frequencies, other.velocities, np.nan))
        if other.mode > curve.mode:
            upper = np.fmin(upper, np.maximum(middle, 1.02 * own))
        elif other.mode < curve.mode:
            lower = np.fmax(lower, np.minimum(middle, own / 1.02))
    if curve.mode == 0:
        start = [(band[0], lower[0]), (band[0], fastest), (0.7 * first, fastest)]
    else:
        start = [(0.7 * first, own[0]), (0.7 * first, upper[0] * _WIDTH)]
    outline = [*zip(f, lower, strict=True)][::-1] + start + [*zip(f, upper, strict=True)]
    return Polygon(tuple((float(f"{a:.4g}"), float(f"{b:.4g}")) for a, b in outline))
