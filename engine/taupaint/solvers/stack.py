"""The plain stack along paths."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from taupaint.arrays import Floats
from taupaint.settings import Control
from taupaint.solvers.base import Iterate, Problem, Solver


class Stack(Solver, frozen=True, tag="stack"):
    """`m = c L^T W d`: the adjoint, smeared by the aperture and rich in low frequencies.

    `c` is 1 for "sum", one over the summed weights for "mean", and for "fit" the number with
    which the panel models the data best, so that a mask removes about the right amount.
    """

    label: ClassVar[str] = "Stack"

    scale: Annotated[
        Literal["fit", "mean", "sum"],
        Control(
            "Scale",
            "Scale the stack to fit the data, or leave it as a mean or a sum of traces.",
            words=("Fit the data", "Mean", "Sum"),
        ),
    ] = "fit"

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        weights = problem.weights.astype(np.float32)[:, None]
        values = problem.operator.adjoint(problem.samples * weights)
        if self.scale == "mean":
            values /= weights.sum()
        elif self.scale == "fit":
            values = scaled_to_fit(problem, values)
        yield Iterate(values)


def scaled_to_fit(problem: Problem, values: Floats) -> Floats:
    """`values` times the number that makes their model closest to the data."""
    model = problem.operator.forward(values).astype(np.float64)
    weighted = model * problem.weights[:, None]
    energy = float((weighted * model).sum())
    return values * (float((weighted * problem.samples).sum()) / energy if energy else 0.0)
