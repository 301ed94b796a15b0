"""Masks and models in the midst of a gesture, each made from the one before.

A move of the brush changes few rows of the mask, and operators skip empty rows. So only those rows
are tapered again, and the model of the change is added to the last model. Rounding builds up, which
is why only drafts are made this way.
"""

from collections.abc import Hashable

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.cores import kernel
from taupaint.mask import Grid, controls
from taupaint.mask.mask import retapered, tapered
from taupaint.solvers.panel import Panel


class Drafter:
    """Each `slot` remembers its own last result."""

    def __init__(self) -> None:
        self._masks: dict[Hashable, tuple[tuple[Grid, float], Flags, Floats]] = {}
        self._models: dict[Hashable, tuple[Panel, Floats, Floats]] = {}

    def raster(self, slot: Hashable, blend: controls.Blend, grid: Grid) -> Floats:
        if len(blend) > 1:
            return controls.raster(blend, grid)
        mask, last = blend[0][1], self._masks.get(slot)
        cells, key = mask.cells(grid), (grid, mask.taper)
        if last is not None and last[0] == key:
            factors = retapered(cells, mask.taper, grid, *last[1:])
        else:
            factors = tapered(cells, mask.taper, grid)
        self._masks[slot] = key, cells, factors
        return factors

    def forward(self, slot: Hashable, panel: Panel, factors: Floats) -> Floats:
        last = self._models.get(slot)
        if last is not None and last[0] is panel:
            samples = panel.operator.forward(_change(panel.values, factors, last[1]))
            samples += last[2]
        else:
            samples = panel.operator.forward(panel.values * factors)
        self._models[slot] = panel, factors, samples
        return samples


@kernel
def _change(values: Floats, new: Floats, old: Floats) -> Floats:
    change = np.empty(values.shape, np.float32)
    for row in range(len(values)):
        for at in range(values.shape[1]):
            change[row, at] = values[row, at] * (new[row, at] - old[row, at])
    return change
