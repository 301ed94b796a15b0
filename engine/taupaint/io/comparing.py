"""A gather that is to be written, against the one that it replaces."""

import numpy as np
from numpy.typing import NDArray

from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather


def differing(old: Floats, new: Floats) -> NDArray[np.bool_]:
    """Which traces have changed, at the precision of `new`. NaN equals NaN here."""
    with np.errstate(over="ignore", invalid="ignore"):
        old = old.astype(new.dtype, copy=False)
    unequal = old != new
    if np.isnan(old.min()):
        unequal &= ~(np.isnan(old) & np.isnan(new))
    return np.asarray(unequal.any(axis=1))


def require_like(gather: Gather, offsets: Floats, length: int, dt: float, t0: float) -> None:
    """Refuse a gather that the headers of the one it replaces would describe wrongly."""
    fits = (
        gather.samples.shape == (len(offsets), length)
        and abs(gather.dt - dt) <= 1e-9 * dt
        and abs(gather.t0 - t0) <= 1e-4 * dt
        and np.abs(gather.offsets - offsets).max() <= 1e-6 * np.abs(offsets).max()
    )
    if not fits:
        raise TaupaintError(
            f"{gather!r} does not have the offsets and times of the gather that it replaces. "
            "Use write_gathers, which makes new headers."
        )
