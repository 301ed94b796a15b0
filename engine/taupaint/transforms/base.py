"""What every Radon operator is: two shapes and two actions."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from taupaint.arrays import Complexes, Flags, Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Geometry, real_array

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

Band = tuple[float, float]

TOO_LITTLE_DAMPING = "The least-squares system is singular to working precision. Raise the damping."


class ByFrequency(Protocol):
    """What an operator offers if it acts on each frequency alone. `FourierOperator` explains it."""

    geometry: Geometry
    p: Floats
    period: int
    bins: slice
    frequencies: Floats

    def spread(self, panel: Complexes) -> Complexes: ...
    def stack(self, data: Complexes) -> Complexes: ...
    def matrices(self, start: int, stop: int) -> Complexes: ...
    def diagonal(self, weights: Floats) -> float: ...
    def normal_column(self, weights: Floats) -> Complexes | None: ...
    def data_spectra(self, samples: Floats) -> Complexes: ...
    def panel_spectra(self, values: Floats) -> Complexes: ...
    def to_samples(self, data: Complexes) -> Floats: ...
    def to_values(self, panel: Complexes) -> Floats: ...
    def damped_inverse(
        self, weights: Floats, damping: float
    ) -> Callable[[Complexes], Complexes]: ...


class Operator(ABC):
    """A linear map from a panel `[p, tau]` to samples `[trace, time]`, with its exact transpose.

    `forward` is the plain sum along paths, so a unit spike makes an event of unit amplitude. `tau`
    lies on the time grid of `geometry`. Operators hold no data and may be shared between threads.

    A new operator needs only `_forward` and `_adjoint`. It makes solvers faster by also offering
    `by_frequency`, `moveout` or `approximate_inverse`, and the brush by `forward_patch`.

    Attributes:
        geometry: The offsets and times of the samples.
        tau: The panel's times, in seconds.
        p: The panel's values of p.
        band: `(low, high)` in hertz, or None for every frequency.
        moveout: `g(x)` for each trace if the paths are `t = tau + p g(x)`, or else None.
    """

    moveout: Floats | None = None

    def __init__(self, geometry: Geometry, tau: Floats, p: Floats, band: Band | None) -> None:
        self.geometry = geometry
        self.tau = tau
        self.p = p
        self.band = band
        tau.flags.writeable = p.flags.writeable = False

    @property
    def panel_shape(self) -> tuple[int, int]:
        return len(self.p), len(self.tau)

    @property
    def summary(self) -> str:
        """A line on how this operator computes, where the user would want to know."""
        return ""

    @property
    def by_frequency(self) -> ByFrequency | None:
        """This operator on spectra, or None if it mixes frequencies."""
        return None

    def forward(self, values: ArrayLike) -> Floats:
        """Model samples `[trace, time]` from a panel `[p, tau]`."""
        return self._forward(_fitting("panel values", "[p, tau]", values, self.panel_shape))

    def adjoint(self, samples: ArrayLike) -> Floats:
        """Stack samples `[trace, time]` along the paths into a panel `[p, tau]`."""
        return self._adjoint(_fitting("samples", "[trace, time]", samples, self.geometry.shape))

    def as_linear_operator(self) -> "LinearOperator[np.float32]":
        """This operator as SciPy's, for `scipy.sparse.linalg.lsqr`, PyLops and their like.

        `matvec` is `forward` on `values.ravel()` and `rmatvec` is `adjoint` on `samples.ravel()`.
        Both compute in single precision, and answer in the precision that they were given.

        Example:
            >>> import numpy as np, taupaint as tp
            >>> from scipy.sparse.linalg import lsqr
            >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))
            >>> pair = tp.operator(gather, tp.Linear(0, 8e-4, 21))
            >>> flat = lsqr(pair.as_linear_operator(), gather.samples.ravel(), iter_lim=10)[0]
            >>> int(flat.reshape(pair.panel_shape).max(axis=1).argmax())  # 4 ms in 10 m.
            10
        """
        from scipy.sparse.linalg import LinearOperator

        def flattened(action: Callable[[Any], Floats], shape: tuple[int, int]) -> Any:
            def act(vector: Any) -> Any:
                array = np.asarray(vector).reshape(shape)
                real = np.isrealobj(array)
                answer = action(array) if real else action(array.real) + 1j * action(array.imag)
                return answer.astype(np.result_type(array, np.float32), copy=False).ravel()

            return act

        return LinearOperator(
            (math.prod(self.geometry.shape), math.prod(self.panel_shape)),
            matvec=flattened(self.forward, self.panel_shape),
            rmatvec=flattened(self.adjoint, self.geometry.shape),
            dtype=np.float32,
        )

    def passes(self, period: int) -> Flags:
        """Which frequencies of a real FFT of `period` samples lie within the band."""
        low, high = self.band or (0.0, math.inf)
        frequencies = np.fft.rfftfreq(period, self.geometry.dt)
        return (frequencies >= low) & (frequencies <= high)

    def forward_patch(self, values: Floats, new: Floats, old: Floats) -> Floats:
        """`forward(values * (new - old))` to about 1 %, for masks that differ in a small patch."""
        return self.forward(values * (new - old))  # Operators skip the rows that are empty.

    def diagonal(self, weights: Floats) -> float:
        """The typical diagonal element of `L^T W L`, of which the damping is a fraction."""
        return float(weights.sum())

    def approximate_inverse(
        self, weights: Floats, damping: float
    ) -> Callable[[Floats], Floats] | None:
        """A cheap symmetric positive definite likeness of `(L^T W L + damping * diagonal)^-1`.

        It maps panels to new panels, as a preconditioner. None if the operator knows of none.
        """
        return None

    @abstractmethod
    def _forward(self, values: Floats) -> Floats:
        """`forward` on a contiguous float32 array of the right shape."""

    @abstractmethod
    def _adjoint(self, samples: Floats) -> Floats:
        """`adjoint` on a contiguous float32 array of the right shape."""


def checked_band(band: ArrayLike | None, dt: float) -> Band | None:
    """`band` as `(low, high)` in hertz. `high` may pass the Nyquist frequency; `low` may not."""
    if band is None:
        return None
    edges = real_array("band's edges", band)
    if edges.shape != (2,) or not 0 <= edges[0] < edges[1] <= math.inf:
        raise TaupaintError(f"The band must be (low, high) in Hz with 0 <= low < high, not {band}.")
    low, high = map(float, edges)
    if low >= 0.5 / dt:
        raise TaupaintError(
            f"The band starts at {low:g} Hz, but data sampled every {dt:g} s holds nothing above "
            f"{0.5 / dt:g} Hz. Lower the band."
        )
    return low, high


def _fitting(name: str, axes: str, given: ArrayLike, shape: tuple[int, int]) -> Floats:
    array = real_array(name, given)
    if array.shape != shape:
        raise TaupaintError(f"The {name} must have shape {shape}, {axes}, not {array.shape}.")
    return np.ascontiguousarray(array, dtype=np.float32)
