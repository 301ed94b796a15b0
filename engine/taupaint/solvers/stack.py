"""The plain stack along paths, and what the other stacks share with it."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from taupaint.arrays import Floats
from taupaint.settings import Control
from taupaint.solvers.base import Iterate, Problem, Solver, rescaled

_SCALE = "Scale the stack to fit the data, or leave it as a mean or a sum of traces."
Scale = Annotated[
    Literal["fit", "mean", "sum"],
    Control("Scale", _SCALE, words=("Fit the data", "Mean", "Sum")),
]


class Stacking(Solver, frozen=True):
    """A panel made without inversion, and then scaled.

    "mean" leaves it as a weighted mean of the traces, "sum" multiplies that by the summed weights,
    and "fit" by the number with which it models the data best, so that a mask removes about the
    right amount.
    """

    scale: Scale = "fit"

    def mean(self, problem: Problem) -> Floats:
        """The panel before scaling, for a problem that is already normalised."""
        raise NotImplementedError

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        unit, rms = problem.normalised
        values = self.mean(unit)
        if self.scale == "fit":
            values = scaled_to_fit(unit, values)
        total = float(problem.weights.sum()) if self.scale == "sum" else 1.0
        yield Iterate(rescaled(values, rms * total))


class Stack(Stacking, frozen=True, tag="stack"):
    """`m = c L^T W d`: the adjoint, smeared by the aperture and rich in low frequencies.

    Args:
        scale: "fit" scales the panel to model the data best; "mean" and "sum" are of the traces.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> panel = tp.radon(gather, tp.Linear(0, 8e-4, 21), tp.Stack("mean"))
        >>> round(float(panel.p[panel.values.max(axis=1).argmax()]), 6)
        0.0004
    """

    label: ClassVar[str] = "Stack"

    def mean(self, problem: Problem) -> Floats:
        return mean_along_paths(problem, problem.samples)


def mean_along_paths(problem: Problem, samples: Floats) -> Floats:
    """`L^T W samples` over the summed weights; muted samples count as zeros."""
    shares = problem.sample_weights / np.float32(problem.weights.sum())
    return problem.operator.adjoint(samples * shares)


def scaled_to_fit(problem: Problem, values: Floats) -> Floats:
    """`values` times the number that makes their model closest to the data."""
    model = problem.operator.forward(values).astype(np.float64)
    weighted = model * problem.sample_weights
    energy = float((weighted * model).sum())
    return values * (float((weighted * problem.samples).sum()) / energy if energy else 0.0)
