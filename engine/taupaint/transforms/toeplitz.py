"""Inverses of many Hermitian positive definite Toeplitz matrices, one for each frequency.

Levinson's recursion gives the first column `u` of each inverse, once for each geometry. The
Gohberg-Semencul formula then applies the inverse with a few FFTs:
`T^-1 = (A A^H - B B^H) / u[0]`, where `A` and `B` are lower triangular Toeplitz matrices with first
columns `u` and `(0, conj(u[n-1]), ..., conj(u[1]))`. The second is the first turned round and
delayed, so one spectrum serves for both.
"""

from typing import Any

import numpy as np

from taupaint.arrays import Complexes, Floats, Integers, for_kernel
from taupaint.cores import for_blocks, kernel
from taupaint.errors import TaupaintError
from taupaint.simd.fft import fast_length, fft, ifft, plan
from taupaint.simd.packs import conj, for_shares, get, in_blocks, lanes, put, read, write, zero

_FREQUENCIES = 64


class ToeplitzInverse:
    """Solves `T[f] m[:, f] = b[:, f]`, given the first columns `column[k, f]` in complex128."""

    def __init__(self, column: Complexes) -> None:
        count, frequencies = column.shape
        self._size = fast_length(2 * count)
        self._first = np.empty((frequencies, count), np.complex128)
        self._factors: dict[np.dtype[Any], Complexes] = {}

        def factor(start: int, stop: int) -> None:
            columns = np.ascontiguousarray(column[:, start:stop].T)
            if not _levinson(columns, self._first[start:stop]):
                raise TaupaintError(
                    "The least-squares system is singular to working precision. Raise the damping."
                )

        for_blocks(factor, frequencies, _FREQUENCIES)

    def __call__(self, right: Complexes) -> Complexes:
        right = for_kernel(right)
        solution, factors = np.empty_like(right), self._spectra(right.dtype)
        stages, twiddles, order = plan(self._size, right.real.dtype)
        delay = np.exp(-2j * np.pi * len(right) / self._size * order).astype(right.dtype)

        def solve(start: int, stop: int, work: Floats) -> None:
            one, other = work[: self._size], work[self._size :]
            _solve(right, solution, start, stop, factors, delay, stages, twiddles, one, other)

        for_shares(solve, right.shape[1], 2 * self._size, right.dtype)
        return solution

    def _spectra(self, kind: np.dtype[Any]) -> Complexes:
        """Those of `A` in one precision, `[block, place, lane]`."""
        if kind not in self._factors:
            frequencies, across = len(self._first), lanes(kind)
            factors = np.empty((-(-frequencies // across), self._size, across), kind)
            spectrum = plan(self._size, np.finfo(kind).dtype).spectrum

            def transform(start: int, stop: int) -> None:
                columns = in_blocks(self._first[start:stop].T * (1 / self._size), kind)
                factors[start // across :][: len(columns)] = spectrum(columns)

            for_blocks(transform, frequencies, _FREQUENCIES)
            self._factors[kind] = factors
        return self._factors[kind]


@kernel
def _solve(
    right: Complexes,
    solution: Complexes,
    start: int,
    stop: int,
    factors: Complexes,
    delay: Complexes,
    stages: Integers,
    twiddles: Floats,
    one: Floats,
    other: Floats,
) -> None:
    (count, stride), size, across = right.shape, len(one), factors.shape[2]
    for f in range(start, stop, across):
        for n in range(size):
            put(one, n, read(right, n * stride + f, stop - f) if n < count else zero(one))
        fft(one, stages, twiddles)
        for n in range(size):
            z, a = get(one, n), read(factors, f * size + n * across, 8)
            put(one, n, z * conj(a))
            put(other, n, z * conj(conj(a) * delay[n]))
        for half in (other, one):
            ifft(half, stages, twiddles)
            for n in range(count, size):
                put(half, n, zero(half))
            fft(half, stages, twiddles)
        for n in range(size):
            a = read(factors, f * size + n * across, 8)
            put(one, n, get(one, n) * a - get(other, n) * conj(a) * delay[n])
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
