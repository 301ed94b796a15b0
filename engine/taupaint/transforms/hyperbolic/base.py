"""What the hyperbolic methods share."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import ClassVar

import numpy as np
import scipy

from taupaint.arrays import Floats
from taupaint.transforms.base import Operator
from taupaint.transforms.hyperbolic.layout import Layout
from taupaint.transforms.hyperbolic.patches import PatchModel
from taupaint.transforms.hyperbolic.preconditioner import RhoFilter
from taupaint.transforms.patches import changed_spans

# Past this share of the panel, the operator itself is quicker.
_SMALL_PATCH = 0.06


class HyperbolicOperator(Operator):
    """`d(t, x) = sum over p, tau of m(p, tau) k(t - T(tau, p, x))`, `k` being the ideal band-pass.

    `error` is the measured relative RMS error for white noise in the band, and `raw_error` that
    for noise which, like a gather with no gain, is strongest early and near. `nbytes` is the
    memory that the operator keeps, and needs to work in, beyond its input and output.
    """

    method: ClassVar[str]
    error = raw_error = 0.0
    nbytes = 0

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout.geometry, layout.tau, layout.p, layout.band)
        self.layout = layout
        self._in_order = np.array_equal(layout.rows, np.arange(len(layout.rows)))

    def diagonal(self, weights: Floats) -> float:
        return float(weights.sum()) * self.layout.passband.share

    def approximate_inverse(self, weights: Floats, damping: float) -> Callable[[Floats], Floats]:
        return RhoFilter(self.layout, weights, damping)

    def forward_patch(self, values: Floats, new: Floats, old: Floats) -> Floats:
        spans = changed_spans(new, old)
        if np.diff(spans).sum() >= _SMALL_PATCH * new.size:
            return super().forward_patch(values, new, old)
        rows = self._patch_model(values, new, old, spans)
        return rows if self._in_order else rows[self.layout.rows]

    @cached_property
    def _patch_model(self) -> PatchModel:
        return PatchModel(self.layout)

    @cached_property
    def _merge(self) -> "scipy.sparse.csr_array[np.float32]":
        rows = self.layout.rows
        return scipy.sparse.csr_array(
            (np.ones(len(rows), np.float32), (rows, np.arange(len(rows))))
        )

    def merged(self, samples: Floats) -> Floats:
        """The sum of the traces at each distance."""
        return samples if self._in_order else np.asarray(self._merge @ samples)

    def _forward(self, values: Floats) -> Floats:
        rows = self._spread(values)
        return rows if self._in_order else rows[self.layout.rows]

    def _adjoint(self, samples: Floats) -> Floats:
        return self._stack(self.merged(samples))

    @abstractmethod
    def _spread(self, values: Floats) -> Floats:
        """`forward`, to one row for each distance."""

    @abstractmethod
    def _stack(self, rows: Floats) -> Floats:
        """`adjoint`, from one row for each distance."""
