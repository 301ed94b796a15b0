"""The velocity field as a picture, and automatic picks over the line."""

from dataclasses import dataclass

import numpy as np

from taupaint import Gain, Gather, Recipe, blemishes
from taupaint.arrays import Floats
from taupaint.io import Dataset
from taupaint.recipe import Pipeline
from taupaint_app.document.pictures import Picture

# The field is smooth, so this many functions of this many times draw it well.
_COLUMNS = 200
_ROWS = 300


def field_picture(recipe: Recipe, data: Dataset, times: tuple[float, float]) -> Picture | None:
    """The velocities with which the line is stacked, or None if it has no NMO."""
    low, high = float(data.keys.min()), float(data.keys.max())
    picked = [key for key in recipe.picks.cdps if low <= key <= high]
    keys = np.union1d(np.linspace(low, high, _COLUMNS), picked[:: len(picked) // _COLUMNS + 1])
    rows, step = np.linspace(*times, _ROWS, retstep=True)
    values = np.empty((len(keys), _ROWS), np.float32)
    for column, key in zip(values, keys.tolist(), strict=True):
        if (found := recipe.correction(key)) is None:
            return None
        column[:] = found[0](rows)
    least, most = float(values.min()), float(values.max())
    return Picture(values, keys, times[0], float(step), least, max(most, least + 1), True)


@dataclass(frozen=True)
class Scanned:
    """The gathers as the Velocity workspace scans them: with the gain, without killed traces."""

    data: Dataset
    recipe: Recipe
    gain: Gain

    @property
    def keys(self) -> Floats:
        """By which the picker finds the gaps in a line."""
        return np.asarray(self.data.keys, np.float64)

    def __len__(self) -> int:
        return len(self.data)

    def __getitem__(self, index: int) -> Gather:
        gather = blemishes.cleaned(Pipeline().alive(self.recipe, self.data[index]))
        factors = self.gain.factors(gather)
        return gather if factors is None else gather.replace(samples=gather.live_samples * factors)
