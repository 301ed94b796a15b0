"""Parabolas: the residual moveout of NMO-corrected gathers."""

import math
from typing import ClassVar, Self

from taupaint import papers
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.spectrum import Bandwidth
from taupaint.transforms.paths.axes import moveout_axis
from taupaint.transforms.paths.linear import Referenced
from taupaint.transforms.paths.sampling import moveout_range

__all__ = ["Parabolic", "moveout_axis", "moveout_range"]


class Parabolic(Referenced, frozen=True, tag="parabolic"):
    """Parabolas, `t = tau + p (x^2 - reference^2)`: the moveout that is left after NMO.

    Args:
        p_min: The least p, in seconds per offset unit squared. `from_moveout` takes seconds.
        p_max: The greatest p.
        count: How many even values of p span that range.
        reference: The offset at which a path arrives at tau, in the gather's unit.

    Example:
        >>> import taupaint as tp
        >>> path = tp.Parabolic.from_moveout(-0.1, 0.4, 126, at_offset=2000)
        >>> round(path.times(1.0, path.p_max, 2000.0), 3)
        1.4
    """

    label: ClassVar[str] = "Parabolic"
    references = (papers.HAMPSON_1986,)
    fits_residual_moveout: ClassVar[bool] = True

    @classmethod
    def from_moveout(cls, min_s: float, max_s: float, count: int, at_offset: float) -> Self:
        """The paths whose delays after tau, at one offset, span a range.

        Args:
            min_s: The least delay, in seconds; below zero for overcorrected events.
            max_s: The greatest delay, in seconds.
            count: How many paths span that range.
            at_offset: Where the delays are measured, in the gather's unit; usually the far offset.
        """
        moveout = cls(0.0, 1.0, 2).moveout_at(at_offset) if math.isfinite(at_offset) else 0.0
        if not moveout:
            raise TaupaintError(
                f"Moveout cannot be quoted at offset {at_offset}. Use the far offset."
            )
        ends = min_s / moveout, max_s / moveout
        low, high = ends if moveout > 0 else ends[::-1]
        return cls(low, high, count)

    def moveout(self, offsets: Floats) -> Floats:
        return offsets**2 - self.reference * self.reference

    @classmethod
    def suggest_aligned(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        shape = cls(0.0, 1.0, 2)
        return shape.about_zero(gather, spectrum, shape.leverage(gather.geometry) or 1.0)
