"""Text for the terminal. File names and headers come from outside, so they cannot steer it."""

import io
import os
import sys


def tolerate_any_text() -> None:
    """Print what the terminal cannot encode as escapes, and survive having no terminal at all."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # A frozen program without a console.
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def plain(text: str) -> str:
    """`text` on one line, with its control characters written as escapes."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def say(text: str = "") -> None:
    print(plain(text))


def complain(text: str) -> None:
    print(f"taupaint: {plain(text)}", file=sys.stderr)
