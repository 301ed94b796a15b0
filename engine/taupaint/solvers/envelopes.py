"""Envelopes of a panel's wavelets, and the part of `Sparse` that shrinks them."""

import numpy as np
import scipy.fft

from taupaint.arrays import Floats
from taupaint.cores import for_blocks, kernel

# Over-relaxation (Eckstein and Bertsekas 1992): 1 is plain ADMM, and 2 the limit of stability.
_RELAX = np.float32(1.8)
_ROWS = 64


def quadrature(values: Floats, period: int) -> Floats:
    """The Hilbert transform along the last axis, which is padded with zeros to `period`."""
    # Not scipy.signal.hilbert, whose import would hold the first picture back by a second.
    return scipy.fft.irfft(-1j * scipy.fft.rfft(values, period), period)[..., : values.shape[-1]]


def envelope(values: Floats) -> Floats:
    """The magnitude of the analytic signal along the last axis, in float32."""
    period = scipy.fft.next_fast_len(values.shape[-1] + 32, real=True)
    rows = values.reshape(-1, values.shape[-1])
    sizes = np.empty(rows.shape, np.float32)

    def block(start: int, stop: int) -> None:
        sizes[start:stop] = np.hypot(rows[start:stop], quadrature(rows[start:stop], period))

    for_blocks(block, len(rows), _ROWS)
    return sizes.reshape(values.shape)


def dominant_period(rows: Floats) -> float:
    """The period at the centroid of the power spectrum, in samples; at most a quarter of a row."""
    some = rows[:: -(-len(rows) // 64)].astype(np.float64)
    power = np.square(np.abs(scipy.fft.rfft(some))).sum(axis=0)
    cycles = float((power * np.arange(len(power))).sum()) / (float(power.sum()) or 1.0)
    return float(rows.shape[1] / max(cycles, 4.0))


def blur(values: Floats) -> int:
    """Over how many rows each way a least-squares panel stays alike: its resolution in p."""
    roughness = float(np.square(np.diff(values, axis=0)).sum()) or np.inf
    return min(int(1.1 * (float(np.square(values).sum()) / roughness) ** 0.5), 24)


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
def propose(
    start: int,
    stop: int,
    prior: Floats,
    dual: Floats,
    reach: int,
    values: Floats,
    power: Floats,
) -> None:
    """Set some rows of `values` to the panel that ADMM will shrink, and of `power` to its envelope
    squared, summed over the terms.

    At first `prior + values` is the least-squares panel, and `prior + dual` the last sparse one.
    """
    spare = np.empty(prior.shape[2] + 2 * reach, np.float32)
    for p in range(start, stop):
        square = power[p]
        square[:] = 0
        for k in range(len(prior)):
            v, u, x = prior[k, p], dual[k, p], values[k, p]
            for t in range(len(x)):
                x[t] = _RELAX * (x[t] - u[t]) + v[t] + u[t] + u[t]
            for t in range(len(x)):
                square[t] += x[t] * x[t]
        smooth(square, spare, reach)


@kernel
def shrink(
    start: int,
    stop: int,
    power: Floats,
    threshold: Floats,
    relief: Floats,
    reach: int,
    width: int,
    values: Floats,
    prior: Floats,
    dual: Floats,
    energy: Floats,
) -> None:
    """Scale some rows of `values` by `max(0, 1 - cut / envelope)`, which keeps wavelets whole.

    The envelope comes from `power`, averaged over `width` rows each way. The cut is `threshold[tau]
    / (1 + relief[tau] * sqrt(energy))`, where `energy` is the last sparse panel's envelope squared.
    Advances `prior`, `dual` and `energy`.
    """
    rows, size = power.shape
    share, spare = np.empty(size, np.float32), np.empty(size + 2 * reach, np.float32)
    one = np.float32(1)
    for p in range(start, stop):
        e = energy[p]
        share[:] = 0
        for j in range(-width, width + 1):
            row = power[min(max(p + j, 0), rows - 1)]
            weight = np.float32((width + 1 - abs(j)) / (width + 1) ** 2)
            for t in range(size):
                share[t] += weight * row[t]
        for t in range(size):
            eased = (one + relief[t] * np.sqrt(e[t])) * np.sqrt(share[t])
            cut = threshold[t] / (eased + np.float32(1e-20))
            share[t] = cut if cut < one else one
        e[:] = 0
        for k in range(len(prior)):
            v, u, z = prior[k, p], dual[k, p], values[k, p]
            for t in range(size):
                u[t] = z[t] * share[t]
                z[t] -= u[t]
            for t in range(size):
                v[t] = z[t] - u[t]
                e[t] += z[t] * z[t]
        smooth(e, spare, reach)
