"""A gather in the Radon domain, and the way there and back."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from taupaint import progress
from taupaint.arrays import Flags, Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, real_array
from taupaint.mask import Grid, Mask
from taupaint.radon import operator
from taupaint.radon.base import Operator
from taupaint.radon.paths import Path
from taupaint.settings import Settings
from taupaint.solvers.base import Iterate, Problem, Solver


@dataclass(frozen=True, eq=False)
class Panel:
    """`values[p, tau]`, with the gather, paths and operator that they came from."""

    iterate: Iterate
    gather: Gather
    path: Path
    operator: Operator

    @property
    def values(self) -> Floats:
        return self.iterate.values

    @property
    def tau(self) -> Floats:
        return self.operator.tau

    @property
    def p(self) -> Floats:
        return self.operator.p

    @cached_property
    def grid(self) -> Grid:
        """The cells on which a mask for this panel is rasterised."""
        return Grid(
            (float(self.tau[0]), self.gather.dt, len(self.tau)),
            (self.path.p_min, self.path.p_max, self.path.count),
            self.path.leverage(self.gather.geometry),
        )

    @cached_property
    def energies(self) -> tuple[float, float]:
        """The weighted energy of the residual and of the data, where the data is not zero."""
        data = self.gather.live_samples
        residual = np.where(data != 0, data - self.operator.forward(self.values), 0)
        by_trace = [np.square(part, dtype=np.float64).sum(axis=1) for part in (residual, data)]
        return float(self.gather.weights @ by_trace[0]), float(self.gather.weights @ by_trace[1])

    def model(
        self, mask: Mask | ArrayLike | None = None, offsets: ArrayLike | None = None
    ) -> Gather:
        """The gather modelled from `mask * values`, at the input's offsets or at `offsets`."""
        values = self.values if mask is None else self.values * self._factors(mask)
        if offsets is None:
            return self.gather.replace(samples=self.operator.forward(values), weights=None)
        positions = np.atleast_1d(real_array("offsets", offsets))
        blank = np.zeros((len(positions), self.gather.samples.shape[1]), np.float32)
        target = self.gather.replace(samples=blank, offsets=positions, weights=None)
        other = self.path.operator(target.geometry, self.operator.band)
        # Both tau axes lie on the time grid; what the other one lacks cannot reach its record.
        shift = round((self.tau[0] - other.tau[0]) / self.gather.dt)
        start, stop = max(shift, 0), min(shift + len(self.tau), len(other.tau))
        moved = np.zeros(other.panel_shape, np.float32)
        moved[:, start:stop] = values[:, start - shift : stop - shift]
        return target.replace(samples=other.forward(moved))

    def _factors(self, mask: Mask | ArrayLike) -> Floats:
        if isinstance(mask, Mask):
            return mask.raster(self.grid)
        if isinstance(mask, Settings):
            raise TaupaintError(
                f"The mask must be a Mask or an array, not a {type(mask).__name__}. "
                "Put shapes in one with Mask([shape])."
            )
        factors = real_array("mask's values", mask)
        try:
            factors = np.broadcast_to(factors, self.values.shape)
        except ValueError:
            raise TaupaintError(
                f"The mask has shape {factors.shape}, but the panel is {self.values.shape}, "
                "[p, tau]."
            ) from None
        if not np.isfinite(factors).all():
            raise TaupaintError("The mask holds NaN or infinity. Use values from 0 to 1.")
        return factors.astype(np.float32)


def pose(
    gather: Gather, path: Path, band: ArrayLike | None = None, known: Flags | None = None
) -> Problem:
    """The inversion of `gather`. `known[trace, time]` is False at muted samples."""
    pair = operator(gather, path, band)
    if not gather.live.any():
        raise TaupaintError(
            "Every trace of this gather is dead or has weight zero, so there is nothing to "
            "transform. Choose another gather."
        )
    return Problem(pair, gather.live_samples.astype(np.float32, copy=False), gather.weights, known)


def iterates(
    gather: Gather,
    path: Path,
    solver: Solver,
    band: ArrayLike | None = None,
    known: Flags | None = None,
) -> Iterator[Panel]:
    """Each of the solver's panels in turn. `known[trace, time]` is False at muted samples."""
    if not isinstance(solver, Solver):
        raise TaupaintError(f"{solver!r} is not a solver. Use one such as L2() or Stack().")
    problem = pose(gather, path, band, known)
    progress.report("Inverting")
    for iterate in solver.iterate(problem):
        yield Panel(iterate, gather, path, problem.operator)
        progress.report("Iteration", iterate.number, iterate.total)


def radon(
    gather: Gather,
    path: Path,
    solver: Solver,
    band: ArrayLike | None = None,
    known: Flags | None = None,
) -> Panel:
    """The panel of `gather` for the paths of `path`, within `band = (low, high)` in Hz."""
    return deque(iterates(gather, path, solver, band, known), maxlen=1)[0]
