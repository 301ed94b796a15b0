"""What a recipe makes of a gather."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.mask import Grid
from taupaint.recipe.prepared import Prepared
from taupaint.solvers.panel import Panel


@dataclass(frozen=True, eq=False)
class PassResult:
    """One pass's work. `panels`, `grids` and the mask's `factors` have one item for each side.

    `final` is False for an early iterate and for a draft. `steps` counts the solver's iterates.
    """

    prepared: Prepared
    panels: tuple[Panel, ...]
    grids: tuple[Grid, ...]
    factors: tuple[Floats, ...]
    filtered: Gather
    steps: int
    final: bool

    @property
    def input(self) -> Gather:
        return self.prepared.source

    @cached_property
    def removed(self) -> Gather:
        return difference(self.input, self.filtered)

    @property
    def misfit(self) -> float:
        """The weighted residual over the weighted data, in the L2 norm, where it is not muted."""
        residual, data = np.sum([panel.energies for panel in self.panels], axis=0)
        return float(np.sqrt(residual / data)) if data else 0.0

    @property
    def removed_share(self) -> float:
        """The removed energy over the input's, with the pass's gain on both."""
        live, gained = self.input.live, self.prepared.gained
        parts = (gained(gather.samples)[live] for gather in (self.removed, self.input))
        removed, whole = (float(np.sum(np.square(part, dtype=np.float64))) for part in parts)
        return removed / whole if whole else 0.0


@dataclass(frozen=True, eq=False)
class Result:
    """`filtered` is on the input's offsets; `interpolated`, if asked for, is on the new ones.

    `passes` holds the passes that did any work.
    """

    input: Gather
    filtered: Gather
    passes: tuple[PassResult, ...] = ()
    interpolated: Gather | None = None

    @cached_property
    def removed(self) -> Gather:
        return difference(self.input, self.filtered)

    @property
    def output(self) -> Gather:
        """What is exported."""
        return self.interpolated or self.filtered


def difference(source: Gather, filtered: Gather) -> Gather:
    """`source - filtered`, with NaN and infinity counted as zero."""
    samples = source.samples, filtered.samples
    if not source.live.all():
        samples = _finite(samples[0]), _finite(samples[1])
    return filtered.replace(samples=samples[0] - samples[1])


def _finite(samples: Floats) -> Floats:
    return np.where(np.isfinite(samples), samples, 0)
