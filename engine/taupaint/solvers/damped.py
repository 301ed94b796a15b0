"""What the inverting solvers share: a damping, and the rules that can choose it."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar, Literal

import numpy as np

from taupaint import progress
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.settings import Control
from taupaint.solvers import search
from taupaint.solvers.base import Iterate, Problem, Solver, misfit, rescaled

_EMPTY = "The panel is empty. Lower the damping, or check that the band holds the signal."

Damping = Annotated[
    float,
    Control(
        "Damping",
        "A fraction of the normal matrix's diagonal: more is smoother, less fits closer.",
        positive=True,
        log=True,
        high=1e12,
    ),
]


class Damped(Solver, frozen=True):
    """A solver that trades misfit against the size of the panel.

    `rule` says where the damping comes from: "fixed" takes `damping`, "corner" the corner of the
    L-curve, "noise" the one whose residual has the RMS `noise` (chi-squared equals the number of
    samples), and "misfit" the one whose relative misfit is `target`.
    """

    # The dampings that the L-curve spans. A search for a misfit may go 100 times beyond.
    span: ClassVar[tuple[float, float]]

    damping: Damping = 0.01
    rule: Annotated[
        Literal["fixed", "corner", "noise", "misfit"],
        Control(
            "Choose damping",
            "Use the damping as given, or search for one; a search solves about ten times.",
            words=("As given", "L-curve corner", "Noise level (χ²)", "Target misfit"),
        ),
    ] = "fixed"
    target: Annotated[
        float,
        Control(
            "Target misfit",
            "The residual's RMS over the data's, when damping is chosen by target misfit.",
            "%",
            100,
            positive=True,
            high=0.99,
            when=("rule", "misfit"),
        ),
    ] = 0.2
    noise: Annotated[
        float | None,
        Control(
            "Noise level",
            "The noise's RMS after gain, when damping is chosen by noise level.",
            positive=True,
            log=True,
            when=("rule", "noise"),
            start=0.1,
        ),
    ] = None

    def solve(self, problem: Problem, damping: float) -> Iterator[Iterate]:
        """The iterates for one damping, on a problem that is already normalised."""
        raise NotImplementedError

    def norm(self, values: Floats) -> float:
        """The size of a panel, for the L-curve."""
        return float(np.abs(values).sum(dtype=np.float64))

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        unit, rms = problem.normalised
        steps: Iterator[Iterate]
        if self.rule == "fixed":
            steps = (replace(step, damping=self.damping) for step in self.solve(unit, self.damping))
        elif self.rule == "corner":
            steps = self._to_corner(unit)
        elif self.rule == "misfit":
            steps = self._to_misfit(unit, self.target, "")
        elif self.noise is not None and self.noise < rms:
            steps = self._to_misfit(unit, self.noise / rms, f" for noise of RMS {self.noise:.3g}")
        else:
            raise TaupaintError(
                "To choose the damping by chi-squared, give a noise level below the RMS of the "
                f"data, which is {rms:.3g}."
            )
        for step in steps:
            empty = step.number == step.total and not step.values.any()
            note = f"{step.note} {_EMPTY}".lstrip() if empty else step.note
            yield replace(step, values=rescaled(step.values, rms), note=note)

    def trial(self, problem: Problem, damping: float) -> search.Trial:
        """The answer for one damping, on a problem that is already normalised."""
        last: deque[Iterate] = deque(maxlen=1)
        for step in self.solve(problem, damping):
            progress.check()
            last.append(step)
        values = last[0].values
        return search.Trial(damping, values, misfit(problem, values), self.norm(values))

    def dampings(self) -> Floats:
        """The L-curve's dampings: two to a decade."""
        low, high = np.log10(self.span)
        return np.logspace(low, high, round(2 * (high - low)) + 1)

    def _to_corner(self, problem: Problem) -> Iterator[Iterate]:
        dampings = self.dampings()
        total = len(dampings) + 1
        misfits, norms = np.empty((2, len(dampings)))
        for index in reversed(range(len(dampings))):
            trial = self.trial(problem, float(dampings[index]))
            misfits[index], norms[index] = trial.misfit, trial.norm
            yield _trying(trial, len(dampings) - index, total)
        found = search.corner(misfits, norms)
        trial = self.trial(problem, self.damping if found is None else float(dampings[found]))
        note = (
            f"The L-curve has no corner, so the damping stays at {trial.damping:.3g}."
            if found is None
            else f"Damping {trial.damping:.3g}, at the corner of the L-curve."
        )
        yield Iterate(trial.values, total, total, note, trial.damping)

    def _to_misfit(self, problem: Problem, target: float, reason: str) -> Iterator[Iterate]:
        limits = self.span[0] / 100, self.span[1] * 100
        best, number = None, 0
        trials = search.approach(partial(self.trial, problem), target, self.damping, limits)
        for number, trial in enumerate(trials, 1):
            if best is None or abs(trial.misfit - target) < abs(best.misfit - target):
                best = trial
            yield _trying(trial, number, max(number + 1, 8))
        assert best is not None
        note = f"Damping {best.damping:.3g} gives a misfit of {100 * best.misfit:.3g} %"
        if search.reaches(best, target):
            note += f"{reason}."
        else:
            note += f", the nearest to the {100 * target:.3g} % wanted{reason}."
            if best.misfit > target:
                note += " To fit closer, widen the band or the range of p."
        yield Iterate(best.values, number + 1, number + 1, note, best.damping)


def _trying(trial: search.Trial, number: int, total: int) -> Iterate:
    note = f"Trying damping {trial.damping:.3g}: misfit {100 * trial.misfit:.3g} %."
    return Iterate(trial.values, number, total, note, trial.damping)
