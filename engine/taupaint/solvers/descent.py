"""Damped least squares by iteration, for any operator and any muted samples."""

import numpy as np

from taupaint.arrays import Floats
from taupaint.solvers.base import Problem


def inner(left: Floats, right: Floats) -> float:
    """The inner product, summed in double precision and in one order on any number of cores."""
    return float(np.einsum("ij,ij->i", left, right).sum(dtype=np.float64))


class Descent:
    """Minimises `|W^1/2 (d - L m)|^2 + damping * diagonal * |m - prior|^2`, a step at a time.

    Each step finds the best mix of the preconditioned gradient and the step before. That is the
    method of conjugate gradients, in a form that stays sound when the prior moves between steps.
    """

    def __init__(self, problem: Problem, damping: float) -> None:
        self._operator = operator = problem.operator
        self._weights = problem.sample_weights
        self._ridge = damping * operator.diagonal(problem.weights)
        self._precondition = operator.approximate_inverse(problem.weights, damping)
        self.residual = problem.samples
        self.values: Floats = np.zeros(operator.panel_shape, np.float32)
        self._prior = self.values
        self._last: list[tuple[Floats, Floats]] = []

    def step(self) -> float:
        """Improve `values` by one adjoint and one forward; returns the fall in the objective."""
        downhill = self._operator.adjoint(self.residual * self._weights)
        downhill -= self._ridge * (self.values - self._prior)
        direction = self._precondition(downhill) if self._precondition else downhill
        return self._move([(direction, self._operator.forward(direction)), *self._last])

    def recentre(self, prior: Floats) -> None:
        """Damp towards `prior` from now on, and follow its move as far as that helps."""
        shift = prior - self._prior
        self._prior = prior
        self._move([(shift, self._operator.forward(shift)), *self._last])

    def _move(self, directions: list[tuple[Floats, Floats]]) -> float:
        """Go to the minimum within the span of some panels, each given with its model."""
        away = self.values - self._prior
        size = len(directions)
        curvature, slope = np.empty((size, size)), np.empty(size)
        for i, (panel, model) in enumerate(directions):
            weighted = model * self._weights
            slope[i] = inner(weighted, self.residual) - self._ridge * inner(panel, away)
            for j, (other, its_model) in enumerate(directions[: i + 1]):
                product = inner(weighted, its_model) + self._ridge * inner(panel, other)
                curvature[i, j] = curvature[j, i] = product
        lengths = np.sqrt(np.diag(curvature)) + 1e-100
        cosines = curvature / np.outer(lengths, lengths) + 1e-6 * np.eye(size)
        amounts = np.linalg.solve(cosines, slope / lengths) / lengths
        panel, model = (float(amounts[0]) * part for part in directions[0])
        for amount, (other, its_model) in zip(amounts[1:].tolist(), directions[1:], strict=True):
            panel += amount * other
            model += amount * its_model
        self.values, self.residual = self.values + panel, self.residual - model
        self._last = [(panel, model)]
        return float(amounts @ slope)
