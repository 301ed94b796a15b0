"""The stacked section before and after a recipe, a gather at a time."""

import secrets
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, replace

from taupaint import progress
from taupaint.batch import pool
from taupaint.batch.column import Stacked, column_of, passed_through
from taupaint.batch.faults import refusal_of_data, stopping_at
from taupaint.batch.report import Figures, measured
from taupaint.errors import TaupaintError
from taupaint.io import Dataset
from taupaint.recipe import Recipe
from taupaint.recipe.locating import located

__all__ = ["Stacked", "survey"]


@dataclass(frozen=True)
class _Stacker:
    recipe: Recipe
    data: Dataset
    warnings: tuple[str, ...]

    def __call__(self, index: int) -> Stacked:
        with stopping_at(self.data, index):
            return self._stacked(index)

    def _stacked(self, index: int) -> Stacked:
        gather = self.data[index]
        try:
            column = column_of(
                self.recipe, self.data, *measured(self.recipe, self.data, index, gather)
            )
        except TaupaintError as error:
            figures = Figures(index, self.data.keys[index].item(), failure=refusal_of_data(error))
            return passed_through(self.recipe, self.data, gather, figures)
        return replace(column, warnings=(*self.warnings, *column.warnings))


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
