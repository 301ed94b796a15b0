"""Inverses of many Hermitian positive definite Toeplitz matrices, one for each frequency.

Levinson's recursion gives the first column `u` of each inverse, once for each geometry. Let `v` be
`(0, conj(u[n-1]), ..., conj(u[0]))`, and pad both with zeros to any length above n. Then
`T^-1 = (C(u) S(u)^H - C(v) S(v)^H) / (2 u[0])`, where `C` is the circulant matrix with that first
column and `S` the skew-circulant one. This form of the Gohberg-Semencul formula takes six FFTs of
that length, where the usual triangular factors need twice the length. `S` is diagonal at the
frequencies half way between the FFT's own, and `v` is `u` turned round and delayed, so the spectra
of `u` serve for both.
"""

from typing import Any

import numpy as np

from taupaint.arrays import Complexes, Floats, Integers, for_kernel
from taupaint.cores import for_blocks, kernel
from taupaint.errors import TaupaintError
from taupaint.simd.fft import fast_length, fft, ifft, plan
from taupaint.simd.packs import conj, for_shares, get, in_blocks, lanes, put, read, write, zero
from taupaint.transforms.base import TOO_LITTLE_DAMPING

_FREQUENCIES = 64
_Tables = tuple[Complexes, Complexes, Complexes, Complexes, Integers, Floats]


class ToeplitzInverse:
    """Solves `T[f] m[:, f] = b[:, f]`, given the first columns `column[k, f]` in complex128."""

    def __init__(self, column: Complexes) -> None:
        count, frequencies = column.shape
        self._size = fast_length(count + 1)
        self._first = np.empty((frequencies, count), np.complex128)
        self._tables: dict[np.dtype[Any], _Tables] = {}

        def factor(start: int, stop: int) -> None:
            columns = np.ascontiguousarray(column[:, start:stop].T)
            if not _levinson(columns, self._first[start:stop]):
                raise TaupaintError(TOO_LITTLE_DAMPING)

        for_blocks(factor, frequencies, _FREQUENCIES)

    def __call__(self, right: Complexes) -> Complexes:
        right = for_kernel(right)
        if right.dtype not in self._tables:
            self._tables[right.dtype] = self._tabulate(right.dtype)
        solution, tables = np.empty_like(right), self._tables[right.dtype]

        def solve(start: int, stop: int, work: Floats) -> None:
            _solve(right, solution, start, stop, tables, work)

        for_shares(solve, right.shape[1], 2 * self._size, right.dtype)
        return solution

    def _tabulate(self, kind: np.dtype[Any]) -> _Tables:
        """What `_solve` needs in one precision. Spectra are `[block, place, lane]`."""
        (frequencies, count), size, across = self._first.shape, self._size, lanes(kind)
        passes = plan(size, np.finfo(kind).dtype)
        twist = np.exp(-1j * np.pi / size * np.arange(size))
        circulant, skew = np.empty((2, -(-frequencies // across), size, across), kind)

        def transform(start: int, stop: int) -> None:
            columns = self._first[start:stop].T * (0.5**0.5 / size)
            for table, each in ((circulant, columns), (skew, columns * twist[:count, None])):
                spectra = passes.spectrum(in_blocks(each, kind))
                table[start // across :][: len(spectra)] = spectra

        for_blocks(transform, frequencies, _FREQUENCIES)
        delays = np.exp(-2j * np.pi * count / size * np.add.outer([0, 0.5], passes.order))
        return circulant, skew, delays.astype(kind), twist.astype(kind), *passes[:2]


@kernel
def _solve(
    right: Complexes, solution: Complexes, start: int, stop: int, tables: _Tables, work: Floats
) -> None:
    circulant, skew, delays, twist, stages, twiddles = tables
    one, other = work[: len(twist)], work[len(twist) :]
    (count, stride), size, across = right.shape, len(one), skew.shape[2]
    for f in range(start, stop, across):
        for n in range(count):
            put(one, n, read(right, n * stride + f, stop - f) * twist[n])
        for n in range(count, size):
            put(one, n, zero(one))
        fft(one, stages, twiddles)
        for n in range(size):
            z, u = get(one, n), read(skew, f * size + n * across, 8)
            put(one, n, z * conj(u))
            put(other, n, z * conj(conj(u) * delays[1, n]))
        for half in (other, one):
            ifft(half, stages, twiddles)
            for n in range(size):
                put(half, n, get(half, n) * twist[n].conjugate())
            fft(half, stages, twiddles)
        for n in range(size):
            u = read(circulant, f * size + n * across, 8)
            put(one, n, get(one, n) * u - get(other, n) * conj(u) * delays[0, n])
        ifft(one, stages, twiddles)
        for n in range(count):
            write(solution, n * stride + f, stop - f, get(one, n))


@kernel
def _levinson(columns: Complexes, first: Complexes) -> bool:
    """Set `first[f]` to `u / sqrt(u[0])` for each `columns[f]`. False if one is not definite.

    `a` solves `T a = (error, 0, ..., 0)` for a growing `T`. Its reversed conjugate `b` and the
    reversed lags `r` are stored from the end, so that each order is one forward vector loop.
    """
    count = columns.shape[1]
    work = np.empty((6, count + 1))
    a_re, a_im, b_re, b_im, r_re, r_im = work[0], work[1], work[2], work[3], work[4], work[5]
    for f in range(len(columns)):
        work[:] = 0.0
        for j in range(count):
            r_re[count - j], r_im[count - j] = columns[f, j].real, columns[f, j].imag
        a_re[0] = b_re[count] = 1.0
        error, dot_re, dot_im = r_re[count], r_re[count - 1], r_im[count - 1]
        for order in range(1, count):
            c, s = -dot_re / error, -dot_im / error
            error *= 1.0 - c * c - s * s
            if not error > 0.0:
                return False
            back_re, back_im = b_re[count - order :], b_im[count - order :]
            lag_re, lag_im = r_re[count - order - 1 :], r_im[count - order - 1 :]
            dot_re = dot_im = 0.0
            for j in range(order + 1):
                x, y, u, v = a_re[j], a_im[j], back_re[j], back_im[j]
                re, im = x + c * u - s * v, y + c * v + s * u
                a_re[j], a_im[j] = re, im
                back_re[j], back_im[j] = u + c * x + s * y, v + c * y - s * x
                dot_re += lag_re[j] * re - lag_im[j] * im
                dot_im += lag_re[j] * im + lag_im[j] * re
        scale = 1.0 / np.sqrt(error)
        for j in range(count):
            first[f, j] = complex(a_re[j] * scale, a_im[j] * scale)
    return True
