"""Misfit against the size of the panel: the L-curve, and panels at equal misfit."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from taupaint import progress
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.solvers import search
from taupaint.solvers.base import Iterate, Problem, Solver, misfit
from taupaint.solvers.damped import Damped

__all__ = ["LCurve", "at_misfit", "l_curve", "misfit"]


@dataclass(frozen=True, eq=False)
class LCurve:
    """Relative `misfits` and panel `norms` for growing `dampings`.

    The norm is Euclidean for `L2` and the sum of magnitudes for the sparse solvers, in the data's
    units. `corner` is the damping at the corner, one of `dampings`, or None if there is no corner.
    """

    dampings: Floats
    misfits: Floats
    norms: Floats
    corner: float | None


def l_curve(problem: Problem, solver: Solver) -> LCurve:
    """The trade-off curve of `solver`, whatever its own damping and rule."""
    damped = _damped(solver)
    unit, rms = problem.normalised
    dampings = damped.dampings()
    misfits, norms = np.empty((2, len(dampings)))
    for index, damping in enumerate(dampings.tolist()):
        progress.report("L-curve", index, len(dampings))
        trial = damped.trial(unit, damping)
        misfits[index], norms[index] = trial.misfit, trial.norm
    found = search.corner(misfits, norms)
    return LCurve(dampings, misfits, norms * rms, None if found is None else float(dampings[found]))


def at_misfit(problem: Problem, solver: Solver, target: float) -> Iterate:
    """The panel of `solver` whose relative misfit is nearest to `target`; its note says how near."""
    return deque(_damped(solver).replace(rule="misfit", target=target).iterate(problem), 1)[0]


def _damped(solver: Solver) -> Damped:
    if not isinstance(solver, Damped):
        raise TaupaintError(
            f"{solver.label} has no damping to trade against misfit. "
            "Choose L2, L1, Cauchy or Sparse."
        )
    return solver
