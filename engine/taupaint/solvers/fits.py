"""The least-squares half of `Sparse`: the panel that fits the data and stays near a prior one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from taupaint.arrays import Complexes, Floats
from taupaint.solvers.base import Problem
from taupaint.solvers.descent import Descent
from taupaint.transforms.base import ByFrequency
from taupaint.transforms.high_order import HighOrderOperator

Fit = Callable[[Floats], Floats]

# Iterations for the first high-order panel, whose scales the rest of the run goes by.
_FIRST_ITERATIONS = 5
# Each stops this far short of the minimum, or ADMM's over-relaxation would keep it swinging.
_SHORT = np.float32(0.8)


def fit_near(problem: Problem, coupling: float, gains: Floats) -> Fit:
    """The map from a prior `[k, p, tau]` to what least squares, damped towards it, adds to it.

    `gains[k, trace]` are the polynomials of the terms; a plain panel has one, which is 1.
    """
    operator, plain = problem.operator.by_frequency, len(gains) == 1
    if operator is not None:
        if plain:
            return _direct_fit(operator, problem, coupling)
        return _HighOrderFit(operator, problem, coupling, gains)
    if not plain:
        problem = replace(problem, operator=HighOrderOperator(problem.operator, gains))
    return _iterated_fit(problem, coupling)


def _direct_fit(operator: ByFrequency, problem: Problem, coupling: float) -> Fit:
    # With these weights the damping adds 1 to the diagonal, and the prior needs no scaling.
    scaled = problem.weights / (coupling * operator.diagonal(problem.weights) or 1.0)
    inverse, weights = operator.damped_inverse(scaled, coupling), scaled.astype(np.float32)[:, None]
    weighted = problem.samples * weights  # Zero where muted.
    muted = None if problem.known is None else weights * ~problem.known
    stacked = operator.stack(operator.data_spectra(weighted))
    fitted: Complexes | None = None

    def fit(prior: Floats) -> Floats:
        nonlocal stacked, fitted
        if muted is not None and fitted is not None:
            # A sample that equals its model pulls on nothing, so at the fixed point the muted
            # ones are outside the misfit (Dempster, Laird and Rubin 1977).
            filled = operator.to_samples(operator.spread(fitted))
            filled *= muted
            filled += weighted
            stacked = operator.stack(operator.data_spectra(filled))
        spectra = operator.panel_spectra(prior[0])
        fitted = inverse(spectra + stacked)
        # Outside the band the data has no say and the prior stands, so only the change returns.
        return operator.to_values(np.subtract(fitted, spectra, out=spectra))[None]

    return fit


class _HighOrderFit:
    """One iteration from the last answer, on the traces and not on the terms.

    With `G` the weighted high-order operator, the change is `G^H y`, where
    `(G G^H + ridge) y = d - G prior`. That matrix joins only traces that the range of p cannot tell
    apart, so scaling each trace by its crowding nearly inverts it, and nothing need be factored.
    """

    def __init__(
        self, operator: ByFrequency, problem: Problem, coupling: float, gains: Floats
    ) -> None:
        self._operator = operator
        self._muted = None if problem.known is None else (~problem.known).astype(np.float32)
        roots = np.sqrt(problem.weights).astype(np.float32)[:, None]
        self._gains = gains[:, :, None] * roots
        self._samples = problem.samples * roots
        self._data = operator.data_spectra(self._samples)
        self._ridge = np.float32(coupling * operator.diagonal(problem.weights))
        crowding = _crowding(
            operator, np.square(self._gains[:, :, 0], dtype=np.float64).sum(axis=0)
        )
        self._scaling = (1 / (crowding + self._ridge)).astype(np.float32)
        if self._scaling.shape[1] > 1:
            self._scaling = self._scaling.repeat(2, axis=1)
        self._y = np.zeros_like(self._data)
        self._change = np.zeros((len(gains), len(operator.p), self._data.shape[1]), np.complex64)

    def __call__(self, prior: Floats) -> Floats:
        spectra = self._operator.panel_spectra(prior.reshape(-1, prior.shape[2]))
        for _ in range(1 if self._y.any() else _FIRST_ITERATIONS):
            self._improve(spectra.reshape(self._change.shape))
        return self._operator.to_values(self._change.reshape(spectra.shape)).reshape(prior.shape)

    def _improve(self, prior: Complexes) -> None:
        operator, model = self._operator, np.zeros_like(self._data)
        for gain, term, change in zip(self._gains, prior, self._change, strict=True):
            model += _times(operator.spread(term + change), gain)
        data = self._data
        if self._muted is not None:  # As in `_direct_fit`, muted samples take their model's value.
            filled = operator.to_samples(model)
            filled *= self._muted
            filled += self._samples
            data = operator.data_spectra(filled)
        downhill = np.subtract(data, model, out=model)
        downhill -= _times(self._y, self._ridge)
        direction = _times(downhill, self._scaling)
        stacks = [operator.stack(_times(direction, gain)) for gain in self._gains]
        curvature = self._ridge * _inner(direction, direction) + sum(map(_inner, stacks, stacks))
        length = (_SHORT * _inner(downhill, direction) / (curvature + np.float32(1e-30))).repeat(2)
        self._y += _times(direction, length)
        for change, stack in zip(self._change, stacks, strict=True):
            change += _times(stack, length)


def _times(spectra: Complexes, factors: Floats | np.float32) -> Complexes:
    """NumPy would make real factors complex first. Those for each frequency are given twice."""
    return np.asarray(spectra.view(np.float32) * factors).view(np.complex64)


def _inner(left: Complexes, right: Complexes) -> Floats:
    """The real inner product at each frequency."""
    both = np.einsum("rf,rf->f", left.view(np.float32), right.view(np.float32))
    return np.asarray(both[::2] + both[1::2])


def _crowding(operator: ByFrequency, power: Floats) -> Floats:
    """`[trace, f]`: the sum of `power[other] |L L^H|^2 [trace, other] / count` over the traces.

    For a Toeplitz normal matrix that is the model of its first column under a triangular taper.
    For another, each trace is taken to stand alone.
    """
    count, column = len(operator.p), operator.normal_column(power)
    if column is None:
        return count * power[:, None]
    first = np.zeros_like(column)
    first[0] = 1
    half = operator.spread(column * (1 - np.arange(count) / count)[:, None])
    return np.asarray(2 * (half * operator.spread(first).conj()).real - column[0].real)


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
