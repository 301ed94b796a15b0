"""What every solver is: a generator of ever better panels."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.errors import TaupaintError
from taupaint.radon.base import Operator
from taupaint.settings import Settings


@dataclass(frozen=True, eq=False)
class Problem:
    """Find a panel that `operator` maps close to `samples`, each trace's misfit times its weight.

    `samples` are finite float32, and zero on traces of weight zero. `known[trace, time]`, if
    given, is False at muted samples, which should not count in the misfit.
    """

    operator: Operator
    samples: Floats
    weights: Floats
    known: Flags | None = None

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
        weighted = Problem(self.operator, samples, self.weights / self.weights.max(), known)
        rms = weighted.mean_square(samples) ** 0.5
        return replace(weighted, samples=(samples / np.float64(rms)).astype(np.float32)), rms


@dataclass(frozen=True, eq=False)
class Iterate:
    """Panel `values[p, tau]` in float32, after `number` of at most `total` steps.

    The caller may keep `values`. `note` tells the user of a choice that the solver made, and
    `damping` is the one that it used, if it has any.
    """

    values: Floats
    number: int = 1
    total: int = 1
    note: str = ""
    damping: float | None = None


class Solver(Settings, frozen=True, tag_field="type"):
    """A way to turn data into a panel. The caller owns progress, display and stopping."""

    label: ClassVar[str]

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        """Yield at least one iterate; the last is the answer."""
        raise NotImplementedError


def rescaled(values: Floats, factor: float) -> Floats:
    """`values * factor` in float32, or a refusal if that is not finite."""
    peak = max(float(values.max()), -float(values.min()))
    if not peak * factor < float(np.finfo(np.float32).max):
        raise TaupaintError(
            "The panel is too large for single precision. Raise the damping or lower the gain."
        )
    return values * np.float32(factor)


def misfit(problem: Problem, values: Floats) -> float:
    """`|W^1/2 (d - L m)| / |W^1/2 d|`: 0 for a perfect fit, and 1 for an empty panel."""
    unit, rms = problem.normalised
    model = unit.operator.forward(values / np.float64(rms))
    return float(unit.mean_square(unit.samples - model) ** 0.5)
