"""Filter a file with a recipe. The suffix of each output gives its format."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from taupaint_app.cli.arguments import add_run_arguments

USAGE = "RECIPE INPUT -o OUTPUT"
SUMMARY = "filter a whole file"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("recipe", metavar="RECIPE", type=Path, help="a .taupaint file")
    add_run_arguments(parser)


def execute(arguments: Namespace) -> int:
    from taupaint.recipe import Recipe
    from taupaint_app.cli.filtering import filter_file, open_input

    recipe = Recipe.load(arguments.recipe)
    return filter_file(arguments, recipe, open_input(arguments, recipe), [arguments.recipe])
