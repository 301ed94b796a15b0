"""Draw a gather, its panel, the filtered gather and what was removed."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from taupaint_app.cli import status
from taupaint_app.cli.arguments import add_input

USAGE = "RECIPE INPUT -o PICTURE"
SUMMARY = "draw the QC picture, with no display"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("recipe", metavar="RECIPE", type=Path, help="a .taupaint file")
    add_input(parser)
    add("-o", "--output", metavar="PICTURE", required=True, type=Path, help="such as qc.png")
    add("--gather", metavar="KEY", type=float, help="its CDP or shot number (default: the first)")


def execute(arguments: Namespace) -> int:
    from taupaint import files
    from taupaint.recipe import Recipe
    from taupaint_app.cli import reading
    from taupaint_app.cli.filtering import open_input
    from taupaint_app.cli.watching import watching

    recipe = Recipe.load(arguments.recipe)
    data = open_input(arguments, recipe)
    index = 0 if arguments.gather is None else reading.index_of(data, arguments.gather)
    files.require_not_input(arguments.output, (*data.paths, arguments.recipe))
    with watching():
        from taupaint_app.figure import draw_figure

        draw_figure(recipe, data, index, arguments.output)
    return status.DONE
