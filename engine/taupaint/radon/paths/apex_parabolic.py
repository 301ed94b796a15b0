"""Parabolas whose apex is off zero offset, as of multiples from a dipping bed."""

from typing import Annotated, ClassVar, Self

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.radon.paths.base import Axis, SeparablePath
from taupaint.radon.paths.parabolic import Parabolic, moveout_axis
from taupaint.settings import Control
from taupaint.spectrum import Bandwidth


class ApexParabolic(SeparablePath, frozen=True, tag="apex-parabolic"):
    """`t = tau + p (x - apex)^2`, with p in seconds per offset unit squared."""

    label: ClassVar[str] = "Parabolic, movable apex"

    apex: Annotated[
        float, Control("Apex", "The offset at which the paths are flat and arrive at tau.", "{x}")
    ] = 0.0

    def moveout(self, offsets: Floats) -> Floats:
        return (offsets - self.apex) ** 2

    def axes(self, far: float, unit: str) -> tuple[Axis, ...]:
        # Measured from the apex, so that the axis keeps its scale as the apex moves.
        axis = moveout_axis(far, unit, far**2)
        return (Axis(f"Moveout {far:g} {unit} from the apex", axis.unit, axis.scale),)

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        centred = Parabolic.suggest(gather, spectrum)
        return cls(centred.p_min, centred.p_max, centred.count)
