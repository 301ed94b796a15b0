"""Masks and models in the midst of a gesture, each made from the one before.

A move of the brush changes a small patch of the mask. So only its rows are tapered again, and the
model of the change is added to the last model. That is good to about 1 %.
"""

from collections.abc import Hashable

from taupaint.arrays import Flags, Floats
from taupaint.mask import Grid, Mask, Stroke, key_masks
from taupaint.mask.mask import retapered, tapered
from taupaint.solvers.panel import Panel


class Drafter:
    """Each `slot` remembers its own last result."""

    def __init__(self) -> None:
        self._masks: dict[Hashable, tuple[Grid, Mask, Flags, Floats]] = {}
        self._models: dict[Hashable, tuple[Panel, Floats, Floats]] = {}

    def raster(self, slot: Hashable, blend: key_masks.Blend, grid: Grid) -> Floats:
        if len(blend) > 1:
            return key_masks.raster(blend, grid)
        mask, last = blend[0][1], self._masks.get(slot)
        if last is None or (last[0], last[1].taper) != (grid, mask.taper):
            cells = mask.cells(grid)
            factors = tapered(cells, mask.taper, grid)
        else:
            if (added := _extension(last[1], mask)) is None:
                cells = mask.cells(grid)
            else:
                added.paint(cells := last[2].copy(), grid)
            factors = retapered(cells, mask.taper, grid, *last[2:])
        self._masks[slot] = grid, mask, cells, factors
        return factors

    def forward(self, slot: Hashable, panel: Panel, factors: Floats) -> Floats:
        last = self._models.get(slot)
        if last is None or last[0] is not panel:
            samples = panel.forward(factors)
        else:
            samples = panel.draft(factors, last[1], last[2])
        self._models[slot] = panel, factors, samples
        return samples


def _extension(old: Mask, new: Mask) -> Stroke | None:
    """The new end of the last stroke, if nothing else has changed."""
    if not (old.shapes and new.shapes) or old.shapes[:-1] != new.shapes[:-1]:
        return None
    before, after = old.shapes[-1], new.shapes[-1]
    if not (isinstance(before, Stroke) and isinstance(after, Stroke)):
        return None
    count = len(before.points)
    same = (after.points[:count], after.radius, after.erase) == (
        before.points,
        before.radius,
        before.erase,
    )
    return Stroke(after.points[count - 1 :], after.radius, after.erase) if same else None
