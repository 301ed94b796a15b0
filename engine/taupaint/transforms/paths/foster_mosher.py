"""Hyperbolas of one depth, which stay time-invariant (Foster and Mosher 1992)."""

from typing import Annotated, ClassVar, Self

import numpy as np

from taupaint import papers
from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.settings import Control
from taupaint.spectrum import Bandwidth, round_figures
from taupaint.transforms.paths.base import SeparablePath


class FosterMosher(SeparablePath, frozen=True, tag="foster-mosher"):
    """Hyperbolas of one depth, `t = tau + p (sqrt(x^2 + depth^2) - depth)`.

    The paths are parabolas at offsets well below `depth`, and straight lines well beyond it.

    Args:
        p_min: The least p, in seconds per offset unit.
        p_max: The greatest p.
        count: How many even values of p span that range.
        depth: The focusing depth, in the gather's offset unit.

    Example:
        >>> import taupaint as tp
        >>> path = tp.FosterMosher(-1e-4, 4e-4, 126, depth=4000)
        >>> round(float(path.times(1.0, 2e-4, 3000.0)), 3)
        1.2
    """

    label: ClassVar[str] = "Foster-Mosher"
    references = (papers.FOSTER_1992,)

    depth: Annotated[
        float,
        Control(
            "Focusing depth",
            "The offset at which paths turn from parabolas into straight lines.",
            "{x}",
            positive=True,
        ),
    ] = 1000.0

    def moveout(self, offsets: Floats) -> Floats:
        # The plain difference would cancel when the depth dwarfs the offsets.
        return offsets**2 / (np.hypot(offsets, self.depth) + self.depth)

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        depth = round_figures(gather.geometry.far or 1.0)
        return cls(0.0, 1.0, 2, depth).for_residual_moveout(gather, spectrum)
