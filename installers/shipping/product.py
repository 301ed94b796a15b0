"""What every installer says of TauPaint, and the kinds of file that it opens."""

import platform
import tomllib
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
_PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]

VERSION: str = _PROJECT["version"]
SUMMARY: str = _PROJECT["description"]
PUBLISHER = "TauPaint developers"
ICON = ROOT / "resources" / "taupaint_resources" / "icons" / "taupaint.svg"
NOTICES = "THIRD-PARTY-NOTICES.txt"
MANUAL = "manual"
# Windows gives a program a console always or never, so there the window is a second executable.
WINDOWED = "taupaint-window"


class FileType(NamedTuple):
    """TauPaint becomes the default program only for a type that is its `own`."""

    name: str
    title: str
    suffixes: tuple[str, ...]
    own: bool = False


FILE_TYPES = (
    FileType("taupaint", "TauPaint recipe", ("taupaint",), own=True),
    FileType("segy", "SEG-Y seismic data", ("sgy", "segy")),
    FileType("seismic-unix", "Seismic Unix data", ("su",)),
)


def file_stem(system: str) -> str:
    return f"taupaint-{VERSION}-{system}-{platform.machine().lower()}"


def size_of(path: Path) -> int:
    """The bytes in a file or a folder. Links count for nothing."""
    parts = (path, *path.rglob("*"))
    return sum(each.stat().st_size for each in parts if each.is_file() and not each.is_symlink())
