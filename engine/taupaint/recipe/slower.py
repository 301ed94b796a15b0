"""Where, on a panel, events slower than the picked velocities begin."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Geometry
from taupaint.radon.paths import Path
from taupaint.velocity import Velocity

_OFFSETS = 12
_TIMES = 200


@dataclass(frozen=True)
class Boundary:
    """Called with a fraction, gives p at each tau of `taus = (first, step, count)`.

    Each trial hyperbola, that fraction slower than `velocity`, goes through NMO if the pass is
    `corrected`, and is then fitted with a path.
    """

    velocity: Velocity
    corrected: bool
    path: Path
    geometry: Geometry
    taus: tuple[float, float, int]

    def __call__(self, fraction: float) -> Floats:
        return _boundary(self, fraction)


@lru_cache(maxsize=8)
def _boundary(boundary: Boundary, fraction: float) -> Floats:
    geometry = boundary.geometry
    offsets = np.quantile(geometry.offsets, np.linspace(0, 1, _OFFSETS))
    end = max(float(geometry.times[-1]), geometry.dt)
    starts = np.linspace(0, end, _TIMES)
    slowness = 1 / boundary.velocity(starts)
    times = np.hypot(starts[:, None], offsets * slowness[:, None] / (1 - fraction))
    if boundary.corrected:
        q = np.linspace(0, times.max(), 4 * _TIMES)
        for column, offset in enumerate(offsets):
            # Where time folds over, an event is seen at its latest corrected time.
            recorded = np.minimum.accumulate(np.hypot(q, offset / boundary.velocity(q))[::-1])[::-1]
            times[:, column] = np.interp(times[:, column], recorded, q)
    tau, p = boundary.path.fit(offsets, times)
    first, step, count = boundary.taus
    later = tau <= np.minimum.accumulate(tau[::-1])[::-1]
    return np.asarray(np.interp(first + step * np.arange(count), tau[later], p[later]))
