"""Phase factors in single precision from phases in double precision."""

import numpy as np

from taupaint.arrays import Complexes, Floats
from taupaint.cores import kernel


def turn(cycles: Floats, out: Complexes | None = None) -> Complexes:
    """`exp(2 pi i cycles)` as complex64, good to 5e-7 however many whole cycles there are.

    `out` must be contiguous.
    """
    factors = np.empty(cycles.shape, np.complex64) if out is None else out
    flat = np.ascontiguousarray(cycles, np.float64).reshape(-1)
    _turn(flat, factors.reshape(-1).view(np.float32))
    return factors


@kernel
def cos_sin(cycles: float) -> tuple[np.float32, np.float32]:
    """Taylor series of the half angle, then doubled: unlike libm's calls, this vectorises."""
    f = np.float32
    x = f(cycles - np.rint(cycles)) * f(np.pi)
    y = x * x
    s = f(1 / 362880) - y * f(1 / 39916800)
    s = x * (f(1) + y * (f(-1 / 6) + y * (f(1 / 120) + y * (f(-1 / 5040) + y * s))))
    c = f(1 / 40320) + y * (f(-1 / 3628800) + y * f(1 / 479001600))
    c = f(1) + y * (f(-1 / 2) + y * (f(1 / 24) + y * (f(-1 / 720) + y * c)))
    return c * c - s * s, f(2) * s * c


@kernel
def _turn(cycles: Floats, pairs: Floats) -> None:
    for n in range(len(cycles)):
        pairs[2 * n], pairs[2 * n + 1] = cos_sin(cycles[n])
