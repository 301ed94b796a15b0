"""Starting the application."""

import os
import signal
import sys
import threading
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

import taupaint
from taupaint import ReadOptions, TaupaintError, memory
from taupaint_app import warming
from taupaint_app.dialogs import recovering
from taupaint_app.dialogs.error_report import Reporter
from taupaint_app.document import preferences
from taupaint_app.finder import Application
from taupaint_app.theme import application_icon, theme
from taupaint_app.window import Window

# Or a worker's Python code would hold up the mouse for 5 ms at a time.
SWITCH_SECONDS = 0.0005


def application() -> QApplication:
    """The one application, made and styled on the first call."""
    found = QApplication.instance()
    made = found if isinstance(found, QApplication) else Application()
    if made.applicationName() != "TauPaint":
        made.setApplicationName("TauPaint")
        made.setApplicationVersion(taupaint.__version__)
        made.setDesktopFileName("taupaint")
        made.setWindowIcon(application_icon())
        chosen = preferences.recall("theme", str)
        theme.apply(chosen if chosen in ("light", "dark") else "system")
        # Python's own collector could destroy Qt objects from a worker's thread.
        made.setProperty("collector", GarbageCollector())
        sys.setswitchinterval(SWITCH_SECONDS)
        memory.share_one_heap()
    return made


def begin(
    first: Window, paths: Sequence[Path], options: ReadOptions, taken: bool = False
) -> list[Window]:
    """Offer the work that a crash left, then open `paths`, each in a window of its own.

    Returns the windows made besides `first`, which is left alone if a lesson has `taken` it.
    """
    used = [first] if taken else []

    def free() -> Window:
        used.append(Window() if used else first)
        used[-1].show()
        return used[-1]

    asked = tuple(str(path.absolute()) for path in paths)
    for slot, recipe, path in recovering.wanted(first):
        window = free()
        window.opener.restore(recipe, path, partial(window.autosaver.adopt, slot))
        if asked in ((str(path),), recipe.source and recipe.source.paths):
            paths = ()
    if paths:
        free().opener.open(paths, options)
    return used[1:]


def require_display() -> None:
    """Qt would end the process instead."""
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        raise TaupaintError(
            "There is no display to open a window on. Use a desktop or ssh -X; the commands "
            "info, run and figure need none."
        )


def launch(paths: Sequence[Path], options: ReadOptions, lesson: str | None = None) -> int:
    """Show the window, on some data or a recipe if given, until it is closed."""
    require_display()
    made = application()
    signal.signal(signal.SIGINT, lambda *_: made.closeAllWindows())
    Reporter(made).install()
    window = Window()
    window.show()
    windows = [window]
    QTimer.singleShot(
        0, window, lambda: windows.extend(begin(window, paths, options, bool(lesson)))
    )
    if lesson:
        window.tutor.start(lesson)
    thread = threading.Thread(target=warming.warm, name="taupaint-warming", daemon=True)
    QTimer.singleShot(1500 if paths or lesson else 0, window, thread.start)
    return made.exec()
