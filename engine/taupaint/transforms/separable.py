"""The fast operator for paths `t = tau + p g(x)` on an even p axis."""

from collections.abc import Callable
from typing import Any

import numpy as np

from taupaint.arrays import Complexes, Floats, for_kernel
from taupaint.cores import for_blocks
from taupaint.gather import Geometry
from taupaint.memory import cached
from taupaint.transforms.base import Band
from taupaint.transforms.chirp import ChirpTransform, operations
from taupaint.transforms.fourier import FourierOperator
from taupaint.transforms.patches import add_patch, changed_spans
from taupaint.transforms.recurrence import LANES, RUN, fill_phases, spread_block, stack_block
from taupaint.transforms.toeplitz import ToeplitzInverse

# Up to this share of the panel, a patch is quicker to shift in time than in frequency.
_SMALL_PATCH = 0.05


class SeparableOperator(FourierOperator):
    """`L(x, p, f) = exp(-2 pi i f p g(x))`, where `moveout` holds `g` for each trace.

    Because p is even, `L^H W L` is Toeplitz whatever the offsets and weights.
    """

    moveout: Floats

    def __init__(self, geometry: Geometry, p: Floats, moveout: Floats, band: Band | None) -> None:
        with np.errstate(over="ignore"):  # An infinite moveout is refused like any large one.
            corners = np.outer(p[[0, -1]], [moveout.min(), moveout.max()])
        super().__init__(geometry, p, (float(corners.min()), float(corners.max())), band)
        self.moveout = moveout
        self._dp = float(p[-1] - p[0]) / max(len(p) - 1, 1)
        self._tables: dict[Any, Floats] = {}
        self._chirps: dict[Any, ChirpTransform] = {}
        plain = len(moveout) * len(p)
        self._by_chirp = len(p) > 1 and operations(moveout, p, self.frequencies) < plain

    def spread(self, panel: Complexes) -> Complexes:
        panel = for_kernel(panel)
        if self._by_chirp:
            return self._chirp(panel.dtype).spread(panel)
        return self._run(spread_block, panel, len(self.moveout))

    def stack(self, data: Complexes) -> Complexes:
        data = for_kernel(data)
        if self._by_chirp:
            return self._chirp(data.dtype).stack(data)
        return self._run(stack_block, data, len(self.p))

    def forward_patch(self, values: Floats, new: Floats, old: Floats) -> Floats:
        spans = changed_spans(new, old)
        if np.diff(spans).sum() >= _SMALL_PATCH * new.size:
            return super().forward_patch(values, new, old)
        samples, slopes = np.zeros(self.geometry.shape, np.float32), self.p / self.geometry.dt
        add_patch(values, new, old, spans, slopes, self.moveout, self.lead, samples)
        return samples

    def matrices(self, start: int, stop: int) -> Complexes:
        delays = np.outer(self.moveout, self.p)
        return np.exp(-2j * np.pi * self.frequencies[start:stop, None, None] * delays)

    def damped_inverse(self, weights: Floats, damping: float) -> Callable[[Complexes], Complexes]:
        return _inverse(self, np.asarray(weights, np.float64).tobytes(), damping)

    def normal_column(self, weights: Floats) -> Complexes:
        """The first column `[p, f]` of `L^H W L`, which defines the whole matrix."""
        first = np.empty((len(weights), len(self.frequencies)), complex)
        turns = -2j * np.pi * self.p[0] * self.moveout[:, None]
        first[:, :1], first[:, 1:] = np.exp(turns * self.frequencies[0]), np.exp(turns * self.df)
        first[:, 0] *= weights
        return self.stack(np.cumprod(first, axis=1, out=first))

    def _chirp(self, kind: np.dtype[Any]) -> ChirpTransform:
        if kind not in self._chirps:
            axes = self.moveout, self.p, self.frequencies, self.df
            self._chirps[kind] = ChirpTransform(*axes, kind)
        return self._chirps[kind]

    def _phases(self, precision: np.dtype[Any]) -> Floats:
        """The start, step and leap tables."""
        if precision not in self._tables:
            blocks = -(-len(self.frequencies) // LANES)
            tables = np.empty((3, blocks, len(self.moveout), 2, LANES), precision)
            slopes = (self.p[0], self._dp, self._dp * RUN)

            def fill(which: int, _: int) -> None:
                delays = slopes[which] * self.moveout
                fill_phases(tables[which], delays, float(self.frequencies[0]), self.df)

            for_blocks(fill, 3, 1)
            self._tables[precision] = tables
        return self._tables[precision]

    def _run(self, block_kernel: Callable[..., None], source: Complexes, rows: int) -> Complexes:
        tables = self._phases(source.real.dtype)
        target = np.empty((rows, len(self.frequencies)), source.dtype)

        def block(first: int, _: int) -> None:
            block_kernel(source, *tables[:, first // LANES], first, target)

        for_blocks(block, len(self.frequencies), LANES)
        return target


@cached(8)
def _inverse(operator: SeparableOperator, weight_bytes: bytes, damping: float) -> ToeplitzInverse:
    weights = np.frombuffer(weight_bytes)
    column = operator.normal_column(weights)
    column[0] = weights.sum() * (1.0 + damping)
    return ToeplitzInverse(column)
