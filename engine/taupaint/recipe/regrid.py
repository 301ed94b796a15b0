"""New offsets on which to model a gather."""

import math
from typing import Annotated, Self

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.settings import Control, Settings
from taupaint.spectrum import round_figures
from taupaint.transforms.paths.base import spacing as usual_spacing

# In steps. Offsets in headers are rounded, and a grid should not gain a trace for that.
_SLACK = 0.05


class Regrid(Settings, frozen=True):
    """`count` offsets from `first` every `spacing`, or those listed in `custom`.

    Args:
        first: The first offset, in the data's unit.
        spacing: The step between offsets.
        count: How many there are.
        custom: Offsets to use in the place of that grid.

    Example:
        >>> recipe.replace(regrid=tp.Regrid(100, 12.5, 238)).apply(gather).output
    """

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
    def suggest(cls, gather: Gather, spacing: float | None = None) -> Self:
        """An even grid that covers the gather's whole range of offset.

        Args:
            gather: If its offsets lie on an even grid, gaps aside, that grid is kept.
            spacing: Between the new traces, in the gather's unit. By default, the gather's own if
                that is even, and else a round number near it.

        Example:
            >>> recipe = recipe.replace(regrid=tp.Regrid.suggest(section, spacing=0.5))
        """
        x = gather.offsets
        low, usual = float(x.min()), round_figures(usual_spacing(x), 6)
        places = (x - low) / usual
        if np.abs(places - np.rint(places)).max() > _SLACK:
            power = 10.0 ** math.floor(math.log10(usual))
            usual = power * min((1, 2, 2.5, 5, 10), key=lambda n: abs(math.log(n * power / usual)))
            step = cls(0.0, spacing or usual).spacing
            low = step * math.floor(low / step + _SLACK)
        grid = cls(round_figures(low, 9), round_figures(usual, 9) if spacing is None else spacing)
        return grid.reaching(float(x.max()))

    def reaching(self, last: float) -> Self:
        """This grid with as many traces as it takes to reach the offset `last`."""
        return self.replace(
            count=max(math.ceil((last - self.first) / self.spacing - _SLACK), 0) + 1
        )

    def revised(self, changed: Self, gather: Gather) -> Self:
        """`changed`, unless only its start or spacing differs: then it still ends where this does.

        A grid that ended within a step of the gather's far end goes on ending there.
        """
        if changed.count != self.count or changed.custom or self.custom:
            return changed
        last, far = float(self.offsets[-1]), float(gather.offsets.max())
        return changed.reaching(far if -_SLACK <= (last - far) / self.spacing < 1 else last)

    def covers(self, gather: Gather) -> bool:
        """Whether it reaches within a step of both ends of the gather."""
        x, own = self.offsets, gather.offsets
        step = usual_spacing(x)
        return bool(x.min() - step < own.min() and own.max() < x.max() + step)
