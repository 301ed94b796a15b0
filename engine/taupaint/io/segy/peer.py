"""What segyio does for us."""

from contextlib import suppress
from pathlib import Path

import segyio

from taupaint.io.segy.words import WORDS


def source_of(file: segyio.SegyFile) -> tuple[Path, str | None]:
    """The path of a file that segyio has open, and the gather key, if it was given one."""
    with suppress(OSError):  # It is closed, and so has nothing left to write.
        file.flush()
    lines = file._il, file._xl
    if file.unstructured or lines == (WORDS["iline"].byte, WORDS["xline"].byte):
        return Path(file._filename), None
    return Path(file._filename), ",".join(map(str, lines[: 1 + (len(file.offsets) > 1)]))
