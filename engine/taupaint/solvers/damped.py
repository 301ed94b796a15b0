"""What the inverting solvers share: a damping, and the rules that can choose it."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar, Literal, Self

import numpy as np

from taupaint import progress
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.settings import Control
from taupaint.solvers import search
from taupaint.solvers.base import Iterate, Problem, Solver, misfit, rescaled

_TARGET = 0.2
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
    span: ClassVar[tuple[float, float]] = (1e-5, 1.0)
    has_damping: ClassVar[bool] = True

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
    ] = _TARGET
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

    @property
    def searches_damping(self) -> bool:
        return self.rule != "fixed"

    def with_damping(self, damping: float | None) -> Self:
        if not damping:
            return self
        return self.replace(damping=damping, rule="fixed", target=_TARGET, noise=None)

    def aiming_at(self, target: float) -> Self:
        return self.replace(rule="misfit", target=target)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        unit, rms = problem.normalised
        iterates: Iterator[Iterate]
        if self.rule == "fixed":
            iterates = (
                replace(each, damping=self.damping) for each in self.solve(unit, self.damping)
            )
        elif self.rule == "corner":
            iterates = self._to_corner(unit)
        elif self.rule == "misfit":
            iterates = self._to_misfit(unit, self.target, "")
        elif self.noise is not None and self.noise < rms:
            iterates = self._to_misfit(
                unit, self.noise / rms, f" for noise of RMS {self.noise:.3g}"
            )
        else:
            raise TaupaintError(
                "To choose the damping by chi-squared, give a noise level below the RMS of the "
                f"data, which is {rms:.3g}."
            )
        for iterate in iterates:
            parts = [each for each in (iterate.values, iterate.higher) if each is not None]
            empty = iterate.number == iterate.total and not any(part.any() for part in parts)
            note = f"{iterate.note} {_EMPTY}".lstrip() if empty else iterate.note
            values, *higher = (rescaled(part, rms) for part in parts)
            yield replace(iterate, note=note, values=values, higher=higher[0] if higher else None)

    def trial(self, problem: Problem, damping: float) -> search.Trial:
        last: deque[Iterate] = deque(maxlen=1)
        for iterate in self.solve(problem, damping):
            progress.check()
            last.append(iterate)
        terms = last[0].terms
        return search.Trial(damping, terms, misfit(problem, terms), self.norm(terms))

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
        yield _iterate(trial, total, total, note)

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
        yield _iterate(best, number + 1, number + 1, note)


def _trying(trial: search.Trial, number: int, total: int) -> Iterate:
    note = f"Trying damping {trial.damping:.3g}: misfit {100 * trial.misfit:.3g} %."
    return _iterate(trial, number, total, note)


def _iterate(trial: search.Trial, number: int, total: int, note: str) -> Iterate:
    return Iterate(trial.terms[0], number, total, note, trial.damping).with_terms(trial.terms)
