"""Searches for a damping, which know a solver only by what each trial gives."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Floats

_TOLERANCE = 0.005
_TRIALS = 16
# Radians by which the log-log curve must turn for its corner to mean anything.
_LEAST_TURN = 0.1


@dataclass(frozen=True, eq=False)
class Trial:
    """The panel `terms[k, p, tau]` for one damping, with its relative misfit and its size."""

    damping: float
    terms: Floats
    misfit: float
    norm: float


def reaches(trial: Trial, target: float) -> bool:
    return abs(trial.misfit - target) <= _TOLERANCE * target


def approach(
    attempt: Callable[[float], Trial], target: float, start: float, limits: tuple[float, float]
) -> Iterator[Trial]:
    """Trials whose misfits close in on `target`, by false position in the log of the damping.

    The misfit grows with the damping. The trials end early at a limit if `target` lies beyond it.
    """
    low, high = map(math.log, limits)
    here = min(max(math.log(start), low), high)
    ends: dict[bool, tuple[float, float]] = {}
    side = None
    for _ in range(_TRIALS):
        trial = attempt(math.exp(here))
        yield trial
        excess = math.log(max(trial.misfit, 1e-12) / target)
        over = excess > 0
        if reaches(trial, target) or here == (low if over else high):
            return
        ends[over] = here, excess
        if len(ends) == 1:
            here = min(max(here + math.log(0.1 if over else 10), low), high)
            continue
        if over == side:  # The Illinois step: an end that is kept twice counts half.
            ends[not over] = ends[not over][0], ends[not over][1] / 2
        side = over
        (left, below), (right, above) = ends[False], ends[True]
        here = left + (right - left) * below / (below - above)


def corner(misfits: Floats, norms: Floats) -> int | None:
    """The index of the L-curve's corner, for points in order of growing damping (Hansen 1998).

    On log-log axes the curve falls steeply, turns to run flat, and falls again as the panel is
    damped away. The corner is the point that lies deepest below a chord between two others, which
    unlike the curvature is not misled by points that crowd together. None if there is no such turn.
    """
    usable = np.flatnonzero((misfits > 0) & (norms > 0))
    points = np.log(misfits[usable]) + 1j * np.log(norms[usable])
    best, deepest = None, 0.0
    for middle in range(1, len(points) - 1):
        before = points[middle] - points[:middle, None]
        after = points[middle + 1 :] - points[middle]
        turn = before.conj() * after
        depths = turn.imag / np.maximum(np.abs(before + after), 1e-12)
        depth = float(np.where(np.angle(turn) > _LEAST_TURN, depths, 0).max())
        if depth > max(deepest, 1e-3):
            best, deepest = int(usable[middle]), depth
    return best
