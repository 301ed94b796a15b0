"""Remove the multiples from a file of CMP gathers, with every setting found from the data."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from taupaint_app.cli.arguments import add_job_arguments
from taupaint_app.cli.printing import say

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
    add_job_arguments(parser)


def execute(arguments: Namespace) -> int:
    from taupaint import read_velocities, suggest_demultiple
    from taupaint.multiples.line import Selection
    from taupaint_app.cli import jobs
    from taupaint_app.cli.watching import watching

    tables = [arguments.velocities] if arguments.velocities else []
    velocity = read_velocities(arguments.velocities) if tables else None
    data, chosen = jobs.begin(arguments, tables)
    with watching():
        recipe = suggest_demultiple(Selection(data, chosen), velocity, strength=arguments.strength)
    if data.kind != "cmp":
        say(f"Warning: The data is gathered by {data.key_name}, and is treated as CMP gathers.")
    for note in recipe.picks.notes:
        say(f"Note: {note}")
    say(f"Steps: {'; '.join(step.summary for step in recipe.steps)}.")
    return jobs.finish(arguments, recipe, data, chosen[len(chosen) // 2], tables)
