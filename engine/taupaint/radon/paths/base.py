"""What every family of paths declares."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, ClassVar, Self

import numpy as np

from taupaint import limits
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, Geometry
from taupaint.radon.base import Band, Operator
from taupaint.radon.separable import SeparableOperator
from taupaint.settings import Control, Settings
from taupaint.spectrum import Bandwidth


@dataclass(frozen=True)
class Axis:
    """A way to show p to people: as `scale * p`, or as `scale / p` if `reciprocal`."""

    name: str
    unit: str
    scale: float
    reciprocal: bool = False


class Path(Settings, frozen=True, tag_field="type"):
    """A family of curves `t(tau, p, x)`, for `count` even values of p from `p_min` to `p_max`."""

    label: ClassVar[str]

    p_min: Annotated[float, Control("From", "The left edge of the panel.", "p")]
    p_max: Annotated[float, Control("To", "The right edge of the panel.", "p")]
    count: Annotated[
        int,
        Control(
            "Values",
            "How many paths span the range; too few alias the panel.",
            low=1,
            high=limits.PATH_COUNT,
        ),
    ]

    def check(self) -> None:
        if self.p_min > self.p_max or (self.p_min == self.p_max and self.count > 1):
            raise TaupaintError(
                "The range of p is empty: its start (p_min) must lie below its end (p_max)."
            )

    @property
    def p(self) -> Floats:
        return np.linspace(self.p_min, self.p_max, self.count)

    @classmethod
    def suggest(cls, gather: Gather, spectrum: Bandwidth) -> Self:
        """A range and sampling of p that suit the gather."""
        raise NotImplementedError

    def axes(self, far: float, unit: str) -> tuple[Axis, ...]:
        """Ways to label p, with moveout quoted at offset `far`. The first is not reciprocal."""
        raise NotImplementedError

    def times(self, tau: Floats | float, p: float, offsets: Floats) -> Floats:
        """The arrival times of the path `(tau, p)`; `tau` broadcasts against `offsets`."""
        raise NotImplementedError

    def fit(self, offsets: Floats, times: Floats) -> tuple[Floats, Floats]:
        """`(tau, p)` of the paths nearest to the events `times[..., offset]`."""
        raise NotImplementedError

    def leverage(self, geometry: Geometry) -> float:
        """The most that an arrival moves, in seconds, for a unit change of p."""
        raise NotImplementedError

    def operator(self, geometry: Geometry, band: Band | None) -> Operator:
        """The operator for these paths. Calls for one geometry share their work."""
        raise NotImplementedError


class SeparablePath(Path, frozen=True):
    """Paths `t = tau + p g(x)`. A subclass gives `g` as `moveout` and gets the fast operator."""

    def moveout(self, offsets: Floats) -> Floats:
        raise NotImplementedError

    def times(self, tau: Floats | float, p: float, offsets: Floats) -> Floats:
        return tau + p * self.moveout(offsets)

    def fit(self, offsets: Floats, times: Floats) -> tuple[Floats, Floats]:
        return straight_line(self.moveout(offsets), times)

    def leverage(self, geometry: Geometry) -> float:
        return float(np.abs(self.moveout(geometry.offsets)).max())

    def operator(self, geometry: Geometry, band: Band | None) -> Operator:
        return _separable(self, geometry, band)


@lru_cache(maxsize=4)
def _separable(path: SeparablePath, geometry: Geometry, band: Band | None) -> Operator:
    return SeparableOperator(geometry, path.p, path.moveout(geometry.offsets), band)


def straight_line(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Intercepts and slopes of the least-squares lines through `y[..., x]`."""
    centred = x - x.mean()
    slope = (y @ centred) / (float(centred @ centred) or 1.0)
    return y.mean(axis=-1) - slope * x.mean(), slope


def spacing(offsets: Floats) -> float:
    """The usual distance between neighbouring offsets; 1 if they are all the same."""
    distinct = np.unique(offsets)
    if len(distinct) < 2:
        return 1.0
    # The median alone would be fooled by traces that come in close pairs.
    return max(float(np.median(np.diff(distinct))), 0.5 * float(np.diff(distinct).mean()))


def count_for(moveout_range: float, spectrum: Bandwidth) -> int:
    """Enough paths that neighbours differ by 2/3 of the shortest period across the spread."""
    return int(np.clip(10 * round(0.15 * moveout_range * spectrum.high), 60, 600)) + 1
