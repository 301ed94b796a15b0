"""Remove the multiples from a file of CMP gathers, with every setting found from the data."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from taupaint_app.cli.arguments import add_run_arguments

USAGE = "INPUT -o OUTPUT"
SUMMARY = "remove multiples, with no recipe"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--velocities",
        metavar="FILE",
        type=Path,
        help="a table of stacking velocities; without one they are picked",
    )
    parser.add_argument(
        "--strength",
        metavar="S",
        type=float,
        default=0.5,
        help="from 0, gentle, to 1, hard (default 0.5)",
    )
    parser.add_argument(
        "--save-recipe",
        metavar="FILE",
        type=Path,
        help="also write the recipe, to look at in the window or to run again",
    )
    add_run_arguments(parser)


def execute(arguments: Namespace) -> int:
    from taupaint import files, read_velocities, suggest_demultiple
    from taupaint.multiples.line import Selection
    from taupaint.recipe import Source, View
    from taupaint_app.cli import reading
    from taupaint_app.cli.filtering import filter_file, open_input
    from taupaint_app.cli.printing import say
    from taupaint_app.cli.watching import watching

    inputs, saved = [arguments.velocities] * bool(arguments.velocities), arguments.save_recipe
    velocity = read_velocities(inputs[0]) if inputs else None
    data = open_input(arguments)
    names = ("output", "removed", "corrected", "stack", "report")
    outputs = [path for name in names if (path := getattr(arguments, name))]
    # Before the analysis, which takes a while.
    for path in outputs:
        files.require_not_input(path, (*data.paths, *inputs))
    if saved is not None:
        files.require_not_input(saved, (*data.paths, *inputs, *outputs))
    chosen = reading.gathers(data, arguments.gathers) if arguments.gathers else range(len(data))
    with watching():
        line = Selection(data, chosen)
        recipe = suggest_demultiple(line, velocity, strength=arguments.strength)
    if data.kind != "cmp":
        say(f"Warning: The data is gathered by {data.key_name}, and is treated as CMP gathers.")
    for note in recipe.picks.notes:
        say(f"Note: {note}")
    say(f"Steps: {'; '.join(step.summary for step in recipe.steps)}.")
    if saved is not None:
        source = Source(tuple(map(str, data.source)), data.options)
        view = View(chosen[len(chosen) // 2], len(recipe.steps) - 1, whole=True)
        recipe.replace(source=source, view=view).save(saved)
    return filter_file(arguments, recipe, data, inputs + [saved] * bool(saved))
