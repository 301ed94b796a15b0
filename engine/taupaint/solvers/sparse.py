"""Sparsity on the time-domain panel, by the alternating direction method of multipliers."""

from collections.abc import Callable, Iterator
from typing import Annotated, ClassVar

import numpy as np

from taupaint.arrays import Floats
from taupaint.cores import for_blocks
from taupaint.radon.fourier import FourierOperator
from taupaint.settings import Control
from taupaint.solvers.base import Iterate, Problem
from taupaint.solvers.damped import Damped, Damping
from taupaint.solvers.descent import Descent
from taupaint.solvers.envelopes import blur, dominant_period, propose, shrink, smooth_rows

_ROWS = 32
# The threshold starts this much higher, so that the strongest events claim their energy first,
# and falls to its own value over this share of the iterations.
_HEAD_START, _FALLING = 7.0, 0.6
# The resolution in p, in rows, for which the coupling is tuned.
_USUAL_BLUR = 3
# The noise in the mean stack, over the data's RMS, up to which the damping is taken as it is.
_USUAL_NOISE = 0.007

Fit = Callable[[Floats], Floats]


class Sparse(Damped, frozen=True, tag="sparse"):
    """Lowers `|W^1/2 (d - L m)|^2 / 2 + damping * diagonal * sum of penalty(envelope of m)`.

    The penalty is `level^2 * log(1 + focus * envelope / level) / focus`, where `level` follows the
    data's RMS. It charges weak energy as the L1 norm would and strong events hardly at all, so
    they keep their amplitudes. Because it sees whole wavelets, all frequencies choose the same few
    paths, which is what defeats gaps and aliasing. On noisy data the damping is scaled up with the
    noise, if the paths keep their shape at every tau.
    """

    label: ClassVar[str] = "Sparse"
    span: ClassVar[tuple[float, float]] = (1e-4, 1.0)

    damping: Damping = 0.016
    focus: Annotated[
        float,
        Control(
            "Focus",
            "How far strong events are spared the damping; 0 is the plain L1 norm.",
            low=0,
            high=1000,
            rare=True,
        ),
    ] = 25.0
    iterations: Annotated[
        int,
        Control(
            "Iterations",
            "More sharpen the panel further; hyperbolas take a third as many.",
            low=1,
            high=10_000,
            rare=True,
        ),
    ] = 60

    def solve(self, problem: Problem, damping: float) -> Iterator[Iterate]:
        if not isinstance(problem.operator, FourierOperator):
            return thin(problem, damping, self.focus, -(-self.iterations // 3))
        noisiness = max(_stacked_noise(problem.operator, problem) / _USUAL_NOISE, 1.0)
        return thin(problem, damping * noisiness, self.focus, self.iterations)


def _stacked_noise(operator: FourierOperator, problem: Problem) -> float:
    """The RMS in the mean stack of what least squares cannot fit within the band.

    It comes from the median, so that a few strong events outside the range of p do not count.
    """
    weights, data = problem.weights, operator.data_spectra(problem.samples)
    stacked = operator.stack(data * weights.astype(np.float32)[:, None])
    data -= operator.spread(operator.damped_inverse(weights, 0.03)(stacked))
    deviation = np.median(np.abs(operator.to_samples(data)[problem.samples != 0])) / 0.6745
    return float(deviation * np.linalg.norm(weights) / weights.sum())


def thin(problem: Problem, damping: float, focus: float, total: int) -> Iterator[Iterate]:
    """ADMM (Boyd and others 2011): fit the data near the last panel, shrink, and repeat."""
    # The coupling of the two steps is a damping that sets the speed of convergence. Below the
    # penalty's own curvature, `damping * focus`, the iteration would never settle.
    coupling = max(3.0 * max(damping, 1e-5) ** 0.5, damping * focus)
    fit = _fit(problem, coupling)
    change = fit(np.zeros(problem.operator.panel_shape, np.float32))
    yield Iterate(change, 1, total)

    panel = _Thinning(change, focus)
    if panel.width > _USUAL_BLUR:  # Paths closer than need be raise the normal matrix's norm.
        coupling *= panel.width / _USUAL_BLUR
        fit = _fit(problem, coupling)
        change = fit(panel.prior)
    for number in range(2, total + 1):
        if number > 2:
            change = fit(panel.prior)
        # A run of a few steps has no time to come down from a head start.
        head_start = _HEAD_START ** (min(total / 20, 1) * max(1 - number / (_FALLING * total), 0))
        yield Iterate(panel.shrunk(change, head_start * damping / coupling), number, total)


class _Thinning:
    """ADMM's state, with the scales of tau, p and amplitude measured on the first panel."""

    def __init__(self, first: Floats, focus: float) -> None:
        self.prior, self._dual, self._power = np.zeros((3, *first.shape), np.float32)
        # Judging together the paths that the aperture cannot tell apart keeps an event whole.
        self.width = blur(first)
        self._reach = max(1, round(0.4 * dominant_period(first)))
        self._energy = np.square(first)
        smooth_rows(self._energy, self._reach)
        # The level is the geometric mean of the RMS overall, which is 1, and over some thirty
        # periods each way, so that a record's quiet parts are neither lost nor fitted as noise.
        local = self._energy.mean(axis=0, keepdims=True)
        smooth_rows(local, 40 * self._reach)
        self._level = (local[0] / (float(local.mean()) or 1.0) + 1e-3) ** 0.25
        self._relief = focus / self._level

    def shrunk(self, change: Floats, cut: float) -> Floats:
        """The next sparse panel, given what least squares adds to `prior`."""
        values, threshold = np.empty_like(change), self._level * np.float32(cut)
        prior, dual, power, reach = self.prior, self._dual, self._power, self._reach

        def first(start: int, stop: int) -> None:
            rows = slice(start, stop)
            propose(change[rows], prior[rows], dual[rows], reach, values[rows], power[rows])

        def second(start: int, stop: int) -> None:
            scales = threshold, self._relief, reach, self.width
            shrink(start, stop, power, *scales, values, prior, dual, self._energy)

        for_blocks(first, len(values), _ROWS)
        for_blocks(second, len(values), _ROWS)
        return values


def _fit(problem: Problem, coupling: float) -> Fit:
    """The map from a prior panel to what least squares, damped towards it, adds to it."""
    if isinstance(problem.operator, FourierOperator):
        return _direct_fit(problem.operator, problem, coupling)
    return _iterated_fit(problem, coupling)


def _direct_fit(operator: FourierOperator, problem: Problem, coupling: float) -> Fit:
    inverse = operator.damped_inverse(problem.weights, coupling)
    weights = problem.weights.astype(np.float32)[:, None]
    ridge = coupling * operator.diagonal(problem.weights)
    stacked = operator.stack(operator.data_spectra(problem.samples) * weights)

    def fit(prior: Floats) -> Floats:
        nonlocal stacked
        spectra = operator.panel_spectra(prior)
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
        return operator.to_values(np.subtract(fitted, spectra, out=spectra))

    return fit


def _iterated_fit(problem: Problem, coupling: float) -> Fit:
    """A few steps from the last answer, which become exact as the outer iteration settles."""
    descent = Descent(problem, coupling)

    def fit(prior: Floats) -> Floats:
        if prior.any():
            descent.recentre(prior.copy())
        for _ in range(2):
            descent.step()
        return descent.values - prior

    return fit
