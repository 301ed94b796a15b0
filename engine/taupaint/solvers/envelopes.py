"""Envelopes of a panel's wavelets, and the step of `Sparse` that shrinks them."""

import numpy as np
import scipy.fft

from taupaint.arrays import Floats
from taupaint.cores import kernel

# Over-relaxation (Eckstein and Bertsekas 1992): 1 is plain ADMM, and 2 the limit of stability.
_RELAX = np.float32(1.7)


def dominant_period(rows: Floats) -> float:
    """The period at the centroid of the power spectrum, in samples; at most a quarter of a row."""
    some = rows[:: -(-len(rows) // 64)].astype(np.float64)
    power = np.square(np.abs(scipy.fft.rfft(some))).sum(axis=0)
    cycles = float((power * np.arange(len(power))).sum()) / (float(power.sum()) or 1.0)
    return float(rows.shape[1] / max(cycles, 4.0))


@kernel
def smooth(row: Floats, spare: Floats, reach: int) -> None:
    """Average `row` in place over a triangle of about `2 * reach` samples each way.

    Filters (1, 2, 1) at halving strides cost only the logarithm of the width and, unlike a running
    sum, never subtract, so weak energy beside strong stays exact. `spare` holds `len(row) + 2 *
    reach` values.
    """
    size, stride = len(row), reach
    spare[:reach] = 0
    spare[reach + size :] = 0
    middle = spare[reach : reach + size]
    while True:
        before, after = spare[reach - stride :], spare[reach + stride :]
        for t in range(size):
            middle[t] = row[t]
        for t in range(size):
            row[t] = np.float32(0.25) * (before[t] + after[t]) + np.float32(0.5) * middle[t]
        if stride == 1:
            return
        stride = (stride + 1) // 2


@kernel
def smooth_rows(rows: Floats, reach: int) -> None:
    """`smooth` each row of a float32 array."""
    spare = np.empty(rows.shape[1] + 2 * reach, np.float32)
    for row in range(len(rows)):
        smooth(rows[row], spare, reach)


@kernel
def shrink(
    start: int,
    stop: int,
    change: Floats,
    prior: Floats,
    dual: Floats,
    energy: Floats,
    threshold: Floats,
    relief: Floats,
    reach: int,
    values: Floats,
    new_energy: Floats,
) -> None:
    """One ADMM update of some rows, given the least-squares panel `prior + change`.

    Wavelets are scaled by `max(0, 1 - cut / envelope)`, which keeps their shape. The cut is
    `threshold[tau] / (1 + relief[tau] * sqrt(energy))`, with `energy` from the last sparse panel
    averaged over three rows. Sets `values` and `new_energy`, and advances `prior` and `dual`.
    """
    rows, size = prior.shape
    power, spare = np.empty(size, np.float32), np.empty(size + 2 * reach, np.float32)
    one, third = np.float32(1), np.float32(1 / 3)
    for p in range(start, stop):
        step, v, u, z, fresh = change[p], prior[p], dual[p], values[p], new_energy[p]
        for t in range(size):
            z[t] = _RELAX * (step[t] - u[t]) + v[t] + u[t] + u[t]
            power[t] = z[t] * z[t]
        smooth(power, spare, reach)
        left, here, right = energy[max(p - 1, 0)], energy[p], energy[min(p + 1, rows - 1)]
        for t in range(size):
            eased = one + relief[t] * np.sqrt(third * (left[t] + here[t] + right[t]))
            cut = threshold[t] / (eased * np.sqrt(power[t]) + np.float32(1e-20))
            power[t] = cut if cut < one else one
        for t in range(size):
            u[t] = z[t] * power[t]
            z[t] -= u[t]
        for t in range(size):
            v[t] = z[t] - u[t]
            fresh[t] = z[t] * z[t]
        smooth(fresh, spare, reach)
