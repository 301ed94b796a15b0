"""How much noise a gather holds, for the damping of `Sparse` to follow."""

import numpy as np
import scipy.fft

from taupaint import progress
from taupaint.arrays import Floats
from taupaint.solvers.base import Problem
from taupaint.solvers.descent import Descent

_DAMPING = 0.03
# Where frequencies mix, this many iterations fit the events and leave the noise.
_ITERATIONS = 6
# Allows for the part of the noise that they fit as well.
_FITTED = 1.25


def stacked_noise(problem: Problem) -> float:
    """The RMS in the mean stack of what least squares cannot fit within the band.

    It comes from the median, so that a few strong events outside the range of p do not count.
    """
    weights = problem.weights
    deviation = np.median(np.abs(_residual(problem)[problem.samples != 0])) / 0.6745
    if problem.operator.by_frequency is None:
        # The damping is a fraction of a diagonal that counts only the band's share of the weights.
        deviation *= _FITTED * weights.sum() / problem.operator.diagonal(weights)
    return float(deviation * np.linalg.norm(weights) / weights.sum())


def _residual(problem: Problem) -> Floats:
    operator, weights = problem.operator.by_frequency, problem.weights
    if operator is not None:
        data = operator.data_spectra(problem.samples)
        stacked = operator.stack(data * weights.astype(np.float32)[:, None])
        data -= operator.spread(operator.damped_inverse(weights, _DAMPING)(stacked))
        return operator.to_samples(data)
    descent = Descent(problem, _DAMPING)
    for _ in range(_ITERATIONS):
        progress.check()
        descent.step()
    length = problem.samples.shape[1]
    spectra = scipy.fft.rfft(np.where(problem.samples != 0, descent.residual, 0))
    return np.asarray(scipy.fft.irfft(spectra * problem.operator.passes(length), length))
