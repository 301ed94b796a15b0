"""Muted samples for solvers that work frequency by frequency, where no mask in time can enter."""

import numpy as np

from taupaint.arrays import Complexes
from taupaint.radon.fourier import FourierOperator
from taupaint.solvers.base import Problem


def filled_data(operator: FourierOperator, problem: Problem, panel: Complexes | None) -> Complexes:
    """Spectra of the data, with muted samples taken from the model of the spectra `panel`.

    A sample that equals its model pulls on nothing, so at a fixed point of filling and solving the
    muted samples are outside the misfit (Dempster, Laird and Rubin 1977).
    """
    samples = problem.samples
    if problem.known is not None and panel is not None:
        model = operator.to_samples(operator.spread(panel.astype(np.complex64, copy=False)))
        samples = np.where(problem.known, samples, model)
    return operator.data_spectra(samples)
