"""Parabolas: the residual moveout of NMO-corrected gathers."""

import math
from typing import ClassVar, Self

import numpy as np

from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.radon.paths.base import Axis, SeparablePath, count_for, spacing
from taupaint.radon.paths.linear import Reference
from taupaint.spectrum import Bandwidth, round_figures


class Parabolic(SeparablePath, frozen=True, tag="parabolic"):
    """`t = tau + p (x^2 - reference^2)`, with p in seconds per offset unit squared."""

    label: ClassVar[str] = "Parabolic"

    reference: Reference = 0.0

    @classmethod
    def from_moveout(cls, min_s: float, max_s: float, count: int, at_offset: float) -> Self:
        """Paths that arrive from `min_s` to `max_s` seconds after tau at offset `at_offset`."""
        if at_offset == 0 or not math.isfinite(at_offset):
            raise TaupaintError(
                f"Moveout cannot be quoted at offset {at_offset}. Use the far offset."
            )
        square = float(at_offset) ** 2
        return cls(min_s / square, max_s / square, count)

    def moveout(self, offsets: Floats) -> Floats:
        return offsets**2 - self.reference * self.reference

    def axes(self, far: float, unit: str) -> tuple[Axis, ...]:
        return (moveout_axis(far, unit, abs(far**2 - self.reference**2) or far**2),)

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        far = gather.geometry.far or 1.0
        low, high, count = moveout_range(gather, spectrum)
        return cls.from_moveout(low, high, count, far)


def moveout_axis(far: float, unit: str, moveout: float) -> Axis:
    """The axis of delay at offset `far`, where `g` is `moveout`."""
    slow = unit in ("deg", "s/km", "s/deg")
    return Axis(f"Moveout at {far:g} {unit}", *(("s", moveout) if slow else ("ms", 1e3 * moveout)))


def moveout_range(gather: Gather, spectrum: Bandwidth) -> tuple[float, float, int]:
    """Far-offset moveouts in seconds, and their count, that the geometry can tell apart.

    Two parabolas alias once they differ by a cycle between the two farthest traces. A third of
    the range is negative, to hold overcorrected primaries and the smear of flat ones.
    """
    far = gather.geometry.far or 1.0
    unaliased = far / (2 * spectrum.dominant * spacing(np.abs(gather.offsets)))
    width = min(unaliased, 0.3 * gather.dt * gather.samples.shape[1])
    third = round_figures(width / 3, 1)
    return -third, 2 * third, count_for(3 * third, spectrum)
