"""Filtering a whole file, for every command that takes `add_run_arguments`."""

from argparse import Namespace
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

from taupaint import batch, files, io
from taupaint.errors import Stopped, TaupaintError
from taupaint.recipe import Recipe
from taupaint.wording import counted
from taupaint_app.cli import reading, status
from taupaint_app.cli.printing import complain, say
from taupaint_app.cli.watching import watching

_FAILURES_SHOWN = 20
MORE_FILES = ("removed", "corrected", "stack", "report")
# The flags that decide what is written, and so whether a run can be resumed.
_OUTPUT_FLAGS = (*MORE_FILES, "su_byte_order", "keep_extra_headers")


def open_input(arguments: Namespace, recipe: Recipe | None = None) -> io.Dataset:
    """The input, read as the flags say, or else as the recipe does."""
    with watching():
        return io.open_with(arguments.files, reading.options(arguments, recipe))


def require_safe(outputs: Sequence[Path | None], inputs: Sequence[Path]) -> None:
    """Refuse, before slow work, outputs that would overwrite an input or each other."""
    named = [path for path in outputs if path is not None]
    for path in named:
        files.require_not_input(path, inputs)
    for first, second in combinations(named, 2):
        if files.same_file(first, second):
            raise TaupaintError(f"Two outputs would both be {first}. Give each its own name.")


def filter_file(
    arguments: Namespace, recipe: Recipe, data: io.Dataset, inputs: Sequence[Path] = ()
) -> int:
    """Run the recipe, tell how it went and return the status. `inputs` are never overwritten."""
    more = {name: value for name in _OUTPUT_FLAGS if (value := getattr(arguments, name))}
    if arguments.gathers is not None:
        more["gathers"] = reading.gathers(data, arguments.gathers)
    try:
        with watching():
            report = batch.run(
                recipe,
                data,
                arguments.output,
                jobs=arguments.jobs,
                scheduler=arguments.scheduler,
                resume=arguments.resume,
                inputs=inputs,
                **more,
            )
    except Stopped:
        if not batch.can_resume(recipe, data, arguments.output, **more):
            raise
        complain("Stopped. The finished gathers are kept: add --resume to go on.")
        return status.STOPPED
    return _tell(report, data)


def _tell(report: batch.Report, data: io.Dataset) -> int:
    for note in (*data.notes, *report.notes):
        say(f"{'Warning' if note in report.warnings else 'Note'}: {note}")
    for question in reading.open_questions(data):
        say(question)
    total, failures = counted(len(report.figures), "gather"), report.failures
    earlier = f" ({report.resumed:,} from the earlier run)" if report.resumed else ""
    say(f"Wrote {total}{earlier} to {', '.join(map(str, report.files))}.")
    if not failures:
        return status.DONE
    for each in failures[:_FAILURES_SHOWN]:
        complain(f"{data.key_name} {each.key:.10g} failed: {each.failure}")
    complain(
        f"{len(failures):,} of {total} failed and went through unchanged. "
        f"{report.files[0]}.record.json lists them."
    )
    return status.SOME_FAILED
