"""The window, from a script or a notebook."""

from collections.abc import Sequence

from taupaint.errors import TaupaintError
from taupaint.gather import Gather, require_gather
from taupaint.io.dataset import Dataset, Kind, MemoryDataset
from taupaint.recipe import Recipe


def edit(
    data: Gather | Sequence[Gather] | Dataset, recipe: Recipe | None = None, kind: Kind = "cmp"
) -> Recipe:
    """Open the window on some data, wait until it is closed, and return the recipe made in it.

    It needs a display on the machine that Python runs on.

    Args:
        data: A gather, a list of them, or what `tp.open` gave.
        recipe: What to start from. Without one, the window suggests a first pass.
        kind: What the gathers are, which guides the suggestions: "cmp", "shot" or "section".
            Data from `tp.open` knows its own.

    Example:
        >>> recipe = tp.edit(gather)
        >>> filtered = recipe.apply(gather).filtered
    """
    if kind not in ("cmp", "shot", "section"):
        raise TaupaintError(f'The kind must be "cmp", "shot" or "section", not {kind!r}.')
    if not isinstance(recipe, Recipe | None):
        raise TaupaintError("edit starts from a Recipe. Read a saved one with Recipe.load.")
    if not isinstance(data, Dataset):
        gathers = list(data) if isinstance(data, list | tuple) else [data]
        for gather in gathers:
            require_gather("edit", gather)
        data = MemoryDataset(gathers, "From Python", kind=kind)  # type: ignore[arg-type]
    from taupaint_app import scripting

    return scripting.edit(data, recipe)
