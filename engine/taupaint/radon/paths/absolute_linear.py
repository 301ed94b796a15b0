"""Straight lines in absolute offset: both sides of a split spread at once."""

from typing import ClassVar, Self

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.radon.paths.base import Axis, SeparablePath
from taupaint.radon.paths.linear import Linear, Reference, slowness_axes
from taupaint.spectrum import Bandwidth


class AbsoluteLinear(SeparablePath, frozen=True, tag="absolute-linear"):
    """`t = tau + p (|x| - |reference|)`, with p in seconds per offset unit."""

    label: ClassVar[str] = "Linear in absolute offset"

    reference: Reference = 0.0

    def moveout(self, offsets: Floats) -> Floats:
        return np.abs(offsets) - abs(self.reference)

    def axes(self, far: float, unit: str) -> tuple[Axis, ...]:
        return slowness_axes(unit)

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        folded = Linear.suggest(gather.replace(offsets=np.abs(gather.offsets)), spectrum)
        return cls(folded.p_min, folded.p_max, folded.count, folded.reference)
