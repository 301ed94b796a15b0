"""Straight lines: the slant stack."""

import math
from typing import Annotated, ClassVar, Self

import numpy as np

from taupaint import limits
from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.radon.paths.base import Axis, SeparablePath, count_for, spacing
from taupaint.settings import Control
from taupaint.spectrum import Bandwidth, round_figures

Reference = Annotated[
    float, Control("Reference", "The offset at which a path's time is tau.", "{x}", rare=True)
]


class Linear(SeparablePath, frozen=True, tag="linear"):
    """`t = tau + p (x - reference)`, with p in seconds per offset unit."""

    label: ClassVar[str] = "Linear"

    reference: Reference = 0.0

    def moveout(self, offsets: Floats) -> Floats:
        return offsets - self.reference

    def axes(self, far: float, unit: str) -> tuple[Axis, ...]:
        return slowness_axes(unit)

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        x = gather.offsets
        aperture = float(np.ptp(x)) or 1.0
        duration = gather.dt * gather.samples.shape[1]
        # Slower than a cycle a trace, an event cannot be told from a faster one.
        slowest = round_figures(min(1 / (spectrum.dominant * spacing(x)), 2 * duration / aperture))
        low, high = -slowest, slowest
        if x.min() >= 0:  # Waves travel away from the source, so leave little room for the rest.
            low = round_figures(low / 4, 1)
        elif x.max() <= 0:
            high = round_figures(high / 4, 1)
        distant = np.abs(x).min() > aperture
        reference = round_figures(float(x.mean()), 3) if distant else 0.0
        moveout = (high - low) * aperture
        # On many hundred traces the usual count would miss even the dominant frequency.
        least = min(10 * math.ceil(0.11 * moveout * spectrum.dominant) + 1, limits.PATH_COUNT)
        return cls(low, high, max(count_for(moveout, spectrum), least), reference)


def slowness_axes(unit: str) -> tuple[Axis, ...]:
    """Slowness and apparent velocity in the units that go with offsets in `unit`."""
    if unit.startswith("s/"):  # Against the ray parameter, a slope is a distance.
        return (Axis("Slope", unit.removeprefix("s/"), 1.0),)
    per = {"m": ("s/km", 1e3), "ft": ("ms/ft", 1e3)}.get(unit, (f"s/{unit}", 1.0))
    return Axis("Slowness", *per), Axis("Velocity", f"{unit}/s", 1.0, reciprocal=True)
