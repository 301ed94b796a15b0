"""Offsets that the user supplies, whatever the format."""

import numpy as np

from taupaint.arrays import Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.io.options import Spaced

ASK = "Give the first offset and the spacing, the values, or the header word that holds them."
NO_UNIT = "The file names no offset unit. Assumed metres."


def given_offsets(given: tuple[float, ...] | Spaced, rows: Integers, total: int) -> Floats:
    """Offsets for the gather made of `rows` of `total` traces."""
    if isinstance(given, Spaced):
        return given.first + given.spacing * np.arange(len(rows), dtype=np.float64)
    if len(given) == total:
        return np.array([given[row] for row in rows.tolist()])
    if len(given) == len(rows):
        return np.array(given)
    raise TaupaintError(
        f"{len(given)} offsets were given, but a gather has {len(rows)} traces and the data "
        f"{total}. Give one for each trace of either, or Spaced(first, spacing)."
    )


def along_line(east: Floats, north: Floats) -> Floats:
    """The lengths of steps from source to receiver, signed if the spread is roughly a line."""
    distances: Floats = np.hypot(east, north)
    steps = np.stack([east, north])
    (across, along), axes = np.linalg.eigh(steps @ steps.T)
    line = axes[:, 1] * np.sign(axes[np.abs(axes[:, 1]).argmax(), 1])
    return np.where(line @ steps < 0, -distances, distances) if across < along / 10 else distances
