"""What the worker of the window's exports hands back."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Exported(NamedTuple):
    """A `sentence` on what was written, `notes` to be read, and the `report` if there is one."""

    sentence: str
    notes: Sequence[str] = ()
    report: Path | None = None
