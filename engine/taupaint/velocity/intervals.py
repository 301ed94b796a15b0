"""Interval velocities from stacking velocities (Dix 1955)."""

from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.velocity.function import Velocity


@dataclass(frozen=True, eq=False)
class Intervals:
    """One layer above each pick, from `tops` to `bottoms` in seconds.

    A layer is `impossible` if the square of its velocity is not positive; its value is then 0.
    """

    tops: Floats
    bottoms: Floats
    values: Floats
    impossible: Flags


def dix(velocity: Velocity) -> Intervals:
    """v_int^2 = (v2^2 t2 - v1^2 t1) / (t2 - t1), from time zero through the picks after it.

    Args:
        velocity: Stacking velocities. The intervals' are in the same unit.

    Example:
        >>> layers = tp.dix(tp.Velocity([1.0, 2.0], [1500, 2000]))
        >>> layers.values.round().tolist()
        [1500.0, 2398.0]
    """
    times = np.array([0.0, *(time for time in velocity.times if time > 0)])
    squares = np.diff(velocity(times) ** 2 * times) / np.diff(times)
    return Intervals(times[:-1], times[1:], np.sqrt(np.maximum(squares, 0)), squares <= 0)
