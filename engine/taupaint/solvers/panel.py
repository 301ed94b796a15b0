"""A gather in the Radon domain, and the way there and back."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from taupaint import memory, progress
from taupaint.arrays import Flags, Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, real_array
from taupaint.mask import Grid, Mask
from taupaint.settings import Settings
from taupaint.solvers.base import Iterate, Problem, Solver
from taupaint.solvers.envelopes import envelope
from taupaint.transforms import operator
from taupaint.transforms.base import Operator
from taupaint.transforms.high_order import Polynomials, combined
from taupaint.transforms.paths import RadonPath

_WORKING_PANELS = 12  # About as many as an iterative solver holds at once.


@dataclass(frozen=True, eq=False)
class Panel:
    """A gather in the Radon domain, as `radon` gives it, and the way back to traces.

    A high-order panel, from `Sparse(order=1)` or 2, has further `terms` for the change of each
    event's amplitude with offset. Masks and models apply to all of them together.

    Attributes:
        iterate: The solver's answer, with its `note` and the `damping` that it used.
        gather: The gather that was transformed.
        path: The curves that were summed along.
        operator: The transform pair for that gather and path, on one term.

    Example:
        >>> import taupaint as tp
        >>> from taupaint.synthetic import cases
        >>> gather = cases.separation(0).gather()
        >>> path = tp.Parabolic.from_moveout(-0.1, 0.4, 126, at_offset=3050)
        >>> panel = tp.radon(gather, path, tp.L2(), band=(1, 80))
        >>> multiples = panel.model((panel.p > 0.02 / 3050**2)[:, None])
        >>> multiples.samples.shape
        (60, 750)
    """

    iterate: Iterate
    gather: Gather
    path: RadonPath
    operator: Operator

    @property
    def values(self) -> Floats:
        """`values[p, tau]`: each event's wavelet, at its mean amplitude over the traces."""
        return self.iterate.values

    @cached_property
    def terms(self) -> Floats:
        """`terms[k, p, tau]`: `values`, and then a panel for each higher polynomial in offset."""
        return self.iterate.terms

    @property
    def order(self) -> int:
        """The degree of the highest polynomial: 0 unless the panel is of high order."""
        return 0 if self.iterate.higher is None else len(self.iterate.higher)

    @property
    def tau(self) -> Floats:
        """The times of the panel's columns, in seconds."""
        return self.operator.tau

    @property
    def p(self) -> Floats:
        """The p of the panel's rows, in seconds and the gather's offset unit."""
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
        residual = np.where(data != 0, data - self.forward(), 0)
        by_trace = [np.square(part, dtype=np.float64).sum(axis=1) for part in (residual, data)]
        return float(self.gather.weights @ by_trace[0]), float(self.gather.weights @ by_trace[1])

    def envelope(self) -> Floats:
        """`[p, tau]`: each event's envelope, at its RMS amplitude over the traces.

        Unlike `values`, this shows an event of a high-order panel that changes sign with offset.
        """
        return np.asarray(np.hypot.reduce(envelope(self.terms)))

    def polynomials(self, offsets: ArrayLike | None = None) -> Floats:
        """`[k, trace]`: each term's factor at the gather's offsets, or at `offsets`."""
        at = self.gather.offsets if offsets is None else np.asarray(offsets, np.float64)
        if not self.order:
            return np.ones((1, len(at)), np.float32)
        axis = self.path.amplitude_axis
        return Polynomials.over(axis(self.gather.offsets), self.gather.weights, self.order)(
            axis(at)
        )

    def forward(self, factors: Floats | None = None) -> Floats:
        """The samples `[trace, time]` modelled from the panel times `factors[p, tau]`."""
        terms = self.terms if factors is None else self.terms * factors
        return combined(self.operator.forward, terms, self.polynomials())

    def draft(self, factors: Floats, last_factors: Floats, last_samples: Floats) -> Floats:
        """`forward(factors)` to about 1 %, quickly, from the samples of a mask much like it."""

        def patch(term: Floats) -> Floats:
            return self.operator.forward_patch(term, factors, last_factors)

        change = combined(patch, self.terms, self.polynomials())
        return np.add(change, last_samples, out=change)

    def model(
        self, mask: Mask | ArrayLike | None = None, offsets: ArrayLike | None = None
    ) -> Gather:
        """The gather modelled from the masked panel.

        Args:
            mask: A `Mask`, or factors from 0 to 1 that broadcast to `[p, tau]`. None takes it all.
            offsets: Where to model traces, in the gather's unit. None means the gather's own.
        """
        factors = None if mask is None else self._factors(mask)
        if offsets is None:
            return self.gather.replace(samples=self.forward(factors), weights=None)
        positions = np.atleast_1d(real_array("offsets", offsets))
        blank = np.zeros((len(positions), self.gather.samples.shape[1]), np.float32)
        target = self.gather.replace(samples=blank, offsets=positions, weights=None)
        other = self.path.operator(target.geometry, self.operator.band)
        # Both tau axes lie on the time grid; what the other one lacks cannot reach its record.
        shift = round((self.tau[0] - other.tau[0]) / self.gather.dt)
        start, stop = max(shift, 0), min(shift + len(self.tau), len(other.tau))
        terms = self.terms if factors is None else self.terms * factors
        moved = np.zeros((len(terms), *other.panel_shape), np.float32)
        moved[..., start:stop] = terms[..., start - shift : stop - shift]
        return target.replace(samples=combined(other.forward, moved, self.polynomials(positions)))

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
    gather: Gather, path: RadonPath, band: ArrayLike | None = None, known: Flags | None = None
) -> Problem:
    """The inversion of `gather`. `known[trace, time]` is False at muted samples."""
    pair = operator(gather, path, band)
    if not gather.live.any():
        raise TaupaintError(
            "Every trace of this gather is dead or has weight zero, so there is nothing to "
            "transform. Choose another gather."
        )
    samples = gather.live_samples.astype(np.float32, copy=False)
    return Problem(pair, samples, gather.weights, known, path.amplitude_axis(gather.offsets))


