"""Stacks that favour coherent arrivals. They sharpen the picture but distort amplitudes."""

from typing import Annotated, ClassVar

import numpy as np
import scipy.fft

from taupaint import papers, progress
from taupaint.arrays import Complexes, Floats
from taupaint.settings import Control
from taupaint.solvers.base import Problem
from taupaint.solvers.envelopes import dominant_period, quadrature, smooth_rows
from taupaint.solvers.stack import Stacking, mean_along_paths

# Amplitudes below this fraction of the RMS are rounding, which must not be raised to full size.
_QUIET = 1e-3

Power = Annotated[
    float, Control("Power", "Higher suppresses incoherent energy more.", low=0, high=16)
]


class NthRoot(Stacking, frozen=True, tag="nth_root"):
    """The mean of the traces' signed N-th roots, to the power N (Kanasewich and others 1973).

    Args:
        scale: "fit" scales the panel to model the data best; "mean" and "sum" are of the traces.
        root: N. 1 is the plain stack; more favours coherence over amplitude.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> panel = tp.radon(gather, tp.Linear(0, 8e-4, 21), tp.NthRoot(root=4))
        >>> round(float(panel.p[panel.values.max(axis=1).argmax()]), 6)
        0.0004
    """

    label: ClassVar[str] = "N-th root stack"
    references = (papers.KANASEWICH_1973,)

    root: Annotated[
        float,
        Control("Root", "1 is the plain stack; higher favours coherence more.", low=1, high=16),
    ] = 4.0

    def mean(self, problem: Problem) -> Floats:
        samples = _analytic(problem).real
        roots = samples * (samples**2 + _QUIET**2) ** (0.5 / self.root - 0.5)
        mean = mean_along_paths(problem, roots)
        return np.asarray(np.copysign(np.abs(mean) ** self.root, mean))


class PhaseWeighted(Stacking, frozen=True, tag="phase_weighted"):
    """The stack times `|mean of exp(i phase)|^power` (Schimmel and Paulssen 1997).

    Args:
        scale: "fit" scales the panel to model the data best; "mean" and "sum" are of the traces.
        power: 0 is the plain stack; more suppresses incoherent energy.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> panel = tp.radon(gather, tp.Linear(0, 8e-4, 21), tp.PhaseWeighted())
        >>> round(float(panel.p[panel.values.max(axis=1).argmax()]), 6)
        0.0004
    """

    label: ClassVar[str] = "Phase-weighted stack"
    references = (papers.SCHIMMEL_1997,)

    power: Power = 2.0

    def mean(self, problem: Problem) -> Floats:
        analytic = _analytic(problem)
        phasors = analytic / (np.abs(analytic) + _QUIET)
        cosine, sine = (mean_along_paths(problem, part) for part in (phasors.real, phasors.imag))
        coherence = np.minimum(np.hypot(cosine, sine), 1)
        return np.asarray(mean_along_paths(problem, problem.samples) * coherence**self.power)


class SemblanceWeighted(Stacking, frozen=True, tag="semblance_weighted"):
    """The stack times `semblance^power`, in a window of about one period (Beylkin 1987, VII).

    Semblance is the energy of the mean over the mean of the energies. An operator cannot stack
    squared samples, which lie outside its band, so each energy costs a transform of its own, and
    neighbouring traces are first merged into at most `groups` partial stacks.

    Args:
        scale: "fit" scales the panel to model the data best; "mean" and "sum" are of the traces.
        power: 0 is the plain stack; more suppresses incoherent energy.
        groups: How many groups of neighbouring traces are compared. Each costs one stack.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> panel = tp.radon(gather, tp.Linear(0, 8e-4, 21), tp.SemblanceWeighted())
        >>> round(float(panel.p[panel.values.max(axis=1).argmax()]), 6)
        0.0004
    """

    label: ClassVar[str] = "Semblance-weighted stack"
    references = (papers.BEYLKIN_1987,)

    power: Power = 1.0
    groups: Annotated[
        int,
        Control(
            "Trace groups",
            "Semblance compares this many groups of neighbouring traces; each costs one stack.",
            low=2,
            rare=True,
        ),
    ] = 24

    def mean(self, problem: Problem) -> Floats:
        operator, weights = problem.operator, problem.weights
        order = np.argsort(operator.geometry.offsets, kind="stable")
        live = order[weights[order] > 0]
        mean, energy = np.zeros((2, *operator.panel_shape), np.float32)
        groups = np.array_split(live, min(self.groups, len(live)))
        for done, group in enumerate(groups):
            progress.report("Semblance", done, len(groups))
            samples = np.zeros_like(problem.samples)
            samples[group] = problem.samples[group]
            part = mean_along_paths(problem, samples)
            mean += part
            energy += part**2 / max(float(weights[group].sum() / weights.sum()), 1e-30)
        coherent, reach = mean**2, max(1, round(dominant_period(mean) / 3))
        smooth_rows(coherent, reach)
        smooth_rows(energy, reach)
        return np.asarray(mean * (coherent / (energy + 1e-20)) ** self.power)


def _analytic(problem: Problem) -> Complexes:
    """The analytic signal of each trace within the operator's band, lest noise set the phase."""
    operator, length = problem.operator, problem.samples.shape[1]
    period = scipy.fft.next_fast_len(2 * length, real=True)
    spectra = scipy.fft.rfft(problem.samples, period) * operator.passes(period)
    passed = scipy.fft.irfft(spectra, period)
    return np.asarray(passed + 1j * quadrature(passed, period))[:, :length]
