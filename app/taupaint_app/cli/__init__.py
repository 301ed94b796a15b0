"""The `taupaint` command. The engine loads only once the arguments are understood."""

import os
import sys
from collections.abc import Sequence

from taupaint_app.cli import status
from taupaint_app.cli.arguments import parse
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


def _run(argv: Sequence[str]) -> int:
    arguments = parse(argv)
    from taupaint.errors import Stopped, TaupaintError
    from taupaint.io import NeedsDecision
    from taupaint_app.cli import commands, reading

    try:
        code = commands.COMMANDS[arguments.command](arguments)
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
