"""Misfit against the size of the panel: the L-curve, and panels at equal misfit.

Each function takes the problem that `pose(gather, path, band)` gives.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from taupaint import progress
from taupaint.arrays import Floats
from taupaint.solvers import search
from taupaint.solvers.base import Iterate, Problem, Solver, misfit
from taupaint.solvers.damped import Damped
from taupaint.solvers.irls import L1, Cauchy
from taupaint.solvers.l2 import L2
from taupaint.solvers.panel import pose
from taupaint.solvers.sparse import Sparse

__all__ = ["COMPARED", "LCurve", "at_equal_misfit", "at_misfit", "l_curve", "misfit", "pose"]

COMPARED: tuple[Damped, ...] = (L2(), L1(), Cauchy(), Sparse())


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
    dampings = solver.dampings()
    unit, rms = problem.normalised
    misfits, norms = np.empty((2, len(dampings)))
    for index, damping in enumerate(dampings.tolist()):
        progress.report("L-curve", index, len(dampings))
        trial = solver.trial(unit, damping)
        misfits[index], norms[index] = trial.misfit, trial.norm
    found = search.corner(misfits, norms)
    return LCurve(dampings, misfits, norms * rms, None if found is None else float(dampings[found]))


def at_misfit(problem: Problem, solver: Solver, target: float) -> Iterate:
    """The panel of `solver` whose relative misfit is nearest `target`; its note says how near."""
    return deque(solver.aiming_at(target).iterate(problem), 1)[0]


def at_equal_misfit(
    problem: Problem, target: float | None = None, solvers: Sequence[Solver] = COMPARED
) -> Iterator[tuple[Solver, Iterate]]:
    """Each solver in turn, with its panel at one misfit (Schultz and Gu 2013, figure 2).

    With no `target` it is the misfit of the last solver as it stands: by default `Sparse`, which
    fits least closely, so the others can all reach it.
    """
    damped = list(solvers)
    for solver in damped:
        solver.dampings()  # Refuse one that has none before any work is done.
    if target is None and damped:
        progress.report("Equal misfit", 0, len(damped))
        last = deque(damped[-1].iterate(problem), 1)[0]
        target = min(max(misfit(problem, last.terms), 1e-6), 0.99)
    for done, solver in enumerate(damped):
        assert target is not None
        progress.report("Equal misfit", done, len(damped))
        yield solver, at_misfit(problem, solver, target)
