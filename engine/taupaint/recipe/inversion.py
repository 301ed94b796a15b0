"""An inversion in progress, which can be left and taken up again."""

from dataclasses import dataclass

from taupaint.radon.base import Band
from taupaint.radon.paths import Path
from taupaint.recipe.prepared import Prepared
from taupaint.solvers import Solver
from taupaint.solvers.panel import Panel, iterates


@dataclass(frozen=True)
class Task:
    """What decides a pass's panels."""

    prepared: Prepared
    path: Path
    solver: Solver
    band: Band | None
    ignore_mutes: bool


class Inversion:
    """Steps the solver on all sides together. `panels` are those after `steps` steps.

    If a step is stopped or fails the inversion is `broken`: its panels stand, but it cannot go on.
    """

    def __init__(self, task: Task) -> None:
        self.panels: tuple[Panel, ...] = ()
        self.steps = 0
        self.finished = False
        self.broken = False
        self._runs = [
            iterates(
                side.gather,
                task.path,
                task.solver,
                task.band,
                task.prepared.known(side) if task.ignore_mutes else None,
            )
            for side in task.prepared.sides
        ]

    def serves(self, limit: int | None) -> bool:
        """Whether this can give the panels after `limit` steps, or after all."""
        if limit is not None and self.steps >= limit:
            return self.steps == limit
        return not self.broken

    def reached(self, limit: int | None) -> bool:
        return self.finished or self.steps == limit

    def advance(self) -> None:
        self.broken = True
        fresh = [next(run, None) for run in self._runs]
        self.broken = False
        if any(fresh):
            self.steps += 1
            self.panels = tuple(new or self.panels[side] for side, new in enumerate(fresh))
        else:
            self.finished = True
