"""L1 and Cauchy panels by iteratively reweighted least squares (Schultz and Gu 2013, eq. 7)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np

from taupaint.arrays import Floats
from taupaint.radon.fourier import FourierOperator
from taupaint.settings import Control
from taupaint.solvers.base import Iterate, Problem
from taupaint.solvers.damped import Damped, Damping
from taupaint.solvers.muted import filled_data
from taupaint.solvers.normal import NormalEquations
from taupaint.solvers.envelopes import smooth_rows
from taupaint.solvers.sparse import thin

_START_DAMPING = 0.1
K = dict(steps=10, sm=0, floor=0.003)


class Reweighted(Damped, frozen=True):
    """`m <- (L^H W L + damping * diagonal * Q(m))^-1 L^H W d` at each frequency.

    `Q` takes `|m|` as a fraction of the peak of the least-squares panel that starts the iteration,
    so the data's amplitude does not matter.
    """

    span: ClassVar[tuple[float, float]] = (1e-5, 1.0)
    # `Sparse`'s focus for the same penalty on the time-domain panel.
    focus: ClassVar[float]

    dealias: Annotated[
        bool,
        Control(
            "De-alias",
            "Let the low frequencies, which are not aliased, choose the paths of the high ones.",
        ),
    ] = False
    iterations: Annotated[
        int,
        Control("Iterations", "More steps sharpen the panel further.", low=1, high=1000, rare=True),
    ] = 9

    def penalty(self, power: Floats) -> Floats:
        """The diagonal of `Q`, from `|m|^2` as a fraction of its peak."""
        raise NotImplementedError

    def solve(self, problem: Problem, damping: float) -> Iterator[Iterate]:
        operator, total = problem.operator, self.iterations
        if not isinstance(operator, FourierOperator):
            note = "These paths mix frequencies, so the penalty is on the time-domain panel."
            for step in thin(problem, damping, self.focus, 3 * total):
                yield replace(step, note=note)
            return
        data = filled_data(operator, problem, None)
        inverse = operator.damped_inverse(problem.weights, _START_DAMPING)
        start = inverse(operator.stack(data * problem.weights[:, None]))
        yield Iterate(operator.to_values(start), 1, total)

        equations = NormalEquations(operator, problem.weights)
        right = equations.right_side(data)
        panel = np.ascontiguousarray(start.T, np.complex128)
        peak = float(np.abs(panel).max()) or 1.0
        for number in range(2, total + 1):
            if problem.known is not None:
                right = equations.right_side(filled_data(operator, problem, panel.T))
            power = (panel.real**2 + panel.imag**2) / peak**2
            if self.dealias:
                power = _steered(power)
            if K["sm"]:
                t = np.ascontiguousarray(power.T, np.float32)
                smooth_rows(t, K["sm"])
                power = np.ascontiguousarray(t.T, np.float64)
            equations.refine(panel, right, damping * self.penalty(power), K["steps"])
            yield Iterate(operator.to_values(panel.T), number, total)


class L1(Reweighted, frozen=True, tag="l1"):
    """The penalty `|m|` at each frequency: `Q = 1 / (|m| + b)`."""

    label: ClassVar[str] = "L1"
    focus: ClassVar[float] = 0.0

    def penalty(self, power: Floats) -> Floats:
        return 1 / (np.sqrt(power) + 1e-3)


class Cauchy(Reweighted, frozen=True, tag="cauchy"):
    """The penalty `log(|m|^2 + b)` at each frequency: `Q = 1 / (|m|^2 + b)`."""

    label: ClassVar[str] = "Cauchy"
    focus: ClassVar[float] = 30.0

    damping: Damping = 0.002

    def penalty(self, power: Floats) -> Floats:
        return 1 / (power + K["floor"])


def _steered(power: Floats) -> Floats:
    """`power[frequency, p]` with each frequency's total shared out as at the frequencies below.

    An alias moves along p as the frequency rises and a true event does not, so only events build
    up in the running sum (Herrmann and others 2000).
    """
    below = np.cumsum(power, axis=0)
    totals = np.maximum(below.sum(axis=1, keepdims=True), 1e-200)
    return np.asarray(below * (power.sum(axis=1, keepdims=True) / totals))
