"""The axes of a hyperbolic transform, which every method shares."""

import math
from dataclasses import dataclass

import numpy as np

from taupaint import limits
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Geometry
from taupaint.transforms.base import Band
from taupaint.transforms.hyperbolic.passband import Passband

# Nothing may wrap, so time is padded out to the slowest path. Past this many record lengths the
# range is surely in the wrong unit, such as s/km for offsets in metres.
_MOST_RECORDS = 30
_SHORT_RECORD = 256
_CHECK_UNITS = "Lower p_max, and check that it is a slowness, in seconds per offset unit."


@dataclass(frozen=True)
class Hyperbola:
    """`t = tau (1 - 1/S) + sqrt((tau / S)^2 + p^2 h^2 / S)`, the shifted hyperbola.

    `h` is the distance from the apex. The shift `S = 1` gives `t^2 = tau^2 + p^2 h^2`.
    """

    shift: float = 1.0

    def __call__(self, tau: Floats | float, p: Floats | float, h: Floats | float) -> Floats:
        root: Floats = np.sqrt(np.square(tau / self.shift) + np.square(p * h) / self.shift)
        return root if self.shift == 1 else root + tau * (1 - 1 / self.shift)


class Layout:
    """The tau axis, the distinct distances from the apex, and the passband of a transform.

    Traces at one distance have the same paths, so methods work on one row for each of the sorted
    `distances`; trace `x` belongs to row `rows[x]`. Arrivals lie from `earliest` to `latest`.
    """

    def __init__(
        self, geometry: Geometry, p: Floats, curve: Hyperbola, apex: float, band: Band | None
    ) -> None:
        self.geometry, self.p, self.curve, self.band = geometry, p, curve, band
        self.distances, self.rows = np.unique(np.abs(geometry.offsets - apex), return_inverse=True)
        dt, t0, end = geometry.dt, geometry.t0, float(geometry.times[-1])
        if end < dt:
            raise TaupaintError(
                f"The record ends at {end:g} s, and hyperbolas arrive only after time zero. "
                "Correct the recording delay, or use linear or parabolic paths."
            )
        moveout = float(p[-1]) * float(self.distances[-1])
        if moveout > _MOST_RECORDS * max(end, _SHORT_RECORD * dt):
            raise TaupaintError(
                f"The slowest path takes {moveout:.4g} s to reach the farthest trace, and the "
                f"record ends at {end:.4g} s. {_CHECK_UNITS}"
            )
        limits.require_size(
            f"With moveouts of up to {moveout:.4g} s, the transform",
            max(len(p), len(self.distances)),
            geometry.length + moveout / dt,
            limits.PANEL_SAMPLES,
            _CHECK_UNITS,
        )
        # No path is later than its tau by more than the moveout at tau = 0.
        first = math.ceil(max(-t0, -moveout) / dt - 1e-9)
        tau = np.maximum(t0 + dt * np.arange(first, geometry.length, dtype=np.float64), 0.0)
        self.tau: Floats = tau[curve(tau, moveout, 1.0) >= t0 - dt / 2]
        self.earliest = float(curve(self.tau[0], p[0], self.distances[0]))
        self.latest = float(curve(self.tau[-1], moveout, 1.0))
        self.passband = Passband(geometry, (self.earliest, self.latest), band)

    @property
    def terms(self) -> int:
        """How many arrivals the sum holds."""
        return len(self.distances) * len(self.p) * len(self.tau)
