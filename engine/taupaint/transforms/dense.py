"""Operators for any delay and weight (Beylkin 1987, 4.8 and 4.9), in bounded memory."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from taupaint.arrays import Complexes, Floats
from taupaint.cores import for_blocks, kernel
from taupaint.errors import TaupaintError
from taupaint.gather import Geometry
from taupaint.memory import cached
from taupaint.transforms.base import TOO_LITTLE_DAMPING, Band
from taupaint.transforms.fourier import FourierOperator

# The most that one operator keeps of its matrices, and of its factors. The rest is made anew.
KEPT_BYTES = 300_000_000
_BLOCK_ENTRIES = 1 << 19
_ROWS = 8


class Store:
    """Keeps the arrays that it is first asked for, until it is full.

    They are used in a cycle, so a cache that dropped the least recently used would never hit.
    """

    def __init__(self) -> None:
        self._kept: dict[Any, Complexes] = {}
        self._room = KEPT_BYTES
        self._lock = threading.Lock()

    def get(self, key: Any, make: Callable[[], Complexes]) -> Complexes:
        array = self._kept.get(key)
        if array is None:
            array = make()
            with self._lock:
                if key not in self._kept and array.nbytes <= self._room:
                    self._kept[key] = array
                    self._room -= array.nbytes
        return array


class DenseOperator(FourierOperator):
    """`L(x, p, f) = A(x, p, f) exp(-2 pi i phi(x, p, f))`, equation 4.9.

    `terms(f)` gives `A` and `phi`, in cycles, as `[trace, p]`. `delays` bound `d phi / d f`.
    """

    def __init__(
        self,
        geometry: Geometry,
        p: Floats,
        terms: Callable[[float], tuple[Floats, Floats]],
        delays: tuple[float, float],
        band: Band | None,
    ) -> None:
        super().__init__(geometry, p, delays, band)
        self._terms = terms
        self._store = Store()
        self.block = max(_BLOCK_ENTRIES // (geometry.shape[0] * len(p)), 1)

    @property
    def summary(self) -> str:
        return "With f, a phase or a shift in the formula, each frequency has a matrix of its own."

    def spread(self, panel: Complexes) -> Complexes:
        data = np.empty((self.geometry.shape[0], panel.shape[1]), panel.dtype)

        def block(start: int, stop: int) -> None:
            columns = np.ascontiguousarray(panel[:, start:stop].T)[:, :, None]
            data[:, start:stop] = (self._kept(start, stop, panel.dtype) @ columns)[:, :, 0].T

        for_blocks(block, panel.shape[1], self.block, blas=True)
        return data

    def stack(self, data: Complexes) -> Complexes:
        panel = np.empty((len(self.p), data.shape[1]), data.dtype)

        def block(start: int, stop: int) -> None:
            rows = np.ascontiguousarray(data[:, start:stop].T).conj()[:, None]
            panel[:, start:stop] = (rows @ self._kept(start, stop, data.dtype))[:, 0].T.conj()

        for_blocks(block, data.shape[1], self.block, blas=True)
        return panel

    def matrices(self, start: int, stop: int) -> Complexes:
        frequencies = self.frequencies[start:stop]
        matrices = np.empty((len(frequencies), self.geometry.shape[0], len(self.p)), np.complex128)
        for matrix, frequency in zip(matrices, frequencies, strict=True):
            gains, cycles = self._terms(float(frequency))
            np.multiply(gains, np.exp(-2j * np.pi * cycles), out=matrix)
        return matrices

    def diagonal(self, weights: Floats) -> float:
        return float(weights @ self._power)

    def damped_inverse(self, weights: Floats, damping: float) -> Callable[[Complexes], Complexes]:
        return _inverse(self, np.asarray(weights, np.float64).tobytes(), damping)

    @cached_property
    def _power(self) -> Floats:
        """The mean of `A^2` for each trace."""
        total = np.zeros(self.geometry.shape[0])
        for frequency in self.frequencies:
            total += np.square(self._terms(float(frequency))[0]).mean(axis=1)
        return total / len(self.frequencies)

    def _kept(self, start: int, stop: int, kind: np.dtype[Any]) -> Complexes:
        return self._store.get(
            (start, kind), lambda: self.matrices(start, stop).astype(kind, copy=False)
        )


class CurveOperator(DenseOperator):
    """`L(x, p, f) = gains[x, p] exp(-2 pi i f delays[x, p])`, equation 4.8.

    The phase steps from one frequency to the next by complex multiplication, so no matrix is kept.
    """

    def __init__(
        self, geometry: Geometry, p: Floats, delays: Floats, gains: Floats, band: Band | None
    ) -> None:
        reach = float(delays.min()), float(delays.max())
        super().__init__(geometry, p, lambda f: (gains, f * delays), reach, band)
        self._delays, self._gains = delays, gains

    @property
    def summary(self) -> str:
        return "The formula is weighted or is not p times a function of x, so solving is slower."

    def spread(self, panel: Complexes) -> Complexes:
        return self._run(self._delays, self._gains, panel, -2 * np.pi)

    def stack(self, data: Complexes) -> Complexes:
        return self._run(self._delays.T, self._gains.T, data, 2 * np.pi)

    def matrices(self, start: int, stop: int) -> Complexes:
        frequencies = self.frequencies[start:stop]
        matrices = np.empty((len(frequencies), *self._delays.shape), np.complex128)
        matrices[:1] = super().matrices(start, min(start + 1, stop))
        for k in range(1, len(matrices)):
            np.multiply(matrices[k - 1], self._step, out=matrices[k])
        return matrices

    @cached_property
    def _step(self) -> Complexes:
        return np.asarray(np.exp(-2j * np.pi * self.df * self._delays))

    @cached_property
    def _power(self) -> Floats:
        return np.asarray(np.square(self._gains).mean(axis=1))

    def _run(self, delays: Floats, gains: Floats, source: Complexes, turn: float) -> Complexes:
        parts = np.empty((source.shape[1], 2, len(source)))
        parts[:, 0], parts[:, 1] = source.real.T, source.imag.T
        target = np.empty((len(delays), source.shape[1]), source.dtype)
        first = float(self.frequencies[0])

        def block(start: int, stop: int) -> None:
            angles = np.multiply(delays[start:stop], turn, order="C")
            rows = np.ascontiguousarray(gains[start:stop])
            _sum_rows(angles, rows, first, self.df, parts, target[start:stop])

        for_blocks(block, len(delays), _ROWS)
        return target


@kernel
def _sum_rows(
    angles: Floats, gains: Floats, first: float, df: float, parts: Floats, target: Complexes
) -> None:
    """`target[row, k] = sum of gains[row] exp(i (first + k df) angles[row]) parts[k]`."""
    re, im = gains * np.cos(first * angles), gains * np.sin(first * angles)
    cos, sin = np.cos(df * angles), np.sin(df * angles)
    for k in range(len(parts)):
        u, v = parts[k, 0], parts[k, 1]
        for row in range(len(angles)):
            a, b, c, s = re[row], im[row], cos[row], sin[row]
            sum_re = sum_im = 0.0
            for j in range(len(u)):
                x, y, turn_re, turn_im = a[j], b[j], c[j], s[j]
                sum_re += x * u[j] - y * v[j]
                sum_im += x * v[j] + y * u[j]
                a[j], b[j] = x * turn_re - y * turn_im, x * turn_im + y * turn_re
            target[row, k] = complex(sum_re, sum_im)


class _CholeskyInverse:
    """Applies `(G^H G + shift I)^-1` for `G = sqrt(W) L`, from packed triangular factors.

    With fewer traces than paths it factors the smaller `G G^H + shift I` instead, and uses
    Woodbury's identity `(I - G^H (G G^H + shift I)^-1 G) / shift`.
    """

    def __init__(self, operator: DenseOperator, weights: Floats, damping: float) -> None:
        self._operator = operator
        self._roots = np.sqrt(weights)[:, None]
        self._shift = damping * operator.diagonal(weights)
        if not self._shift > 0:
            raise TaupaintError(
                "The weight formula is zero on every live trace, so no path models anything. "
                "Change the weight."
            )
        self._wide = len(weights) < len(operator.p)
        self._store = Store()

    def __call__(self, right: Complexes) -> Complexes:
        # In double precision throughout: Woodbury's difference cancels by count / damping.
        double, operator = right.astype(np.complex128, copy=False), self._operator
        if not self._wide:
            return self._solve(double).astype(right.dtype, copy=False)
        inner = self._solve(self._roots * operator.spread(double))
        solution = (double - operator.stack(self._roots * inner)) / self._shift
        return solution.astype(right.dtype, copy=False)

    def _solve(self, right: Complexes) -> Complexes:
        solution = right.T.copy()

        def block(start: int, stop: int) -> None:
            _substitute(self._store.get(start, lambda: self._factor(start, stop)), solution[start:])

        for_blocks(block, len(solution), self._operator.block, blas=True)
        return solution.T

    def _factor(self, start: int, stop: int) -> Complexes:
        weighted = self._roots * self._operator.matrices(start, stop)
        adjoint = weighted.conj().swapaxes(1, 2)
        normal = weighted @ adjoint if self._wide else adjoint @ weighted
        size = normal.shape[1]
        normal[:, range(size), range(size)] += self._shift
        try:
            lower = np.linalg.cholesky(normal)
        except np.linalg.LinAlgError:
            raise TaupaintError(TOO_LITTLE_DAMPING) from None
        return np.ascontiguousarray(lower[:, np.tri(size, dtype=bool)], np.complex128)


@kernel
def _substitute(factors: Complexes, vectors: Complexes) -> None:
    """Solve `C C^H y = vectors[k]` in place, where `factors[k]` holds the rows of triangle `C`."""
    size = vectors.shape[1]
    for k in range(len(factors)):
        y = vectors[k]
        for i in range(size):
            row = factors[k, i * (i + 1) // 2 :]
            total = y[i]
            for j in range(i):
                total -= row[j] * y[j]
            y[i] = total / row[i].real
        for i in range(size - 1, -1, -1):
            row = factors[k, i * (i + 1) // 2 :]
            known = y[i] = y[i] / row[i].real
            for j in range(i):
                y[j] -= row[j].conjugate() * known


@cached(1)
def _inverse(operator: DenseOperator, weight_bytes: bytes, damping: float) -> _CholeskyInverse:
    return _CholeskyInverse(operator, np.frombuffer(weight_bytes), damping)
