"""Stacks along paths near one point of a panel."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.spectrum import bandwidth
from taupaint.transforms.paths import RadonPath

_FEWEST = 4


@dataclass(frozen=True, eq=False)
class Beams:
    """Paths are turned about the middle of the spread, so that time and slowness act apart.

    A place is a `lag` after, and a `turn` in p from, the path `(tau, p)`.
    """

    gather: Gather
    path: RadonPath
    tau: float
    p: float
    period: float

    @classmethod
    def of(cls, gather: Gather, path: RadonPath, tau: float, p: float) -> "Beams":
        """On those traces of `gather` that hold data."""
        filled = gather.live_samples.any(axis=1)
        if len(np.unique(gather.offsets[filled])) < _FEWEST:
            raise TaupaintError(
                f"A phase needs data at {_FEWEST} or more distances to have a slowness. Check the "
                "section's distances."
            )
        return cls(gather.select(filled), path, tau, p, 1 / bandwidth(gather).dominant)

    def narrowed(self) -> "Beams":
        """With the period of the pulse at no lag, if that is shorter than the gather's own."""
        lags = np.linspace(-0.25, 0.25, 101) * self.period
        stack = self.stack(lags)
        sides = stack[50::-1] / (stack[50] or 1.0), stack[50:] / (stack[50] or 1.0)
        halves = [int(np.argmax(side < 0.5)) for side in sides if (side < 0.5).any()]
        # A cosine falls to half its height in a sixth of its period.
        own = 6 * float(lags[50 + min(halves, default=50)])
        return replace(self, period=min(self.period, max(own, self.period / 3)))

    @cached_property
    def cell(self) -> float:
        """The turn that makes a period across the spread: the resolution in p."""
        step = 1e-3 * (self.path.p_max - self.path.p_min or abs(self.p) or 1.0)
        change = np.ptp(self._arrivals(self.p + step) - self._arrivals(self.p)) / step
        return float(self.period / change) if change else 1e3 * step

    def point(self, lag: float, turn: float) -> tuple[float, float]:
        """The `(tau, p)` of a place."""
        p = max(self.p + turn, self.path.least_p)
        moved = self._arrivals(p) - self._arrivals(self.p)
        return self.tau + lag - float(np.average(moved, weights=self.gather.weights)), p

    def times(self, turn: float = 0.0) -> Floats:
        """When the path with no lag reaches each trace."""
        return self.path.times(*self.point(0.0, turn), self.gather.offsets)

    def aligned(self, lags: Floats, turn: float = 0.0) -> Floats:
        """`[trace, lag]`: the traces along a path, from a cubic spline."""
        gather = self.gather
        places = (self.times(turn)[:, None] + lags - gather.t0) / gather.dt
        return np.array(
            [
                scipy.ndimage.map_coordinates(spline, [at], prefilter=False)
                for spline, at in zip(self._splines, places, strict=True)
            ]
        )

    def stack(self, lags: Floats) -> Floats:
        return np.asarray(np.average(self.aligned(lags), axis=0, weights=self.gather.weights))

    def _arrivals(self, p: float) -> Floats:
        return self.path.times(self.tau, p, self.gather.offsets)

    @cached_property
    def _splines(self) -> Floats:
        return np.asarray(scipy.ndimage.spline_filter1d(self.gather.samples.astype(np.float64)))
