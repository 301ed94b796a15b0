"""Sparsity on the time-domain panel, by the alternating direction method of multipliers."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, ClassVar

import numpy as np

from taupaint.arrays import Complexes, Floats
from taupaint.cores import for_blocks
from taupaint.radon.fourier import FourierOperator
from taupaint.radon.separable import SeparableOperator
from taupaint.settings import Control
from taupaint.solvers.base import Iterate, Problem
from taupaint.solvers.damped import Damped
from taupaint.solvers.descent import Descent
from taupaint.solvers.muted import filled_data
from taupaint.solvers.envelopes import dominant_period, shrink, smooth_rows

_ROWS = 32
K = dict(head=5.0, rho=0.5, reach=0.35, local=0.5, steps=1, floor=0.03)


class Sparse(Damped, frozen=True, tag="sparse"):
    """Minimises `|W^1/2 (d - L m)|^2 / 2 + damping * diagonal * sum of penalty(envelope of m)`.

    The penalty is `level * log(1 + focus * envelope / level) / focus`, where `level` follows the
    data's RMS. It charges weak energy as the L1 norm would and strong events hardly at all, so
    they keep their amplitudes. Because it sees whole wavelets, all frequencies choose the same few
    paths, which is what defeats gaps and aliasing.
    """

    label: ClassVar[str] = "Sparse"
    span: ClassVar[tuple[float, float]] = (1e-4, 1.0)

    focus: Annotated[
        float,
        Control(
            "Focus",
            "How far strong events are spared the damping; 0 is the plain L1 norm.",
            low=0,
            high=1000,
            rare=True,
        ),
    ] = 10.0
    iterations: Annotated[
        int,
        Control(
            "Iterations", "More steps sharpen the panel further.", low=1, high=10_000, rare=True
        ),
    ] = 50

    def solve(self, problem: Problem, damping: float) -> Iterator[Iterate]:
        return thin(problem, damping, self.focus, self.iterations)


def thin(problem: Problem, damping: float, focus: float, total: int) -> Iterator[Iterate]:
    """ADMM (Boyd and others 2011): fit the data near the last panel, shrink, and repeat."""
    operator = problem.operator
    # The coupling sets only the speed of convergence, which is best when it follows the damping.
    coupling = K["rho"] * float(np.clip(damping / 0.01, 1e-3, 1e3)) ** 0.5
    if isinstance(operator, FourierOperator):
        fit = _direct_fit(operator, problem, coupling)
    else:
        fit = _iterated_fit(problem, coupling)
    prior, dual, energy, spare = np.zeros((4, *operator.panel_shape), np.float32)
    change = fit(prior)
    yield Iterate(change, 1, total)

    reach = max(1, round(K["reach"] * dominant_period(change)))
    np.square(change, out=energy)
    smooth_rows(energy, reach)
    level = _level(energy, reach)
    relief = focus / level
    for number in range(2, total + 1):
        if number > 2:
            change = fit(prior)
        # A high threshold at first lets the strongest events claim their energy before the rest.
        head_start = K["head"] ** max(0.0, 1 - (number - 2) / (0.6 * total))
        threshold = level * np.float32(head_start * damping / coupling)
        values = np.empty_like(prior)
        arrays = change, prior, dual, energy, threshold, relief, reach, values, spare
        for_blocks(partial(_shrink_rows, arrays), len(values), _ROWS)
        energy, spare = spare, energy
        yield Iterate(values, number, total)


def _shrink_rows(arrays: tuple[Floats | int, ...], start: int, stop: int) -> None:
    shrink(start, stop, *arrays)  # type: ignore[arg-type]


def _level(energy: Floats, reach: int) -> Floats:
    """The amplitude against which events are judged at each tau, where the data's RMS is 1."""
    local = energy.mean(axis=0, keepdims=True)
    smooth_rows(local, 8 * reach)
    relative = local[0] / (float(local.mean()) or 1.0)
    return np.asarray((relative + K["floor"] ** 2) ** (K["local"] / 2), np.float32)


def _direct_fit(
    operator: FourierOperator, problem: Problem, coupling: float
) -> Callable[[Floats], Floats]:
    """The map from a prior to what least squares adds to it, with one factoring for all steps."""
    inverse = operator.damped_inverse(problem.weights, coupling)
    weights = problem.weights.astype(np.float32)[:, None]
    ridge = coupling * float(problem.weights.sum())
    data = filled_data(operator, problem, None)
    stacked = operator.stack(data * weights)

    def fit(prior: Floats) -> Floats:
        nonlocal data, stacked
        spectra = operator.panel_spectra(prior)
        change: Complexes
        if isinstance(operator, SeparableOperator):  # Its diagonal is known: L is never applied.
            change = inverse(stacked + ridge * spectra)
            change -= spectra
        else:
            change = inverse(operator.stack((data - operator.spread(spectra)) * weights))
        if problem.known is not None:
            data = filled_data(operator, problem, spectra + change)
            if isinstance(operator, SeparableOperator):
                stacked = operator.stack(data * weights)
        return operator.to_values(change)

    return fit


def _iterated_fit(problem: Problem, coupling: float) -> Callable[[Floats], Floats]:
    """The same map for any operator, made more exact as the outer iteration settles."""
    descent = Descent(problem, coupling)

    def fit(prior: Floats) -> Floats:
        if prior.any():
            descent.recentre(prior.copy())
        for _ in range(K["steps"]):
            descent.step()
        return descent.values - prior

    return fit
