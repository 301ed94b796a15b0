"""Damped least squares."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

import numpy as np

from taupaint import papers
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.settings import Control
from taupaint.solvers.base import Iterate, Problem, misfit
from taupaint.solvers.damped import Damped
from taupaint.solvers.descent import Descent
from taupaint.transforms.base import TOO_LITTLE_DAMPING, ByFrequency


class L2(Damped, frozen=True, tag="l2"):
    """`m = (L^H W L + damping * diagonal * I)^-1 L^H W d` (Beylkin 1987, V).

    It is solved directly at each frequency, or by preconditioned conjugate gradients when samples
    are muted or the paths change with time.

    Args:
        damping: A fraction of the normal matrix's diagonal. More is smoother, less fits closer.
        rule: Where the damping comes from: "fixed" takes `damping`, "corner" the corner of the
            L-curve, and "noise" and "misfit" search for one that leaves `noise` or `target`.
        target: The residual's RMS over the data's, for the rule "misfit".
        noise: The noise's RMS in the data's units, for the rule "noise".
        iterations: The most that conjugate gradients make, where there is no direct solution.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> panel = tp.radon(gather, tp.Linear(0, 8e-4, 21), tp.L2(damping=0.05))
        >>> round(float(panel.p[panel.values.max(axis=1).argmax()]), 6)
        0.0004
    """

    spreads_events: ClassVar[bool] = True
    label: ClassVar[str] = "Least squares (L2)"
    references = (papers.BEYLKIN_1987,)
    span: ClassVar[tuple[float, float]] = (1e-6, 1e2)

    iterations: Annotated[
        int,
        Control(
            "Iterations",
            "The most that are made when muted samples or hyperbolas rule out a direct solution.",
            low=1,
            high=10_000,
            rare=True,
        ),
    ] = 20

    def solve(self, problem: Problem, damping: float) -> Iterator[Iterate]:
        if problem.operator.by_frequency is not None and problem.known is None:
            yield Iterate(_direct(problem.operator.by_frequency, problem, damping))
            return
        descent, fallen = Descent(problem, damping), 0.0
        for number in range(1, self.iterations + 1):
            fall = descent.step()
            fallen += fall
            settled = fall <= 1e-10 * fallen
            yield Iterate(descent.values, number, number if settled else self.iterations)
            if settled:
                return

    @property
    def least_squares_damping(self) -> float:
        return self.damping

    def norm(self, values: Floats) -> float:
        return float(np.sqrt(np.square(values).sum(dtype=np.float64)))


def _direct(operator: ByFrequency, problem: Problem, damping: float) -> Floats:
    inverse = operator.damped_inverse(problem.weights, damping)
    # Double precision from here: the solve magnifies rounding in the stack by count / damping.
    data = operator.data_spectra(problem.samples) * problem.weights[:, None]
    values = operator.to_values(inverse(operator.stack(data)))
    # Near singularity the factoring can succeed and still give a panel worse than none.
    if damping < 1e-8 and not misfit(problem, values) <= 1:
        raise TaupaintError(TOO_LITTLE_DAMPING)
    return values