def iterates(
    gather: Gather,
    path: RadonPath,
    solver: Solver,
    band: ArrayLike | None = None,
    known: Flags | None = None,
) -> Iterator[Panel]:
    """Each of the solver's panels in turn. `known[trace, time]` is False at muted samples."""
    if not isinstance(solver, Solver):
        raise TaupaintError(f"{solver!r} is not a solver. Use one such as L2() or Stack().")
    problem = pose(gather, path, band, known)
    memory.make_room(_WORKING_PANELS * 4 * math.prod(problem.operator.panel_shape))
    progress.report("Inverting")
    for iterate in solver.iterate(problem):
        yield Panel(iterate, gather, path, problem.operator)
        progress.report("Iteration", iterate.number, iterate.total)


def radon(
    gather: Gather,
    path: RadonPath,
    solver: Solver,
    band: ArrayLike | None = None,
    known: Flags | None = None,
) -> Panel:
    """Transform a gather to the Radon domain.

    Args:
        gather: The traces. Those of weight zero take no part.
        path: The curves that become points, such as `Linear(...)` or `Parabolic(...)`.
        solver: How the panel is found, such as `L2()`, `Sparse()` or `Stack()`.
        band: `(low, high)` in hertz, or None for every frequency.
        known: Flags `[trace, time]`, False at muted samples, which then stay out of the misfit.

    Returns:
        The `Panel`, whose `model` goes back to traces.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> panel = tp.radon(gather, tp.Linear(0, 8e-4, 21), tp.L2())
        >>> round(float(panel.p[panel.values.max(axis=1).argmax()]), 6)
        0.0004
    """
    return deque(iterates(gather, path, solver, band, known), maxlen=1)[0]
