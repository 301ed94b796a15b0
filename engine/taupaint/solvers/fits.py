"""The least-squares half of `Sparse`: the panel that fits the data and stays near a prior one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from taupaint.arrays import Floats
from taupaint.radon.base import ByFrequency
from taupaint.radon.high_order import HighOrderOperator
from taupaint.solvers.base import Problem
from taupaint.solvers.descent import Descent

Fit = Callable[[Floats], Floats]


def fit_near(problem: Problem, coupling: float, order: int) -> Fit:
    """The map from a prior `[k, p, tau]` to what least squares, damped towards it, adds to it."""
    operator = problem.operator.by_frequency
    if operator is not None and not order:
        return _direct_fit(operator, problem, coupling)
    if order:
        high = HighOrderOperator(problem.operator, problem.polynomials(order))
        problem = replace(problem, operator=high)
    return _iterated_fit(problem, coupling)


def _direct_fit(operator: ByFrequency, problem: Problem, coupling: float) -> Fit:
    inverse = operator.damped_inverse(problem.weights, coupling)
    weights = problem.weights.astype(np.float32)[:, None]
    ridge = coupling * operator.diagonal(problem.weights)
    stacked = operator.stack(operator.data_spectra(problem.samples) * weights)

    def fit(prior: Floats) -> Floats:
        nonlocal stacked
        spectra = operator.panel_spectra(prior[0])
        right = ridge * spectra
        right += stacked
        fitted = inverse(right)
        if problem.known is not None:
            # A sample that equals its model pulls on nothing, so at the fixed point the muted
            # ones are outside the misfit (Dempster, Laird and Rubin 1977).
            model = operator.to_samples(operator.spread(fitted))
            filled = np.where(problem.known, problem.samples, model)
            stacked = operator.stack(operator.data_spectra(filled) * weights)
        # Outside the band the data has no say and the prior stands, so only the change returns.
        return operator.to_values(np.subtract(fitted, spectra, out=spectra))[None]

    return fit


def _iterated_fit(problem: Problem, coupling: float) -> Fit:
    """Two iterations from the last answer, which become exact as the outer iteration settles."""
    descent = Descent(problem, coupling)

    def fit(prior: Floats) -> Floats:
        if prior.any():
            descent.recentre(prior.reshape(descent.values.shape).copy())
        for _ in range(2):
            descent.step()
        return descent.values.reshape(prior.shape) - prior

    return fit
