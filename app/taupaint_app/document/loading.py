"""Open data with its recent gathers, and the jobs that open it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from taupaint import Gather, Recipe, io, located, progress
from taupaint.memory import cached
from taupaint.recipe import Source
from taupaint.recipe.defaults import default_pass, default_view


class GatherCache:
    """A dataset whose recent gathers stay the same objects, as the pipeline's caches need."""

    def __init__(self, source: Source, data: io.Dataset) -> None:
        self.source = source
        self.data = data
        self.gather = cached(8)(data.__getitem__)


@dataclass(frozen=True, eq=False)
class Work:
    """All that a document starts from. `path` is the recipe's file, if it has one.

    `said` is what the user should know of how the recipe's velocities were put on the data.
    """

    cache: GatherCache
    gather: Gather
    recipe: Recipe
    path: Path | None = None
    said: tuple[str, ...] = ()


def opening(
    source: Source, recipe: Recipe | None = None, path: Path | None = None
) -> Iterator[Work]:
    """The work on `source`, under `recipe` or else under one that suits the data.

    Of a large file, the start comes first and the whole when it has been indexed.
    """
    progress.report("Opening")
    first = None
    # Velocities that vary along the line can be located only on the whole of it.
    at_start = recipe is None or (recipe.view.gather == 0 and len(recipe.picks.functions) < 2)
    if source.paths and at_start:
        data = io.peek(source.paths, source.options)
        if recipe is None and (options := io.ready_options(data)) != data.options:
            data = io.open_with(source.paths, options)
        first = work_on(_cache_of(source, data), recipe, path)
        yield first
        if first.cache.data.complete:
            return
    yield work_on(_cache_of(source, source.open()), first.recipe if first else recipe, path)


def reading(source: Source) -> Iterator[GatherCache]:
    """All of the data, for work that has begun."""
    progress.report("Opening")
    yield _cache_of(source, source.open())


def _cache_of(source: Source, data: io.Dataset) -> GatherCache:
    # The data's own options hold the values of a table of distances, not its file's name.
    return GatherCache(source.replace(options=data.options) if source.paths else source, data)


def work_on(cache: GatherCache, recipe: Recipe | None, path: Path | None) -> Work:
    index = min(max(recipe.view.gather, 0), len(cache.data) - 1) if recipe else _full(cache.data)
    gather = cache.gather(index)
    if recipe is None:
        recipe = Recipe((), view=default_view(gather, cache.data.kind))
    if not recipe.steps:
        recipe = recipe.replace(steps=(default_pass(gather, cache.data.kind),))
    said: tuple[str, ...] = ()
    if cache.data.complete:
        recipe, said = located(recipe, cache.data)
    # Picks are drawn and edited in the data's own unit.
    recipe = recipe.replace(picks=recipe.picks.for_offsets(gather.unit))
    view = recipe.view.replace(gather=index)
    return Work(cache, gather, recipe.replace(source=cache.source, view=view), path, said)


def _full(data: io.Dataset) -> int:
    """The gather to start on: the first, unless it is in the taper of fold that begins a line."""
    if not data.paths or data.kind != "cmp":
        return 0
    folds = [len(data.rows(index)) for index in range(min(len(data), 500))]
    return 0 if 2 * folds[0] >= max(folds) else folds.index(max(folds))
