"""Hyperbolas of one depth, which stay time-invariant (Foster and Mosher 1992)."""

from typing import Annotated, ClassVar, Self

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.radon.paths.base import Axis, SeparablePath
from taupaint.radon.paths.parabolic import moveout_axis, moveout_range
from taupaint.settings import Control
from taupaint.spectrum import Bandwidth, round_figures


class FosterMosher(SeparablePath, frozen=True, tag="foster-mosher"):
    """`t = tau + p (sqrt(x^2 + depth^2) - depth)`, with p in seconds per offset unit.

    The paths are parabolas at offsets well below `depth`, and straight lines well beyond it.
    """

    label: ClassVar[str] = "Foster-Mosher"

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

    def axes(self, far: float, unit: str) -> tuple[Axis, ...]:
        return (moveout_axis(far, unit, float(self.moveout(np.array(far)))),)

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        far = gather.geometry.far or 1.0
        low, high, count = moveout_range(gather, spectrum)
        shape = cls(0.0, 1.0, count, round_figures(far))
        at_far = float(shape.moveout(np.array(far)))
        return shape.replace(p_min=low / at_far, p_max=high / at_far)
