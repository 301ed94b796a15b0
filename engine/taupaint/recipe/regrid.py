"""New offsets on which to model a gather."""

from typing import Annotated, Self

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.settings import Control, Settings
from taupaint.spectrum import round_figures
from taupaint.transforms.paths.base import spacing


class Regrid(Settings, frozen=True):
    """`count` offsets from `first` every `spacing`, or those listed in `custom`."""

    first: Annotated[float, Control("First offset", "The offset of the first trace.", "{x}")] = 0.0
    spacing: Annotated[
        float, Control("Spacing", "The distance between the new traces.", "{x}", positive=True)
    ] = 1.0
    count: Annotated[int, Control("Traces", "The number of new traces.", low=1, high=100_000)] = 2
    custom: Annotated[
        tuple[float, ...],
        Control("Or these", "Your own offsets, separated by spaces, in place of the even grid."),
    ] = ()

    @property
    def offsets(self) -> Floats:
        if self.custom:
            return np.array(self.custom)
        return self.first + self.spacing * np.arange(self.count, dtype=np.float64)

    @classmethod
    def suggest(cls, gather: Gather) -> Self:
        """An even grid over the gather's own range, at its usual spacing."""
        step, first = round_figures(spacing(gather.offsets), 3), float(gather.offsets.min())
        return cls(round_figures(first, 6), step, round(np.ptp(gather.offsets) / step) + 1)
