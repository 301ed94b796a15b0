"""A mute above or below a line drawn on the gather."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.registry import register
from taupaint.settings import Control
from taupaint.steps.base import Step


@register
class Mute(Step, frozen=True, tag="mute"):
    """Zero all that lies above or below a line.

    The line is straight between its points and level beyond the first and last. If its offsets
    are all of one sign, it serves traces of the other sign by their absolute offset, so one line
    mutes both sides of a split spread, or a reverse shot.

    Args:
        points: `(offset, time)` pairs, in the gather's offset unit and seconds, in any order.
            With none, nothing is muted.
        side: "above" zeroes what is earlier than the line, and "below" what is later.
        taper: Seconds over which the data that is kept rises from zero at the line, as a cosine.

    Example:
        >>> tp.Recipe([tp.Mute([(100, 0.2), (3000, 2.1)], side="above", taper=0.02)])
    """

    label: ClassVar[str] = "Mute"
    drawn: ClassVar[str | None] = "points"

    points: tuple[tuple[float, float], ...] = ()
    side: Annotated[
        Literal["above", "below"],
        Control("Zero", "Which side of the line is muted.", words=("Above the line", "Below it")),
    ] = "above"
    taper: Annotated[
        float,
        Control("Taper", "The time over which the data returns.", "ms", scale=1e3, low=0),
    ] = 0.02

    @classmethod
    def suggest(cls, gather: Gather, kind: str = "cmp") -> Self:
        return cls(taper=float(f"{5 * gather.dt:.2g}"))

    @property
    def summary(self) -> str:
        return f"Mute {self.side}"

    def idle(self, gather: Gather) -> bool:
        return not self.points

    def line(self, offsets: Floats) -> Floats:
        """The time of the line at each offset."""
        x, times = np.array(sorted(self.points)).T
        if x[0] >= 0 or x[-1] <= 0:
            offsets = np.abs(offsets) * (1 if x[0] >= 0 else -1)
        return np.asarray(np.interp(offsets, x, times))

    def apply(self, gather: Gather) -> Gather:
        if not self.points:
            return gather
        inside = gather.times - self.line(gather.offsets)[:, None]
        inside *= 1 if self.side == "above" else -1
        slack = 1e-6 * gather.dt  # A sample on the line is not lost to rounding.
        if self.taper > slack:
            factors = np.sin(np.pi / 2 * np.clip(inside, 0, self.taper) / self.taper) ** 2
        else:
            factors = inside > -slack
        return gather.with_live(gather.live_samples * factors.astype(gather.samples.dtype))
