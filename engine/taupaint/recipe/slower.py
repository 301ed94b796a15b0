"""Where, on a panel, events slower than the picked velocities begin."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Geometry
from taupaint.spectrum import round_figures
from taupaint.transforms.paths import RadonPath
from taupaint.velocity import Velocity

_MARGIN = 2.5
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
    path: RadonPath
    geometry: Geometry
    taus: tuple[float, float, int]

    def __call__(self, fraction: float) -> Floats:
        return _boundary(self, fraction)


def widened(
    path: RadonPath, geometry: Geometry, velocity: Velocity, most: float = np.inf
) -> RadonPath:
    """`path`, reaching far enough to hold multiples at the slowest pick's velocity after NMO.

    What falls beyond the panel piles up on its edge, and would be modelled wrongly. The margin
    allows for stretch, and for parabolas that fit only the unmuted near offsets. `most`
    bounds the new `p_max`.
    """
    times, far = np.maximum(geometry.times, 0), geometry.far or 1.0
    late = np.hypot(times, far / min(velocity.values)) - np.hypot(times, far / velocity(times))
    leverage = path.leverage(geometry) or 1.0
    p_max = min(round_figures(_MARGIN * float(late.max()) or 1e-9) / leverage, most)
    if p_max <= path.p_max or path.count < 2:
        return path
    count = round((path.count - 1) * (p_max - path.p_min) / (path.p_max - path.p_min)) + 1
    return path.replace(p_max=p_max, count=min(count, 4 * path.count))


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
