"""Open a lesson in the window, or draw it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from taupaint_app.cli import status
from taupaint_app.cli.printing import say

USAGE = "[NAME]"
SUMMARY = "open, list or draw the lessons"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("name", metavar="NAME", nargs="?", default="", help="without it, the list of lessons opens")
    add("--list", action="store_true", help="print each lesson's name and title")
    add("--figure", metavar="PICTURE", type=Path, help="draw the lesson, with no display")


def execute(arguments: Namespace) -> int:
    from taupaint import TaupaintError, io
    from taupaint_app.cli.watching import watching
    from taupaint_app.lessons import LESSONS

    names = [each.name for each in LESSONS]
    if arguments.list:
        for each in LESSONS:
            say(f"{each.name:<{max(map(len, names))}}  {each.title}")
        return status.DONE
    if arguments.name not in names and (arguments.name or arguments.figure):
        fault = f"There is no lesson {arguments.name}" if arguments.name else "Name the lesson"
        raise TaupaintError(f"{fault}. Choose from {', '.join(names)}.")
    if arguments.figure is None:
        from taupaint_app.launch import launch

        return launch([], io.ReadOptions(), arguments.name)
    from taupaint_app.figure import draw_lesson

    with watching():
        draw_lesson(arguments.name, arguments.figure)
    return status.DONE
