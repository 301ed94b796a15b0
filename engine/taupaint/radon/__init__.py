"""Radon operators and the paths that they sum along."""

import numpy as np
from numpy.typing import ArrayLike

from taupaint.errors import TaupaintError
from taupaint.gather import Gather, require_gather
from taupaint.radon.base import Operator, checked_band
from taupaint.radon.paths import Path


def operator(gather: Gather, path: Path, band: ArrayLike | None = None) -> Operator:
    """The transform pair of `path` on the gather's geometry, within `band = (low, high)` in Hz."""
    require_gather("A Radon transform", gather)
    if not isinstance(path, Path):
        raise TaupaintError(
            f"{path!r} is not a path. Use one such as Linear(...) or Parabolic(...)."
        )
    traces, length = gather.samples.shape
    if traces < 2 or length < 2:
        raise TaupaintError(
            "A Radon transform needs at least two traces of at least two samples, and this gather "
            f"has {traces} of {length}. Check the gather key."
        )
    if np.ptp(gather.offsets) == 0:
        raise TaupaintError(
            f"Every trace has offset {gather.offsets[0]:g}, and a Radon transform needs different "
            "offsets. Give the first offset and the spacing, or the header word that holds them."
        )
    return path.operator(gather.geometry, checked_band(band, gather.dt))
