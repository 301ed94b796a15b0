"""Shifts other than NMO."""

import math

import numpy as np

from taupaint.errors import TaupaintError
from taupaint.gather import Geometry
from taupaint.prepare.resample import Interpolant
from taupaint.prepare.shift import Shift


def linear_shift(
    geometry: Geometry,
    slowness: float,
    reference: float = 0.0,
    absolute: bool = False,
    interpolant: Interpolant = "fourier",
) -> Shift:
    """Linear moveout, p = q + slowness (x - reference), with slowness in seconds an offset unit.

    With `absolute`, x is the distance from the source, which flattens both sides of a split spread.
    """
    offsets = np.abs(geometry.offsets) if absolute else geometry.offsets
    if not math.isfinite(slowness + reference):
        raise TaupaintError("Linear moveout needs a finite slowness and reference offset.")
    times = geometry.times + slowness * (offsets[:, None] - reference)
    return Shift.from_times(geometry, times, np.ones(geometry.length), None, interpolant)


def t_squared_shift(
    geometry: Geometry, interpolant: Interpolant = "fourier", use_alpha: bool = True
) -> Shift:
    """The t-squared stretch, p = sqrt(q T) with T the last time, which makes hyperbolas parabolas.

    The record keeps its length, so times before T/2 are compressed and lose their highest
    frequencies. Times up to zero stay in place.
    """
    q = geometry.times
    if q[-1] <= 0:
        raise TaupaintError("The t-squared stretch needs times after zero. Check the delay.")
    # A delayed record is mapped on to itself: p^2 is linear in q between its two ends.
    first, last = max(q[0], 0.0), q[-1]
    squares = first**2 + (np.maximum(q, first) - first) * (first + last)
    times = np.where(q < 0, q, np.sqrt(squares))
    # At p = 0 alpha is infinite, but that sample stands for only the time up to the next.
    least = math.sqrt(geometry.dt * (first + last)) / 2
    alpha = np.where(q < 0, 1.0, (first + last) / (2 * np.maximum(times, least)))
    return Shift.from_times(geometry, times, alpha, None, interpolant, use_alpha)
