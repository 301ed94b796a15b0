"""How wide a range of p a geometry can tell apart, and how many values it needs."""

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.spectrum import Bandwidth, round_figures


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


def unaliased_moveout(gather: Gather, spectrum: Bandwidth) -> float:
    """The far-offset moveout that makes a cycle between the two farthest traces."""
    far = gather.geometry.far or 1.0
    return far / (2 * spectrum.dominant * spacing(np.abs(gather.offsets)))


def moveout_range(gather: Gather, spectrum: Bandwidth) -> tuple[float, float, int]:
    """Far-offset moveouts in seconds, and their count, that the geometry can tell apart.

    A third of the range is negative, to hold overcorrected primaries and the smear of flat ones.
    """
    width = min(unaliased_moveout(gather, spectrum), 0.3 * gather.dt * gather.samples.shape[1])
    third = round_figures(width / 3, 1)
    return -third, 2 * third, count_for(3 * third, spectrum)
