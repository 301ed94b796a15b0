"""Real rows filtered and sampled twice as densely, in the Fourier basis, and the transpose of that.

Neighbouring samples make the two parts of a pack. So a period of N samples takes a complex FFT of
N / 2 and an inverse one of N, and between them each value is `a z + b conj(w)` for two others.
"""

from typing import Any, NamedTuple

import numpy as np

from taupaint.arrays import Complexes, Floats, Integers
from taupaint.cores import kernel
from taupaint.simd.fft import fft, ifft, plan
from taupaint.simd.packs import conj, get, put, zero
from taupaint.simd.turning import into_lanes, out_of_lanes


class Doubling(NamedTuple):
    """The tables of `double` and `halve`. Their `work` is a buffer of `packs` packs."""

    short_stages: Integers
    short_twiddles: Floats
    long_stages: Integers
    long_twiddles: Floats
    sources: Integers
    weights: Complexes
    packs: int


def doubling(factors: Complexes, real: np.dtype[Any]) -> Doubling:
    """For an even period whose `rfft` is to be multiplied by `factors`."""
    half = len(factors) - 1
    short, long = plan(half, real), plan(2 * half, real)
    turn = np.exp(1j * np.pi * np.arange(half + 1) / (2 * half))

    def both_signs(gains: Complexes) -> Complexes:
        return np.concatenate([gains[:-1], gains[-1:].real, gains[-2:0:-1].conj()])

    k, places = long.order, np.argsort(short.order)
    gains = (both_signs(factors) + 1j * both_signs(factors * turn))[k] / (4 * half)
    twist = 1j * np.exp(-1j * np.pi * k / half)
    weights = np.stack([gains * (1 - twist), gains * (1 + twist)], 1)
    sources = np.stack([places[k % half], places[-k % half]], 1)
    tables = short.stages, short.twiddles, long.stages, long.twiddles
    return Doubling(*tables, sources, weights.astype(np.result_type(real, np.complex64)), 3 * half)


@kernel
def double(rows: Floats, fine: Floats, tables: Doubling, work: Floats) -> None:
    """Set `fine` from a tile of `rows`, each a period long."""
    short, long = work[: tables.packs // 3], work[tables.packs // 3 :]
    sources, weights = tables.sources, tables.weights
    into_lanes(rows, 0, short, 0, 1)
    fft(short, tables.short_stages, tables.short_twiddles)
    for n in range(len(long)):
        z, w = get(short, sources[n, 0]), get(short, sources[n, 1])
        put(long, n, z * weights[n, 0] + conj(w) * weights[n, 1])
    ifft(long, tables.long_stages, tables.long_twiddles)
    out_of_lanes(fine, 0, long, 0, 1)


@kernel
def halve(rows: Floats, fine: Floats, tables: Doubling, work: Floats) -> None:
    """Set a tile of `rows` to the transpose of `double`, applied to `fine`."""
    short, long = work[: tables.packs // 3], work[tables.packs // 3 :]
    sources, weights = tables.sources, tables.weights
    into_lanes(fine, 0, long, 0, 1)
    fft(long, tables.long_stages, tables.long_twiddles)
    for n in range(len(short)):
        put(short, n, zero(short))
    for n in range(len(long)):
        z, one, other = conj(get(long, n)), sources[n, 0], sources[n, 1]
        put(short, one, get(short, one) + conj(z * weights[n, 0]))
        put(short, other, get(short, other) + z * weights[n, 1])
    ifft(short, tables.short_stages, tables.short_twiddles)
    out_of_lanes(rows, 0, short, 0, 1)
