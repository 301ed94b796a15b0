"""Remove ground roll from land shots, with a recipe that is made to suit them."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from taupaint_app.cli.arguments import add_run_arguments

USAGE = "INPUT -o OUTPUT"
SUMMARY = "remove ground roll, with no recipe"


def add_arguments(parser: ArgumentParser) -> None:
    add_run_arguments(parser)
    text = "also save the recipe, to edit in the window or to run again"
    parser.add_argument("--save-recipe", metavar="FILE", type=Path, help=text)


def execute(arguments: Namespace) -> int:
    from taupaint import files
    from taupaint.recipe import Source, View
    from taupaint.surface.ground_roll import suggest_for_line
    from taupaint_app.cli import reading
    from taupaint_app.cli.filtering import filter_file, open_input
    from taupaint_app.cli.printing import say
    from taupaint_app.cli.watching import watching

    data, saved = open_input(arguments), arguments.save_recipe
    if saved is not None:
        outputs = (getattr(arguments, name) for name in ("output", "removed", "corrected"))
        files.require_not_input(saved, (*data.paths, *filter(None, outputs)))
    chosen = reading.gathers(data, arguments.gathers) if arguments.gathers else range(len(data))
    with watching():
        index, recipe, found = suggest_for_line(data, chosen)
    where = f" on {data.key_name} {data.keys[index]:.13g}" * (len(data) > 1)
    if found.present:
        say(f"Found ground roll{where}: {found.summary}.")
    else:
        say("Warning: No ground roll was found, so nothing is removed.")
    if saved is not None:
        source = Source(tuple(map(str, data.source)), data.options)
        view = View(index, len(recipe.steps) - 1, whole=True)
        recipe.replace(source=source, view=view).save(saved)
    return filter_file(arguments, recipe, data, [saved] if saved else [])
