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
    from taupaint import io
    from taupaint_app.cli.watching import watching
    from taupaint_app.lessons import LESSONS, lesson_named

    if arguments.list:
        width = max(len(each.name) for each in LESSONS)
        for each in LESSONS:
            say(f"{each.name:<{width}}  {each.title}")
        return status.DONE
    if arguments.name or arguments.figure:
        lesson_named(arguments.name)  # A wrong name is refused before Qt loads.
    if arguments.figure is None:
        from taupaint_app.launch import launch

        return launch([], io.ReadOptions(), arguments.name)
    from taupaint_app.figure import draw_lesson

    with watching():
        draw_lesson(arguments.name, arguments.figure)
    return status.DONE
