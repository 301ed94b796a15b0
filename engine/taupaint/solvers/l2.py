"""Damped least squares."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from taupaint.radon.fourier import FourierOperator
from taupaint.settings import Control
from taupaint.solvers.base import Iterate, Problem, Solver

Damping = Annotated[
    float,
    Control(
        "Damping",
        "A fraction of the normal matrix's diagonal: more is smoother, less fits closer.",
        positive=True,
        log=True,
    ),
]


class L2(Solver, frozen=True, tag="l2"):
    """`m = (L^H W L + damping * diagonal * I)^-1 L^H W d` at each frequency (Beylkin 1987, V)."""

    label: ClassVar[str] = "Least squares (L2)"

    damping: Damping = 0.01

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        operator, weights = problem.operator, problem.weights
        assert isinstance(operator, FourierOperator)
        inverse = operator.damped_inverse(weights, self.damping)
        # Double precision from here: the solve magnifies rounding in the stack by count / damping.
        data = operator.data_spectra(problem.samples) * weights[:, None]
        yield Iterate(operator.to_values(inverse(operator.stack(data))))
