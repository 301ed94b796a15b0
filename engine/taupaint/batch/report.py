"""What is measured on each gather, and the account of a run."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.recipe import Pipeline, Recipe, Result


@dataclass(frozen=True, slots=True)
class Figures:
    """One gather's figures, or its `failure`.

    `misfit` is the last pass's, and None if no pass had anything to do. `removed_share` is the
    energy that all the passes removed over the input's, with the last pass's gain on both.
    """

    index: int
    key: float
    misfit: float | None = None
    removed_share: float | None = None
    failure: str | None = None


@dataclass(frozen=True)
class Report:
    """`figures` has every gather of the output, `resumed` of which an earlier run had finished.

    `notes` says what the formats could not hold as it was. `files` lists the outputs.
    """

    figures: tuple[Figures, ...]
    notes: tuple[str, ...]
    files: tuple[Path, ...]
    resumed: int

    @property
    def failures(self) -> tuple[Figures, ...]:
        """The gathers that were passed through unchanged."""
        return tuple(each for each in self.figures if each.failure is not None)


def measured(recipe: Recipe, index: int, key: float, gather: Gather) -> tuple[Result, Figures]:
    """Filter one gather."""
    result = Pipeline().run(recipe, gather)
    if not result.passes:
        return result, Figures(index, key, None, 0.0)
    first, last = result.passes[0], result.passes[-1]
    # A gather gives weight zero to its traces that are not finite.
    if (first.input.live & ~result.filtered.live).any():
        raise TaupaintError(
            "The result holds NaN or infinity. Lower the gain or raise the damping."
        )
    removed, whole = (
        _energies(last.prepared.gained(part.samples))[first.input.live].sum()
        for part in (result.removed, first.input)
    )
    return result, Figures(index, key, last.misfit, float(removed / whole) if whole else 0.0)


def _energies(samples: Floats) -> Floats:
    return np.asarray(np.einsum("xt,xt->x", samples, samples, dtype=np.float64))
