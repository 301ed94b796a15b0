"""Straight lines in absolute offset: both sides of a split spread at once."""

from typing import ClassVar

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.spectrum import round_figures
from taupaint.transforms.paths.linear import Slant


class AbsoluteLinear(Slant, frozen=True, tag="absolute-linear"):
    """`t = tau + p (|x| - |reference|)`: waves that leave the source on both sides alike.

    Args:
        p_min: The least p, in seconds per offset unit: a slowness.
        p_max: The greatest p.
        count: How many even values of p span that range.
        reference: The distance at which a path arrives at tau, in the gather's unit.

    Example:
        >>> import taupaint as tp
        >>> path = tp.AbsoluteLinear(0, 0.004, 201)  # Down to 250 m/s.
        >>> bool(path.times(0.1, 0.002, -50.0) == path.times(0.1, 0.002, 50.0))
        True
    """

    label: ClassVar[str] = "Linear in absolute offset"

    def moveout(self, offsets: Floats) -> Floats:
        return np.abs(offsets) - abs(self.reference)

    @classmethod
    def _centre(cls, gather: Gather) -> float:
        return round_figures(float(np.abs(gather.offsets).mean()), 3)
