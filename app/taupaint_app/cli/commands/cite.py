"""Print how to cite TauPaint, and the papers behind the methods of a recipe."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from taupaint_app.cli import status
from taupaint_app.cli.printing import say

USAGE = "[RECIPE]"
SUMMARY = "the papers behind a recipe's methods"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("recipe", metavar="RECIPE", nargs="?", type=Path, help="a .taupaint file")
    parser.add_argument("--bibtex", action="store_true", help="print entries for a .bib file")


def execute(arguments: Namespace) -> int:
    from taupaint import Recipe, cite

    for reference in cite(arguments.recipe and Recipe.load(arguments.recipe)):
        for line in (reference.bibtex if arguments.bibtex else str(reference)).splitlines():
            say(line)
    return status.DONE
