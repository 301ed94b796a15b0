"""Straight lines: the slant stack."""

import math
from typing import Annotated, ClassVar, Self

import numpy as np

from taupaint import limits
from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.settings import Control
from taupaint.spectrum import Bandwidth, round_figures
from taupaint.transforms.paths.axes import Axis, slowness_axes
from taupaint.transforms.paths.base import SeparablePath
from taupaint.transforms.paths.sampling import count_for, spacing

Reference = Annotated[
    float, Control("Reference", "The offset at which a path's time is tau.", "{x}", rare=True)
]


class Referenced(SeparablePath, frozen=True):
    """Paths whose moveout is measured from a `reference` offset."""

    reference: Reference = 0.0

    def about(self, offset: float) -> Self:
        moved = self.replace(reference=offset)
        # A subclass's own moveout may make no use of the reference, or another use.
        x = offset + (abs(offset) or 1.0) * np.linspace(-1, 1, 5)
        before = self.moveout(x)
        same = np.allclose(moved.moveout(x), before - before[2], atol=1e-9 * np.abs(before).max())
        return moved if same else self


class Slant(Referenced, frozen=True):
    """What the families of straight lines share."""

    def axes(self, far: float, unit: str) -> tuple[Axis, ...]:
        # A subclass may bend the lines, and p is then no slowness.
        if not np.allclose(
            np.diff(self.moveout(far * np.array([0.5, 1.0, 1.5]))) / (far or 1), 0.5
        ):
            return super().axes(far, unit)
        return slowness_axes(unit, max(abs(self.p_min), abs(self.p_max)))

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        x = cls(0.0, 1.0, 2).moveout(gather.offsets)
        aperture = float(np.ptp(x)) or 1.0
        duration = gather.dt * gather.samples.shape[1]
        # Slower than a cycle a trace, an event cannot be told from a faster one.
        slowest = round_figures(min(1 / (spectrum.dominant * spacing(x)), 2 * duration / aperture))
        low, high = -slowest, slowest
        if x.min() >= 0:  # Waves travel away from the source, so leave little room for the rest.
            low = round_figures(low / 4, 1)
        elif x.max() <= 0:
            high = round_figures(high / 4, 1)
        moveout = (high - low) * aperture
        # On many hundred traces the usual count would miss even the dominant frequency.
        least = min(10 * math.ceil(0.11 * moveout * spectrum.dominant) + 1, limits.PATH_COUNT)
        reference = cls._centre(gather) if np.abs(x).min() > aperture else 0.0
        path = cls(low, high, max(count_for(moveout, spectrum), least), reference)
        return path.holding_events(gather, spectrum, -slowest, slowest)

    @classmethod
    def _centre(cls, gather: Gather) -> float:
        return round_figures(float(gather.offsets.mean()), 3)


class Linear(Slant, frozen=True, tag="linear"):
    """Straight lines, `t = tau + p (x - reference)`: the slant stack, or tau-p transform.

    Args:
        p_min: The least p, in seconds per offset unit: a slowness.
        p_max: The greatest p.
        count: How many even values of p span that range.
        reference: The offset at which a path arrives at tau, in the gather's unit. For a section
            far from the source, use its middle.

    Example:
        >>> import taupaint as tp
        >>> path = tp.Linear(-0.0005, 0.002, 251)  # Down to 500 m/s, for offsets in metres.
        >>> round(path.times(0.1, 0.002, 100.0), 3)
        0.3
    """

    label: ClassVar[str] = "Linear"

    def moveout(self, offsets: Floats) -> Floats:
        return offsets - self.reference

    @classmethod
    def suggest_aligned(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        return cls(0.0, 1.0, 2, cls._centre(gather)).about_zero(gather, spectrum)
