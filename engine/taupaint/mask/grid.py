"""The cells of a panel, as a mask needs to know them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from taupaint.arrays import Floats


@dataclass(frozen=True)
class Aperture:
    """The share of a path's moveout that the unmuted traces of gather `key` span, at some taus."""

    key: float | None
    taus: tuple[float, ...]
    shares: tuple[float, ...]


@dataclass(frozen=True)
class Grid:
    """`taus = (first, step, count)` and `slopes = (first, last, count)`.

    `leverage` is the greatest moveout, in seconds, of a unit of p; it gives the taper one meaning
    along both axes. `slower(fraction)`, where velocities are picked, is the p at each tau of
    events that much slower than the picks. `aperture` is given only to masks that need it.
    """

    taus: tuple[float, float, int]
    slopes: tuple[float, float, int]
    leverage: float
    slower: Callable[[float], Floats] | None = None
    aperture: Aperture | None = None

    @cached_property
    def tau(self) -> Floats:
        first, step, count = self.taus
        return first + step * np.arange(count, dtype=np.float64)

    @cached_property
    def p(self) -> Floats:
        return np.linspace(*self.slopes)

    @property
    def dt(self) -> float:
        return self.taus[1]

    @property
    def dp(self) -> float:
        first, last, count = self.slopes
        return (last - first) / (count - 1) if count > 1 else abs(first) or 1.0

    @property
    def shape(self) -> tuple[int, int]:
        return self.slopes[2], self.taus[2]
