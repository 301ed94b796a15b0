"""Inverses of many Hermitian positive definite Toeplitz matrices, one for each frequency.

Levinson's recursion gives the first column `u` of each inverse, once for each geometry. The
Gohberg-Semencul formula then applies the inverse with a few FFTs:
`T^-1 = (A A^H - B B^H) / u[0]`, where `A` and `B` are lower triangular Toeplitz matrices with first
columns `u` and `(0, conj(u[n-1]), ..., conj(u[1]))`.
"""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.fft

from taupaint.arrays import Complexes
from taupaint.cores import for_blocks, kernel
from taupaint.errors import TaupaintError

_FREQUENCIES = 32


class ToeplitzInverse:
    """Solves `T[f] m[:, f] = b[:, f]`, given the first columns `column[k, f]` in complex128."""

    def __init__(self, column: Complexes) -> None:
        count, frequencies = column.shape
        # Sizes with factors of 7 and 11, which are allowed for complex data, are slower.
        self._size = int(scipy.fft.next_fast_len(2 * count - 1, real=True))
        self._factors: Any = np.empty((2, frequencies, self._size), np.complex128)

        def factor(start: int, stop: int) -> None:
            both = np.zeros((2, stop - start, self._size), np.complex128)
            if not _levinson(np.ascontiguousarray(column[:, start:stop].T), both[0]):
                raise TaupaintError(
                    "The least-squares system is singular to working precision. Raise the damping."
                )
            both[1, :, 1:count] = both[0, :, count - 1 : 0 : -1].conj()
            self._factors[:, start:stop] = scipy.fft.fft(both, overwrite_x=True)

        for_blocks(factor, frequencies, _FREQUENCIES)

    @cached_property
    def _single(self) -> Any:
        """The factors in single precision, for solvers that apply them many times."""
        return self._factors.astype(np.complex64)

    def __call__(self, right: Complexes) -> Complexes:
        count, frequencies = right.shape
        solution = np.empty_like(right)
        every = self._single if right.dtype == np.complex64 else self._factors

        def solve(start: int, stop: int) -> None:
            factors = every[:, start:stop]
            spectrum: Any = scipy.fft.fft(right[:, start:stop].T, self._size)
            both: Any = scipy.fft.ifft(factors.conj() * spectrum, overwrite_x=True)
            both[:, :, count:] = 0
            both = scipy.fft.fft(both, overwrite_x=True)
            both *= factors
            solution[:, start:stop] = scipy.fft.ifft(both[0] - both[1])[:, :count].T

        for_blocks(solve, frequencies, _FREQUENCIES)
        return solution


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
