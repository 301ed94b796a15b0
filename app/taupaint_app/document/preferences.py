"""What is remembered between runs: recent files, the theme and the layout."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings

from taupaint.files import user_folder

_RECENT = 10


def _store() -> QSettings:
    return QSettings(str(user_folder("config") / "window.ini"), QSettings.Format.IniFormat)


def recall(name: str, kind: type) -> Any:
    """A remembered value, or None if there is none of that kind."""
    value = _store().value(name)
    return value if isinstance(value, kind) else None


def remember(name: str, value: object) -> None:
    _store().setValue(name, value)


def recent_files() -> list[Path]:
    names = recall("recent", list) or [recall("recent", str)]
    return [Path(name) for name in names if isinstance(name, str)]


def add_recent(path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *recent_files()])
    remember("recent", [str(each) for each in paths][:_RECENT])
