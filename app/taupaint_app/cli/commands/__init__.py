"""The commands: a file each, and a line in `COMMANDS`.

A command imports the engine and Qt only inside `execute`, so help and mistakes come at once.
"""

from argparse import ArgumentParser, Namespace
from typing import Protocol

from taupaint_app.cli.commands import (
    cite,
    demultiple,
    dispersion,
    figure,
    ground_roll,
    info,
    lesson,
    run,
)


class Command(Protocol):
    """A module. Its docstring is its help; `USAGE` and `SUMMARY` go in the list of commands."""

    USAGE: str
    SUMMARY: str

    def add_arguments(self, parser: ArgumentParser) -> None: ...

    def execute(self, arguments: Namespace) -> int:
        """Do the work, and return the exit status."""


COMMANDS: dict[str, Command] = {
    "info": info,
    "run": run,
    "demultiple": demultiple,
    "ground-roll": ground_roll,
    "dispersion": dispersion,
    "figure": figure,
    "lesson": lesson,
    "cite": cite,
}
