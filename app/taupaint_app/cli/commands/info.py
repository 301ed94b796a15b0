"""Say what a file holds, and every assumption made in reading it."""

from argparse import ArgumentParser, Namespace

from taupaint_app.cli import status
from taupaint_app.cli.arguments import add_input
from taupaint_app.cli.printing import say

USAGE = "FILE"
SUMMARY = "what it holds, and every assumption made"


def add_arguments(parser: ArgumentParser) -> None:
    add_input(parser, "FILE")


def execute(arguments: Namespace) -> int:
    from taupaint import io
    from taupaint.recipe import Recipe, storage
    from taupaint_app.cli import reading
    from taupaint_app.cli.summary import data_lines, recipe_lines
    from taupaint_app.cli.watching import watching

    first, *others = arguments.files
    if first.suffix.lower() == storage.SUFFIX and not others:
        lines = recipe_lines(Recipe.load(first))
    else:
        with watching():
            lines = data_lines(io.open_with(arguments.files, reading.options(arguments)))
    for line in lines:
        say(line)
    return status.DONE
