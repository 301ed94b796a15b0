"""What every Radon operator is: two shapes and two actions."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Geometry, real_array

Band = tuple[float, float]


class Operator(ABC):
    """A linear map from a panel `[p, tau]` to samples `[trace, time]`, with its exact transpose.

    `forward` is the plain sum along paths, so a unit spike makes an event of unit amplitude. `tau`
    lies on the time grid of `geometry`. Operators hold no data and may be shared between threads.
    """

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

    def forward(self, values: ArrayLike) -> Floats:
        """Model samples `[trace, time]` from a panel `[p, tau]`."""
        return self._forward(_fitting("panel values", "[p, tau]", values, self.panel_shape))

    def adjoint(self, samples: ArrayLike) -> Floats:
        """Stack samples `[trace, time]` along the paths into a panel `[p, tau]`."""
        return self._adjoint(_fitting("samples", "[trace, time]", samples, self.geometry.shape))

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
