"""Remove ground roll from land shots, with a recipe that is made to suit them."""

from argparse import ArgumentParser, Namespace

from taupaint_app.cli.arguments import add_job_arguments
from taupaint_app.cli.printing import say

USAGE = "INPUT -o OUTPUT"
SUMMARY = "remove ground roll, with no recipe"


def add_arguments(parser: ArgumentParser) -> None:
    add_job_arguments(parser)


def execute(arguments: Namespace) -> int:
    from taupaint.surface.ground_roll import suggest_for_line
    from taupaint_app.cli import jobs
    from taupaint_app.cli.watching import watching

    data, chosen = jobs.begin(arguments)
    with watching():
        index, recipe, found = suggest_for_line(data, chosen)
    where = f" on {data.key_name} {data.keys[index]:.13g}" * (len(data) > 1)
    if found.present:
        say(f"Found ground roll{where}: {found.summary}.")
    else:
        say("Warning: No ground roll was found, so nothing is removed.")
    return jobs.finish(arguments, recipe, data, index)
