"""L1 and Cauchy panels by iteratively reweighted least squares (Schultz and Gu 2013, eq. 7)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np

from taupaint import papers
from taupaint.arrays import Floats
from taupaint.settings import Control
from taupaint.solvers.base import Iterate, Problem, Solver
from taupaint.solvers.damped import Damped, Damping
from taupaint.solvers.envelopes import blur, dominant_period, smooth_rows
from taupaint.solvers.normal import NormalEquations
from taupaint.solvers.sparse import Sparse
from taupaint.transforms.paths.base import RadonPath

_START_DAMPING = 0.1
# Iterations of conjugate gradients for each reweighting, each run starting from the last panel.
# With mutes it takes twice as many, as all frequencies must then share one step length.
_INNER = 8
# What counts as a strong amplitude, as a fraction of the peak in the spectra of the mean stack.
_STRONG = 0.1


class Reweighted(Damped, frozen=True):
    """`m <- (L^H W L + damping * diagonal * Q(m))^-1 L^H W d` at each frequency.

    `Q` takes `|m|` in units of a tenth of the mean stack's spectral peak, so the data's amplitude
    does not matter. The first iterate is a least-squares panel.
    """

    weighs_whole_paths: ClassVar[bool] = True
    # The like penalty on the time-domain panel: `Sparse`'s damping over this one, and its focus.
    in_time: ClassVar[tuple[float, float]]
    # Whether half of each weight is shared with the paths within half of the resolution in p.
    sideways: ClassVar[bool] = False

    dealias: Annotated[
        bool,
        Control(
            "De-alias",
            "Let the low frequencies, which are not aliased, choose the paths of the high ones.",
        ),
    ] = False
    smoothing: Annotated[
        float,
        Control(
            "Smoothing",
            "Weights are averaged over about this share of the dominant frequency each way; 0 "
            "treats each frequency alone.",
            "%",
            100,
            low=0,
            high=2,
            rare=True,
        ),
    ] = 0.25
    iterations: Annotated[
        int,
        Control("Iterations", "More sharpen the panel further.", low=1, high=1000, rare=True),
    ] = 7

    @property
    def references(self) -> tuple[papers.Reference, ...]:
        return papers.SCHULTZ_2013, *[papers.HERRMANN_2000] * self.dealias

    def penalty(self, power: Floats) -> Floats:
        """The diagonal of `Q`, from `|m|^2` in those units."""
        raise NotImplementedError

    def runs_as(self, path: RadonPath) -> Solver:
        return self if path.time_invariant else self._as_sparse()

    def _as_sparse(self) -> Sparse:
        ratio, focus = self.in_time
        damping, search = min(ratio * self.damping, 1e12), (self.rule, self.target, self.noise)
        return Sparse(damping, *search, focus, 9 * self.iterations, follow_noise=False)

    def solve(self, problem: Problem, damping: float) -> Iterator[Iterate]:
        operator, total = problem.operator.by_frequency, self.iterations
        if operator is None:
            ratio, focus = self.in_time
            note = (
                f"These paths mix frequencies, so {self.label} runs as Sparse, with a damping of "
                f"{ratio * damping:.3g} and a focus of {focus:g}."
            )
            for iterate in self._as_sparse().solve(problem, ratio * damping):
                yield replace(iterate, note=note)
            return
        data = operator.data_spectra(problem.samples)
        inverse = operator.damped_inverse(problem.weights, _START_DAMPING)
        start = inverse(operator.stack(data * problem.weights[:, None]))
        values = operator.to_values(start)
        yield Iterate(values, 1, total)

        reach = round(self.smoothing * operator.period / dominant_period(values))
        width = max(blur(values) // 2, 1) if self.sideways and self.smoothing else 0
        equations = NormalEquations(operator, problem.weights)
        right = equations.right_side(data)
        panel = np.ascontiguousarray(start.T, np.complex128)
        unit = _STRONG * float(np.abs(right).max()) or 1.0
        for number in range(2, total + 1):
            power = np.square(np.abs(panel.T) / unit, dtype=np.float32, order="C")
            if reach:
                smooth_rows(power, reach)
            if self.dealias:
                power = _steered(power)
            power = np.ascontiguousarray(power.T, np.float32)
            if width:
                own = power.copy()
                smooth_rows(power, width)
                power = (power + own) / 2
            penalty = damping * self.penalty(power.astype(np.float64))
            if problem.known is None:
                equations.refine(panel, right, penalty, _INNER)
            else:
                equations.refine_muted(panel, right, penalty, 2 * _INNER, problem.known)
            yield Iterate(operator.to_values(panel.T), number, total)


class L1(Reweighted, frozen=True, tag="l1"):
    """The penalty `|m|` at each frequency: `Q = 1 / (|m| + b)`.

    Paths that mix frequencies, such as `Hyperbolic`, allow no such penalty. There `Sparse` runs
    in its place, with the settings that `runs_as` gives.

    Args:
        damping: A fraction of the normal matrix's diagonal. More is smoother, less fits closer.
        rule: Where the damping comes from: "fixed" takes `damping`, "corner" the corner of the
            L-curve, and "noise" and "misfit" search for one that leaves `noise` or `target`.
        target: The residual's RMS over the data's, for the rule "misfit".
        noise: The noise's RMS in the data's units, for the rule "noise".
        dealias: Whether the low frequencies, which are not aliased, choose the paths of the high.
        smoothing: Weights are averaged over this share of the dominant frequency each way.
        iterations: How many times the weights are renewed.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> panel = tp.radon(gather, tp.Linear(0, 8e-4, 21), tp.L1())
        >>> round(float(panel.p[panel.values.max(axis=1).argmax()]), 6)
        0.0004
    """

    label: ClassVar[str] = "L1"
    in_time: ClassVar[tuple[float, float]] = (0.5, 0.0)

    damping: Damping = 0.02

    def penalty(self, power: Floats) -> Floats:
        return 1 / (np.sqrt(power) + 1e-3)


class Cauchy(Reweighted, frozen=True, tag="cauchy"):
    """The penalty `log(|m|^2 + b)` at each frequency: `Q = 1 / (|m|^2 + b)`.

    Paths that mix frequencies, such as `Hyperbolic`, allow no such penalty. There `Sparse` runs
    in its place, with the settings that `runs_as` gives.

    Args:
        damping: A fraction of the normal matrix's diagonal. More is smoother, less fits closer.
        rule: Where the damping comes from: "fixed" takes `damping`, "corner" the corner of the
            L-curve, and "noise" and "misfit" search for one that leaves `noise` or `target`.
        target: The residual's RMS over the data's, for the rule "misfit".
        noise: The noise's RMS in the data's units, for the rule "noise".
        dealias: Whether the low frequencies, which are not aliased, choose the paths of the high.
        smoothing: Weights are averaged over this share of the dominant frequency each way.
        iterations: How many times the weights are renewed.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> panel = tp.radon(gather, tp.Linear(0, 8e-4, 21), tp.Cauchy())
        >>> round(float(panel.p[panel.values.max(axis=1).argmax()]), 6)
        0.0004
    """

    label: ClassVar[str] = "Cauchy"
    in_time: ClassVar[tuple[float, float]] = (5.0, 30.0)
    # This penalty would otherwise split an event into a comb of single paths.
    sideways: ClassVar[bool] = True

    damping: Damping = 0.003

    def penalty(self, power: Floats) -> Floats:
        return 1 / (power + 2e-3)


def _steered(power: Floats) -> Floats:
    """`power[p, frequency]` moved, within each frequency, to the paths strong at those below.

    An alias moves along p as the frequency rises and a true event does not, so only events build
    up in the running sum (after Herrmann and others 2000). Taken alone that sum would bring the
    poor resolution of the low frequencies with it, so it only scales each frequency's own power.
    """
    steered = power * np.sqrt(np.cumsum(power, axis=1, dtype=np.float64))
    return np.asarray(steered * (power.sum(axis=0) / np.maximum(steered.sum(axis=0), 1e-200)))
