"""Parabolas whose apex is off zero offset, as of multiples from a dipping bed."""

from typing import Annotated, ClassVar

from taupaint import papers
from taupaint.arrays import Floats
from taupaint.settings import Control
from taupaint.transforms.paths.axes import Axis, moveout_axis
from taupaint.transforms.paths.base import SeparablePath


class ApexParabolic(SeparablePath, frozen=True, tag="apex-parabolic"):
    """Parabolas about any offset, `t = tau + p (x - apex)^2`.

    Args:
        p_min: The least p, in seconds per offset unit squared.
        p_max: The greatest p.
        count: How many even values of p span that range.
        apex: The offset at which the paths are flat and arrive at tau, in the gather's unit.

    Example:
        >>> import taupaint as tp
        >>> path = tp.ApexParabolic(-1e-8, 5e-8, 121, apex=400)
        >>> path.times(1.0, 5e-8, 400.0)
        1.0
    """

    label: ClassVar[str] = "Parabolic, movable apex"
    references = (papers.HARGREAVES_2003,)

    apex: Annotated[
        float, Control("Apex", "The offset at which the paths are flat and arrive at tau.", "{x}")
    ] = 0.0

    def moveout(self, offsets: Floats) -> Floats:
        return (offsets - self.apex) ** 2

    def axes(self, far: float, unit: str) -> tuple[Axis, ...]:
        # Measured from the apex, so that the axis keeps its scale as the apex moves.
        moveout = abs(self.replace(apex=0.0).moveout_at(far))
        axis = moveout_axis(far, unit, moveout, self.p_max - self.p_min)
        return (Axis(f"Moveout {far:g} {unit} from the apex", axis.unit, axis.scale),)
