"""An inversion in progress, which can be left and taken up again."""

from collections.abc import Iterator
from dataclasses import dataclass

from taupaint.recipe.parts import Part
from taupaint.recipe.prepared import Prepared
from taupaint.solvers import Solver
from taupaint.solvers.panel import Panel, iterates
from taupaint.transforms.base import Band
from taupaint.transforms.paths import RadonPath


@dataclass(frozen=True)
class Transform:
    """The settings of a pass that turn a prepared gather into panels. See `Pass`."""

    path: RadonPath
    solver: Solver
    band: Band | None
    ignore_mutes: bool

    def path_of(self, part: Part) -> RadonPath:
        return self.path if part.centre is None else self.path.about(part.centre)

    def iterates(self, prepared: Prepared, part: Part) -> Iterator[Panel]:
        known = prepared.known(part) if self.ignore_mutes else None
        return iterates(part.gather, self.path_of(part), self.solver, self.band, known)


class Inversion:
    """Advances the solver on all parts together. `panels` are those after `iterations`.

    If an iteration is stopped or fails it is `broken`: its panels stand, but it cannot go on.
    """

    def __init__(self, prepared: Prepared, transform: Transform) -> None:
        self.prepared = prepared
        self.panels: tuple[Panel, ...] = ()
        self.iterations = 0
        self.finished = False
        self.broken = False
        self._runs = [transform.iterates(prepared, part) for part in prepared.parts]
        self.advance()

    def serves(self, limit: int | None) -> bool:
        """Whether this can give the panels after `limit` iterations, or after all."""
        if limit is not None and self.iterations >= limit:
            return self.iterations == limit
        return not self.broken

    def reached(self, limit: int | None) -> bool:
        return self.finished or self.iterations == limit

    @property
    def early(self) -> bool:
        """Whether the solver expects to better these panels."""
        return any(panel.iterate.number < panel.iterate.total for panel in self.panels)

    def advance(self) -> None:
        self.broken = True
        fresh = [next(run, None) for run in self._runs]
        self.broken = False
        if any(fresh):
            self.iterations += 1
            self.panels = tuple(new or self.panels[part] for part, new in enumerate(fresh))
        else:
            self.finished = True
