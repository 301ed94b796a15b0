"""What the commands that take `add_job_arguments` do before and after they make their recipe."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from taupaint import io
from taupaint.recipe import Recipe, Source, View
from taupaint_app.cli import reading
from taupaint_app.cli.filtering import MORE_FILES, filter_file, open_input, require_safe


def begin(arguments: Namespace, inputs: Sequence[Path] = ()) -> tuple[io.Dataset, Sequence[int]]:
    """The data and the chosen gathers. No output may overwrite the data or the other `inputs`."""
    data = open_input(arguments)
    outputs = [getattr(arguments, name) for name in ("output", *MORE_FILES, "save_recipe")]
    require_safe(outputs, (*data.paths, *inputs))
    return data, reading.gathers(data, arguments.gathers)


def finish(
    arguments: Namespace, recipe: Recipe, data: io.Dataset, shown: int, inputs: Sequence[Path] = ()
) -> int:
    """Save the recipe if asked, so that it opens on gather `shown`, and run it."""
    if (saved := arguments.save_recipe) is not None:
        view = View(shown, len(recipe.steps) - 1, whole=True)
        recipe.replace(source=Source.of(data), view=view).save(saved)
        inputs = (*inputs, saved)
    return filter_file(arguments, recipe, data, inputs)
