"""The `taupaint` command. The engine loads only once the arguments are understood."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from taupaint_app.cli import status
from taupaint_app.cli.arguments import Parser
from taupaint_app.cli.commands import COMMANDS, Command, window
from taupaint_app.cli.printing import complain, tolerate_any_text

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    tolerate_any_text()
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except KeyboardInterrupt:
        complain("Stopped.")
        return status.STOPPED
    except BrokenPipeError:
        # Python would otherwise complain of the pipe again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return status.PIPE_CLOSED


def _parse(argv: Sequence[str]) -> tuple[Command, Namespace]:
    """A first word that is no command is a file for the window."""
    if argv and argv[0] in COMMANDS:
        command, rest = COMMANDS[argv[0]], argv[1:]
        parser = Parser(
            f"taupaint {argv[0]}", command.__doc__, f"%(prog)s {command.USAGE} [options]"
        )
    else:
        command, rest = window, argv
        parser = Parser("taupaint", command.__doc__, _overview())
    command.add_arguments(parser)
    return command, parser.parse_intermixed_args(rest)


def _overview() -> str:
    rows = [(f"taupaint {window.USAGE}", window.SUMMARY)]
    rows += [(f"taupaint {name} {each.USAGE}", each.SUMMARY) for name, each in COMMANDS.items()]
    width = max(len(usage) for usage, _ in rows)
    return "\n       ".join(f"{usage:<{width}}  {summary}" for usage, summary in rows)


def _run(argv: Sequence[str]) -> int:
    command, arguments = _parse(argv)
    from taupaint.errors import Stopped, TaupaintError
    from taupaint.io import NeedsDecision
    from taupaint_app.cli import reading

    try:
        code = command.execute(arguments)
        sys.stdout.flush()
    except NeedsDecision as question:
        complain(f"{question} {reading.hint(question.option, question.choices)}")
    except TaupaintError as refusal:
        complain(str(refusal))
    except MemoryError:
        complain("There is not enough memory. Close other programs, or use fewer jobs.")
    except Stopped:
        complain("Stopped.")
        return status.STOPPED
    else:
        return code
    return status.REFUSED
