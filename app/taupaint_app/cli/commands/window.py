"""Paint on the tau-p panel and the filtered gather follows. Each command has its --help."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from taupaint_app.cli.arguments import Version, add_reading_flags

USAGE = "[FILE ...]"
SUMMARY = "the window, on data or on a saved recipe"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="*", type=Path, help="data, or a recipe")
    parser.add_argument("--version", action=Version, nargs=0, help="print the version")
    add_reading_flags(parser)


def execute(arguments: Namespace) -> int:
    from taupaint import files
    from taupaint_app.cli import reading

    options = reading.options(arguments)
    for path in arguments.files:
        try:
            path.stat()
        except OSError as error:
            raise files.refusal("read", path, error) from error
    from taupaint_app.launch import launch

    return launch(arguments.files, options, None)
