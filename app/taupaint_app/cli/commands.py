"""The commands. Each returns its exit status. Qt is imported only inside those that draw."""

from argparse import Namespace
from collections.abc import Callable

from taupaint import batch, files, io
from taupaint.errors import Stopped, TaupaintError
from taupaint.io.dataset import counted
from taupaint.recipe import Recipe, storage
from taupaint_app.cli import reading, status
from taupaint_app.cli.printing import complain, say
from taupaint_app.cli.summary import data_lines, recipe_lines
from taupaint_app.cli.watching import watching

_FAILURES_SHOWN = 20


def window(arguments: Namespace) -> int:
    options = reading.options(arguments)
    for path in arguments.files:
        try:
            path.stat()
        except OSError as error:
            raise files.refusal("read", path, error) from error
    from taupaint_app.launch import launch

    return launch(arguments.files, options, None)


def info(arguments: Namespace) -> int:
    first, *others = arguments.files
    if first.suffix.lower() == storage.SUFFIX and not others:
        lines = recipe_lines(Recipe.load(first))
    else:
        with watching():
            lines = data_lines(io.open_with(arguments.files, reading.options(arguments)))
    for line in lines:
        say(line)
    return status.DONE


def run(arguments: Namespace) -> int:
    recipe = Recipe.load(arguments.recipe)
    more = {"removed": arguments.removed, "corrected": arguments.corrected}
    with watching():
        data = io.open_with(arguments.files, reading.options(arguments, recipe))
        if arguments.gathers is not None:
            more["gathers"] = reading.gathers(data, arguments.gathers)
        try:
            report = batch.run(
                recipe,
                data,
                arguments.output,
                jobs=arguments.jobs,
                scheduler=arguments.scheduler,
                resume=arguments.resume,
                inputs=[arguments.recipe],
                **more,
            )
        except Stopped:
            if not batch.can_resume(recipe, data, arguments.output, **more):
                raise
            report = None
    if report is None:
        complain("Stopped. The finished gathers are kept: add --resume to go on.")
        return status.STOPPED
    return _tell(report, data)


def _tell(report: batch.Report, data: io.Dataset) -> int:
    for note in (*data.notes, *report.notes):
        say(f"Note: {note}")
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


def figure(arguments: Namespace) -> int:
    recipe = Recipe.load(arguments.recipe)
    with watching():
        data = io.open_with(arguments.files, reading.options(arguments, recipe))
        index = 0 if arguments.gather is None else reading.index_of(data, arguments.gather)
        files.require_not_input(arguments.output, (*data.paths, arguments.recipe))
        from taupaint_app.figure import draw_figure

        draw_figure(recipe, data, index, arguments.output)
    return status.DONE


def lesson(arguments: Namespace) -> int:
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


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    command.__name__: command for command in (window, info, run, figure, lesson)
}
