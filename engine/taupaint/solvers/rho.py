"""The stack with the rho filter: the inverse for an endless, finely and evenly sampled spread."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import scipy.fft

from taupaint.arrays import Floats
from taupaint.solvers.base import Iterate, Problem, Solver, rescaled
from taupaint.solvers.stack import mean_along_paths, scaled_to_fit


class Rho(Solver, frozen=True, tag="rho"):
    """`m = c L^T W |f| dg d`, where `dg` is each trace's share of the moveout `g(x)`.

    `c` fits the model to the data. A dead trace keeps its share and adds nothing, so gaps leave
    artefacts that only inversion avoids (Stanford Exploration Project, report 120).

    Example:
        >>> import numpy as np, taupaint as tp
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> panel = tp.radon(gather, tp.Linear(0, 8e-4, 21), tp.Rho())
        >>> round(float(panel.p[panel.values.max(axis=1).argmax()]), 6)
        0.0004
    """

    label: ClassVar[str] = "Rho-filtered stack"

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        unit, rms = problem.normalised
        length = unit.samples.shape[1]
        size = scipy.fft.next_fast_len(2 * length, real=True)
        gains = _gains(unit, scipy.fft.rfftfreq(size, unit.operator.geometry.dt))
        spectra: Any = scipy.fft.rfft(unit.samples, size) * (gains / gains.max()).astype(np.float32)
        filtered = scipy.fft.irfft(spectra, size)[:, :length]
        values = mean_along_paths(replace(unit, known=None), filtered)
        yield Iterate(rescaled(scaled_to_fit(unit, values), rms))


def _gains(problem: Problem, frequencies: Floats) -> Floats:
    operator = problem.operator
    if operator.moveout is None or len(operator.p) < 2:
        return frequencies
    distinct, which, repeats = np.unique(operator.moveout, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        return frequencies
    shares = np.gradient(distinct)
    # The ramp holds only while the range of p tells a trace from some others but not from all.
    cycles = np.maximum(frequencies * np.ptp(operator.p), 1 / shares.sum())
    return np.asarray((np.minimum(np.outer(shares, cycles), 1) / repeats[:, None])[which])
