"""Libraries that come only with an extra, and what to say when one is missing."""

import importlib
import sys
from typing import Any

from taupaint.errors import TaupaintError

_EXTRAS = {"obspy": ("ObsPy", "seismology"), "dascore": ("DASCore", "das")}


def require(module: str, purpose: str) -> Any:
    """Import `module`, or refuse with what `purpose`, such as "Reading x.h5", needs."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        title, extra = _EXTRAS[package]
        way_out = (
            f"The installers leave it out: install TauPaint with pip, as '.[{extra}]'."
            if getattr(sys, "frozen", False)
            else f"Run: pip install {package}"
        )
        raise TaupaintError(f"{purpose} needs {title}, the {extra} extra. {way_out}") from None
