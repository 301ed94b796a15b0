"""The TauPaint window and command line. `edit` opens the window from Python."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    """Qt is loaded only for those who ask for the window."""
    if name == "edit":
        return import_module("taupaint_app.scripting").edit
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
