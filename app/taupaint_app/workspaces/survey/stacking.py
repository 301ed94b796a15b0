"""The line's stacks and figures, collected off the GUI thread as they stream in."""

import math
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from taupaint import Gain, Gather, Recipe, batch
from taupaint.arrays import Floats, Integers
from taupaint.batch.column import sections
from taupaint.batch.report import grouped
from taupaint.recipe import Display
from taupaint_app.document.loading import GatherCache
from taupaint_app.document.pictures import Picture, gather_picture

# No screen has more columns than this, so of a longer line only every so many stacks are kept.
MOST_COLUMNS = 4000
# Seconds between showings, and how many more for each sample that has to be drawn.
_PAUSE = 0.25
_PAUSE_PER_SAMPLE = 3e-7


@dataclass(frozen=True)
class StackRequest:
    """Stack every `every`-th gather. `recipe` holds only what changes the stack."""

    cache: GatherCache
    recipe: Recipe
    every: int

    @classmethod
    def of(cls, cache: GatherCache, recipe: Recipe, every: int) -> "StackRequest":
        return cls(cache, Recipe(recipe.steps, recipe.picks, killed=recipe.killed), every)

    @property
    def indices(self) -> range:
        return range(0, len(self.cache.data), self.every)


@dataclass(frozen=True, eq=False)
class Stacks:
    """The gathers done so far. A figure is NaN where a gather has none.

    `before` and `after` have a trace for every `stride`-th of them that did not fail, with keys
    for offsets. `failures` gives the cause by the gather's index. `columns` are every
    `stride`-th, failed or not, and `warnings` has each doubt once, with its gathers.
    """

    request: StackRequest
    indices: Integers
    misfits: Floats
    removed: Floats
    failures: dict[int, str]
    stride: int
    before: Gather | None
    after: Gather | None
    columns: tuple[batch.Stacked, ...]
    warnings: tuple[str, ...]

    @property
    def keys(self) -> Floats:
        return np.asarray(self.request.cache.data.keys[self.indices], np.float64)

    @property
    def complete(self) -> bool:
        return len(self.indices) == len(self.request.indices)


@dataclass(eq=False)
class Stacker:
    """One thread's collector of a request. If it is stopped, it goes on from there."""

    request: StackRequest
    _figures: list[tuple[float | None, float | None]] = field(default_factory=list)
    _failures: dict[int, str] = field(default_factory=dict)
    _remarks: list[tuple[float, tuple[str, ...]]] = field(default_factory=list)
    _columns: list[batch.Stacked] = field(default_factory=list)

    @property
    def _stride(self) -> int:
        return math.ceil(len(self.request.indices) / MOST_COLUMNS)

    def stacks(self) -> Iterator[Stacks | None]:
        """Now and then, and at the end."""
        request, due = self.request, 0.0
        if left := request.indices[len(self._figures) :]:
            with closing(batch.survey(request.recipe, request.cache.data, gathers=left)) as columns:
                for column in columns:
                    self._add(column)
                    if time.monotonic() < due:
                        yield None
                        continue
                    yield (made := self._so_far())
                    size = made.before.samples.size if made.before else 0
                    due = time.monotonic() + _PAUSE + _PAUSE_PER_SAMPLE * size
        yield self._so_far()

    def _add(self, column: batch.Stacked) -> None:
        if column.failure is not None:
            self._failures[column.index] = column.failure
        if len(self._figures) % self._stride == 0:
            self._columns.append(column)
        self._remarks.append((column.key, column.warnings))
        self._figures.append((column.misfit, column.removed_share))

    def _so_far(self) -> Stacks:
        misfits, removed = np.array(self._figures, np.float64).T
        good = [column for column in self._columns if column.failure is None]
        before, after = sections(good) if good else (None, None)
        return Stacks(
            self.request,
            np.array(self.request.indices[: len(self._figures)]),
            misfits,
            removed,
            dict(self._failures),
            self._stride,
            before,
            after,
            tuple(self._columns),
            tuple(grouped(self._remarks, self.request.cache.data.key_name)),
        )


def section_pictures(stacks: Stacks, display: Display, gain: Gain) -> tuple[Picture, ...]:
    """Before, after and their difference, all with the gain and on the scale of the first."""
    if stacks.before is None or stacks.after is None:
        return ()
    before, after = stacks.before.samples, stacks.after.samples
    if (factors := gain.factors(stacks.before)) is not None:
        before, after = before * factors, after * factors
    first = gather_picture(stacks.before, display, before)
    others = (
        gather_picture(stacks.before, display, each, first) for each in (after, before - after)
    )
    return first, *others
