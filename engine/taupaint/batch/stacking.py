"""The stacked section before and after a recipe, a gather at a time."""

import secrets
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from taupaint import progress
from taupaint.arrays import Floats
from taupaint.batch import pool
from taupaint.batch.faults import refusal_of_data, stopping_at
from taupaint.batch.report import measured
from taupaint.errors import TaupaintError
from taupaint.io import Dataset
from taupaint.prepare.nmo import stack_trace
from taupaint.recipe import Pipeline, Recipe
from taupaint.recipe.locating import located

STRETCH_MUTE = 1.5


@dataclass(frozen=True, eq=False)
class Stacked:
    """One gather's column of the stacked section. After a `failure` it has no arrays or figures.

    Attributes:
        index: The gather's place in the data, from 0.
        key: Its CDP, shot or other number.
        dt: The sample interval of the arrays, in seconds.
        t0: The time of their first sample, in seconds.
        before: The stack of the input, without its killed traces.
        after: The stack of the filtered gather.
        velocity: That of the NMO at each time, in offset units a second; None without NMO.
        misfit: As in `Figures`.
        removed_share: As in `Figures`.
        failure: Why the gather's own data could not be filtered.
        warnings: What is doubtful about the column, as sentences.
    """

    index: int
    key: float
    dt: float
    t0: float
    before: Floats | None = None
    after: Floats | None = None
    velocity: Floats | None = None
    misfit: float | None = None
    removed_share: float | None = None
    failure: str | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Stacker:
    recipe: Recipe
    data: Dataset
    warnings: tuple[str, ...]

    def __call__(self, index: int) -> Stacked:
        with stopping_at(self.data, index):
            return self._stacked(index)

    def _stacked(self, index: int) -> Stacked:
        gather, key = self.data[index], self.data.keys[index].item()
        try:
            result, figures = measured(self.recipe, self.data, index, gather)
            pair = [Pipeline().alive(self.recipe, gather), result.filtered]
            speeds = None
            if found := self.recipe.correction(key, gather.unit):
                velocity, settings = found
                settings = settings.replace(stretch_mute=settings.stretch_mute or STRETCH_MUTE)
                shift = settings.shift(gather.geometry, velocity)
                pair = [each.replace(samples=shift.apply(each.live_samples)) for each in pair]
                speeds = velocity(gather.times).astype(np.float32)
            before, after = map(stack_trace, pair)
        except TaupaintError as error:
            return Stacked(index, key, gather.dt, gather.t0, failure=refusal_of_data(error))
        return Stacked(
            index,
            key,
            gather.dt,
            gather.t0,
            before,
            after,
            speeds,
            figures.misfit,
            figures.removed_share,
            warnings=(*self.warnings, *figures.warnings),
        )


def survey(
    recipe: Recipe,
    data: Dataset,
    *,
    gathers: Iterable[int] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Generator[Stacked, None, None]:
    """Filter and stack each gather, in the order of the data. Nothing is written.

    The stack is after NMO with the recipe's picks, or else with the velocity of a pass, under that
    pass's stretch mute or one of 1.5. Close the generator to abandon it.

    Args:
        recipe: What to apply. Its new offsets, if it has any, are ignored.
        data: The gathers, from `tp.open`.
        gathers: The indices to stack, from 0; all of them by default.
        jobs: How many gathers to filter at once; one a core by default.
        scheduler: The address of a Dask cluster to work on, in place of `jobs`.

    Raises:
        TaupaintError: On a fault of the machine. A fault of a gather's own data is its `failure`.

    Example:
        >>> section = np.array([column.after for column in batch.survey(recipe, data)])
    """
    pool.check_workers(jobs, scheduler)
    indices = pool.chosen(data, gathers)
    recipe, warnings = located(recipe, data)
    task = _Stacker(recipe.replace(regrid=None), data, warnings)
    name = f"taupaint-{secrets.token_hex(8)}"
    progress.report("Stacking gathers", 0, len(indices))
    with closing(pool.results(task, indices, jobs, scheduler, name)) as columns:
        for done, column in enumerate(columns, 1):
            yield column
            progress.report("Stacking gathers", done, len(indices))
