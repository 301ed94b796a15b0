"""What every solver is: a generator of ever better panels."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.errors import TaupaintError
from taupaint.settings import Settings
from taupaint.solvers.search import Trial
from taupaint.transforms.base import Operator
from taupaint.transforms.high_order import Polynomials, combined
from taupaint.transforms.paths.base import RadonPath


@dataclass(frozen=True, eq=False)
class Problem:
    """Find a panel that `operator` maps close to `samples`, each trace's misfit times its weight.

    `samples` are finite float32, and zero on traces of weight zero. `known[trace, time]`, if
    given, is False at muted samples, which should not count in the misfit. `amplitude_axis` is
    the path's, for each trace; without one, high-order amplitudes follow the squared offset.
    """

    operator: Operator
    samples: Floats
    weights: Floats
    known: Flags | None = None
    amplitude_axis: Floats | None = None

    def __post_init__(self) -> None:
        if self.known is not None and np.shape(self.known) != self.samples.shape:
            raise TaupaintError(
                f"The flags of known samples have shape {np.shape(self.known)}, but the gather is "
                f"{self.samples.shape}, [trace, time]."
            )

    @cached_property
    def sample_weights(self) -> Floats:
        """`W` in float32, which broadcasts against `samples`: zero where nothing is known."""
        weights = self.weights.astype(np.float32)[:, None]
        return weights if self.known is None else weights * self.known

    def polynomials(self, order: int) -> Floats:
        """`P[k, trace]` of the high-order transform."""
        axis = self.amplitude_axis
        axis = self.operator.geometry.offsets**2 if axis is None else axis
        return Polynomials.over(axis, self.weights, order)(axis)

    def forward(self, terms: Floats) -> Floats:
        """The model of a panel `[p, tau]`, or of the terms `[k, p, tau]` of a high-order one."""
        if terms.ndim == 2:
            return self.operator.forward(terms)
        return combined(self.operator.forward, terms, self.polynomials(len(terms) - 1))

    def mean_square(self, samples: Floats) -> float:
        """The weighted mean of `samples` squared, over those that count."""
        weights = np.broadcast_to(self.sample_weights, samples.shape)
        total = np.einsum("xt,xt,xt->", weights, samples, samples, dtype=np.float64)
        return float(total / weights.sum(dtype=np.float64))

    @cached_property
    def normalised(self) -> tuple["Problem", float]:
        """This problem with an RMS and a greatest weight of 1, and the RMS that it had.

        Solvers work on this, so their constants do not depend on the amplitude, and squares
        neither overflow nor underflow in single precision.
        """
        live = self.weights > 0
        counts = live[:, None] if self.known is None else live[:, None] & (self.known != 0)
        samples = np.where(counts, self.samples, 0)
        if not samples.any():
            raise TaupaintError(
                "Every live sample of this gather is zero or muted, so there is nothing to "
                "transform. Choose another gather, or loosen the mute."
            )
        if not np.isfinite(samples).all():
            raise TaupaintError("The samples are too large for single precision. Lower the gain.")
        known = None if counts[live].all() else counts
        weighted = replace(
            self, samples=samples, weights=self.weights / self.weights.max(), known=known
        )
        rms = weighted.mean_square(samples) ** 0.5
        return replace(weighted, samples=(samples / np.float64(rms)).astype(np.float32)), rms


@dataclass(frozen=True, eq=False)
class Iterate:
    """Panel `values[p, tau]` in float32, after `number` of at most `total` iterations.

    The caller may keep `values`. `note` tells the user of a choice that the solver made, and
    `damping` is the one that it used, if it has any. `higher[k - 1, p, tau]` are the further terms
    of a high-order panel, for the polynomials of `Problem.polynomials`.
    """

    values: Floats
    number: int = 1
    total: int = 1
    note: str = ""
    damping: float | None = None
    higher: Floats | None = None

    @property
    def terms(self) -> Floats:
        """`values` and `higher` as one array `[k, p, tau]`."""
        if self.higher is None:
            return self.values[None]
        return np.concatenate([self.values[None], self.higher])

    def with_terms(self, terms: Floats) -> "Iterate":
        """This iterate with other `terms[k, p, tau]`."""
        return replace(self, values=terms[0], higher=terms[1:] if len(terms) > 1 else None)


class Solver(Settings, frozen=True, tag_field="type"):
    """A way to turn data into a panel. The caller owns progress, display and stopping.

    A new solver needs only a `label` and `iterate`. Other code asks a solver what it can do through
    the rest, and never asks which solver it is.

    Attributes:
        label: The name shown in the window.
        has_damping: Whether misfit can be traded against the size of the panel, as an L-curve
            needs. Derive from `Damped` to get that.
        spreads_events: Whether it seeks the panel of least energy, which is smooth but dims events
            in gaps.
        weighs_whole_paths: Whether it favours the same values of p at all times, so that a strong
            arrival can distort a weak one.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> class Adjoint(tp.Solver, frozen=True, tag="adjoint"):
        ...     def iterate(self, problem):
        ...         yield Iterate(problem.operator.adjoint(problem.samples), 1, 1)
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> int(tp.radon(gather, tp.Linear(0, 8e-4, 21), Adjoint()).values.max(axis=1).argmax())
        10
    """

    label: ClassVar[str]
    has_damping: ClassVar[bool] = False
    spreads_events: ClassVar[bool] = False
    weighs_whole_paths: ClassVar[bool] = False

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        """Yield at least one iterate; the last is the answer."""
        raise NotImplementedError

    def runs_as(self, path: RadonPath) -> "Solver":
        """The solver that really runs on these paths. Most are what they say, and return `self`."""
        return self

    def label_for(self, path: RadonPath) -> str:
        """`label`, with the solver that really runs on these paths if that is another."""
        actual = self.runs_as(path)
        return self.label if actual is self else f"{self.label}, run as {actual.label}"

    @property
    def searches_damping(self) -> bool:
        """Whether it searches for a damping, which its last iterate then holds."""
        return False

    @property
    def least_squares_damping(self) -> float:
        """The damping at which to judge conditioning: its own, if it is plain least squares."""
        return 0.01

    def with_damping(self, damping: float | None) -> Self:
        """This solver with its damping fixed at `damping`; as it is, if either has none."""
        return self

    def norm(self, values: Floats) -> float:
        """The size of a panel or of its terms, for the L-curve."""
        return float(np.abs(values).sum(dtype=np.float64))

    def trial(self, problem: Problem, damping: float) -> Trial:
        """The answer for one damping, on a problem that is already normalised."""
        raise self._undamped()

    def dampings(self) -> Floats:
        """The dampings of its L-curve."""
        raise self._undamped()

    def aiming_at(self, target: float) -> Self:
        """This solver, searching for the damping that leaves the relative misfit `target`."""
        raise self._undamped()

    def _undamped(self) -> TaupaintError:
        return TaupaintError(
            f"{self.label} has no damping to trade against misfit. Choose L2, L1, Cauchy or Sparse."
        )


def rescaled(values: Floats, factor: float) -> Floats:
    """`values * factor` in float32, or a refusal if that is not finite."""
    with np.errstate(over="ignore", invalid="ignore"):
        scaled: Floats = np.multiply(values, np.float32(factor), dtype=np.float32)
        # A sum is the quickest look for NaN and infinity, but it can overflow where no value does.
        finite = np.isfinite(np.einsum("i->", scaled.ravel())) or np.isfinite(scaled).all()
    if not finite:
        raise TaupaintError(
            "The panel is too large for single precision. Raise the damping or lower the gain."
        )
    return scaled


def misfit(problem: Problem, values: Floats) -> float:
    """`|W^1/2 (d - L m)| / |W^1/2 d|`: 0 for a perfect fit, and 1 for an empty panel.

    `values` are a panel `[p, tau]`, or the `terms` of a high-order one.
    """
    unit, rms = problem.normalised
    model = unit.forward(values / np.float64(rms))
    return float(unit.mean_square(unit.samples - model) ** 0.5)
