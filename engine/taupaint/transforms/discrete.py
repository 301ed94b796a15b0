"""The discrete Radon transform of Beylkin (1987): periodic, in samples, and exactly invertible."""

import math
import numbers
import warnings
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from taupaint import limits
from taupaint.arrays import Complexes, Floats, Integers
from taupaint.cores import for_blocks
from taupaint.errors import TaupaintError
from taupaint.gather import real_array
from taupaint.transforms.dense import Store

# Condition numbers of R(k) past which under 4, and under 10, of float64's digits come back.
SINGULAR = 1e12
ILL_CONDITIONED = 1e6
_BLOCK_ENTRIES = 1 << 18
_LISTED = 12


class DiscreteRadon:
    """`y[j, t] = sum over l of weights[j, l] x[l, t + delays[j, l]]`, with period `n` in t.

    `delays[slope, trace]` are in samples and may be fractions. Bin k of the DFT is multiplied by
    `R(k) = weights * exp(2 pi i delays (k + shift) / n)`: equations 4.8 and 8.1, in numpy's sign
    convention. Bins outside `bins = (k_min, k_max)`, ends included, become zero. Bins 0 and n/2 of
    a real series are real, so only the real part of `R` acts there. All work is in float64.

    Args:
        n: The period, in samples.
        delays: `[slope, trace]`, in samples.
        weights: `[slope, trace]`, or anything that broadcasts to that. None means ones.
        bins: `(k_min, k_max)`, from 0 to `n // 2`. None means all.
        shift: The spectrum shift of equation 8.1, in bins.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> pair = tp.DiscreteRadon(31, np.outer(np.arange(-3, 4), np.arange(3)), shift=0.5)
        >>> x = np.random.default_rng(0).standard_normal((3, 31))
        >>> pair.transform(x).shape
        (7, 31)
    """

    def __init__(
        self,
        n: int,
        delays: ArrayLike,
        weights: ArrayLike | None = None,
        bins: tuple[int, int] | None = None,
        shift: float = 0,
    ) -> None:
        lags = _finite("delays", delays, "[slope, trace]").copy()
        try:
            given = real_array("weights", 1.0 if weights is None else weights)
            gains = _finite("weights", np.broadcast_to(given, lags.shape), "[slope, trace]").copy()
        except ValueError:
            raise TaupaintError(
                f"The weights have shape {given.shape}, but the delays have {lags.shape}. "
                "Give one weight for each [slope, trace]."
            ) from None
        if not isinstance(shift, numbers.Real) or not math.isfinite(shift):
            raise TaupaintError(f"The shift must be a finite number of bins, not {shift!r}.")

        def make(k: Integers) -> Complexes:
            return np.asarray(gains * _turns(lags * (k[:, None, None] + shift), self.n))

        self._start(n, lags.shape, bins, make)

    @classmethod
    def from_matrices(
        cls, n: int, matrices: ArrayLike, bins: tuple[int, int] | None = None
    ) -> Self:
        """`y[:, t] = sum over m of R_m x[:, t + m]` (2.1), given `R_-M` to `R_M` in that order."""
        templates = _finite("matrices", matrices, "[m, slope, trace]").copy()
        lags = np.arange(len(templates)) - len(templates) // 2
        self = cls.__new__(cls)

        def make(k: Integers) -> Complexes:
            return np.tensordot(_turns(np.outer(k, lags), self.n), templates, 1)

        self._start(n, templates.shape[1:], bins, make)
        if len(templates) % 2 == 0 or len(templates) > self.n:
            raise TaupaintError(
                f"There are {len(templates)} matrices. Give an odd number of them, for m from -M "
                f"to M, and no more than n = {self.n}."
            )
        return self

    def _start(
        self, n: int, shape: Sequence[int], bins: Any, make: Callable[[Integers], Complexes]
    ) -> None:
        if not _whole(n) or n < 1:
            raise TaupaintError(f"n must be a whole number of samples, at least 1, not {n!r}.")
        self.n = int(n)
        self.slopes, self.traces = shape
        limits.require_size("The transform", max(shape), n, limits.PANEL_SAMPLES, "Lower n.")
        edges = real_array("bins", (0, self.n // 2) if bins is None else bins)
        if not (
            edges.shape == (2,) and all(map(_whole, edges)) and 0 <= edges[0] <= edges[1] <= n // 2
        ):
            raise TaupaintError(
                f"bins must be whole numbers (k_min, k_max) with 0 <= k_min <= k_max <= "
                f"{self.n // 2}, not {bins}."
            )
        self.bins = int(edges[0]), int(edges[1])
        self._k = np.arange(self.bins[0], self.bins[1] + 1)
        self._make = make
        self._block = max(_BLOCK_ENTRIES // (self.slopes * self.traces), 1)
        self._store = Store()

    def transform(self, x: ArrayLike) -> Floats:
        """`y = R x`: stack `x[trace, n]` into `y[slope, n]`."""
        return self._map(x, "trace", self.slopes, lambda block, v: self._matrices(block) @ v)

    def adjoint(self, y: ArrayLike) -> Floats:
        """`R* y` (3.1): project `y[slope, n]` back onto the traces."""
        return self._map(y, "slope", self.traces, lambda block, v: _h(self._matrices(block)) @ v)

    def invert(
        self, y: ArrayLike, formula: Literal["3.8", "6.1"] = "3.8", skip_singular: bool = False
    ) -> Floats:
        """The `x[trace, n]` whose transform is `y`, or nearest to it if `y` has been masked.

        "3.8" is `(R* R)^-1 R* y` and "6.1" is `R* (R R*)^-1 y`. Singular bins are refused, or with
        `skip_singular` set to zero. Ill-conditioned ones are inverted with a warning.
        """
        if str(formula) not in ("3.8", "6.1"):
            raise TaupaintError(f'The formula must be "3.8" or "6.1", not {formula!r}.')
        self._require_inverse(skip_singular)

        def stack_then_solve(block: slice, v: Complexes) -> Complexes:
            # With R = Q T, the normal equations are T x = Q* y, and the condition is not squared.
            both = self._store.get(
                ("qr", block.start), lambda: np.concatenate(np.linalg.qr(self._matrices(block)), 1)
            )
            good = self.condition[block] <= SINGULAR
            x = np.zeros((len(v), self.traces, 1), np.complex128)
            q, t = both[good, : self.slopes], both[good, self.slopes :]
            x[good] = np.linalg.solve(t, _h(q) @ v[good])
            return x

        def solve_then_project(block: slice, v: Complexes) -> Complexes:
            return _h(self._matrices(block)) @ self._filtered(block, v, 1.0)

        step = stack_then_solve if str(formula) == "3.8" else solve_then_project
        return self._map(y, "slope", self.traces, step)

    def filter(self, y: ArrayLike, power: float = 1.0, skip_singular: bool = False) -> Floats:
        """`K^power y` with `K = (R R*)^-1`, the exact counterpart of the rho filter.

        `filter(transform(x), 0.5)` has the norm of `x`: Parseval's identity, 6.4. With more slopes
        than traces, `R R*` is inverted on the range of `R`.
        """
        self._require_inverse(skip_singular)
        return self._map(y, "slope", self.slopes, lambda block, v: self._filtered(block, v, power))

    @cached_property
    def condition(self) -> Floats:
        """The condition number of `R(k)` for each bin from `k_min`; infinite at lost rank."""
        largest, least = self._values[:, 0], self._values[:, -1]
        full = (least > 1e-15 * largest.max()) & (self.slopes >= self.traces)
        return np.asarray(np.divide(largest, least, out=np.full(len(full), np.inf), where=full))

    @property
    def singular_bins(self) -> tuple[int, ...]:
        """The bins that cannot be recovered."""
        return tuple(self._k[self.condition > SINGULAR].tolist())

    @property
    def ill_conditioned_bins(self) -> tuple[int, ...]:
        """The bins that come back with fewer than about ten digits."""
        poor = (self.condition > ILL_CONDITIONED) & (self.condition <= SINGULAR)
        return tuple(self._k[poor].tolist())

    def _require_inverse(self, skip_singular: bool) -> None:
        if self.slopes < self.traces:
            raise TaupaintError(
                f"{self.slopes} slopes cannot hold {self.traces} traces, so every bin is singular. "
                "Use at least as many slopes as traces."
            )
        singular, poor = self.singular_bins, self.ill_conditioned_bins
        if singular and (not skip_singular or len(singular) == len(self._k)):
            also = f", and ill-conditioned at {_listed(poor)}" if poor else ""
            skip = "" if skip_singular else ", or leave them out with skip_singular=True"
            raise TaupaintError(
                f"The transform is singular at {_listed(singular)}{also}. Choose bins=(k_min, "
                f"k_max) between them, shift the spectrum, add slopes{skip}."
            )
        if poor:
            worst = self.condition[self.condition <= SINGULAR].max()
            warnings.warn(
                f"The transform is ill-conditioned at {_listed(poor)}, where errors grow up to "
                f"{worst:.0e} times. Narrow the bins or shift the spectrum.",
                RuntimeWarning,
                stacklevel=3,
            )

    @cached_property
    def _values(self) -> Floats:
        """Singular values `[bin, order]`, largest first."""
        values = np.empty((len(self._k), min(self.slopes, self.traces)))

        def block(start: int, stop: int) -> None:
            values[start:stop] = np.linalg.svd(self._matrices(slice(start, stop)), compute_uv=False)

        for_blocks(block, len(values), self._block, blas=True)
        return values

    def _matrices(self, block: slice) -> Complexes:
        def make() -> Complexes:
            k = self._k[block]
            matrices = self._make(k)
            matrices.imag[2 * k % self.n == 0] = 0
            return matrices

        return self._store.get(block.start, make)

    def _filtered(self, block: slice, v: Complexes, power: float) -> Complexes:
        u = self._store.get(
            ("u", block.start), lambda: np.linalg.svd(self._matrices(block), full_matrices=False).U
        )
        good = self.condition[block] <= SINGULAR
        gains = np.zeros(self._values[block].shape)
        gains[good] = self._values[block][good] ** (-2.0 * power)
        return u @ (gains[:, :, None] * (_h(u) @ v))

    def _map(
        self, given: ArrayLike, row: str, rows: int, action: Callable[[slice, Complexes], Complexes]
    ) -> Floats:
        """Apply `action` to the spectra `[bin, row, 1]` of `given`, a block of bins at a time."""
        name, count = ("traces", self.traces) if row == "trace" else ("stacks", self.slopes)
        series = _finite(name, given, f"[{row}, n]")
        if series.shape != (count, self.n):
            raise TaupaintError(
                f"The {name} must have shape {(count, self.n)}, [{row}, n], not {series.shape}."
            )
        spectra = scipy.fft.rfft(series).T[self._k, :, None]
        result = np.zeros((rows, self.n // 2 + 1), np.complex128)

        def block(start: int, stop: int) -> None:
            bins = slice(start, stop)
            result[:, self._k[bins]] = action(bins, spectra[bins])[..., 0].T

        for_blocks(block, len(self._k), self._block, blas=True)
        return scipy.fft.irfft(result, self.n)


def _turns(samples: Floats | Integers, n: int) -> Complexes:
    # Whole turns go first, so that matrices that should be singular come out so.
    return np.asarray(np.exp(2j * np.pi / n * np.mod(samples, n)))


def _h(matrices: Complexes) -> Complexes:
    return matrices.conj().swapaxes(1, 2)


def _whole(value: object) -> bool:
    return isinstance(value, numbers.Real) and float(value).is_integer()


def _finite(name: str, given: ArrayLike, axes: str) -> Floats:
    array = real_array(name, given).astype(np.float64, copy=False)
    if array.ndim != axes.count(",") + 1 or array.size == 0:
        raise TaupaintError(f"The {name} must be an array {axes}, not of shape {array.shape}.")
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0].tolist()
        raise TaupaintError(f"The {name} hold NaN or infinity at {place}. Use finite numbers.")
    return array


def runs(indices: Sequence[int] | Integers, name: Callable[[int], str] = str) -> str:
    """Increasing indices as text, such as "0 to 3, 10, 20", cut short if there are many runs."""
    groups = np.split(np.asarray(indices), np.flatnonzero(np.diff(indices) > 1) + 1)
    words = [
        f"{name(run[0])} to {name(run[-1])}" if len(run) > 2 else ", ".join(map(name, run))
        for run in groups[:_LISTED]
    ]
    rest = sum(map(len, groups[_LISTED:]))
    return ", ".join(words) + (f" and {rest} more" if rest else "")


def _listed(bins: Sequence[int]) -> str:
    return f"bin{'s' * (len(bins) > 1)} {runs(bins)}"
