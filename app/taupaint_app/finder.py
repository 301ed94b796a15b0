"""Files from the Finder and the Dock, which macOS hands over as events and not as arguments."""

import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from taupaint_app.window import Window

# Each file is an event of its own, and the files of a record section must be opened together.
_GATHER_MILLISECONDS = 100


class Application(QApplication):
    def __init__(self) -> None:
        self._paths: list[Path] = []
        # macOS repeats a terminal's arguments as events, and Qt drops those only if it has them.
        super().__init__(["taupaint", *(sys.argv[1:] if sys.platform == "darwin" else ())])

    def event(self, event: QEvent) -> bool:
        if not (isinstance(event, QFileOpenEvent) and event.file()):
            return super().event(event)
        if not self._paths:
            QTimer.singleShot(_GATHER_MILLISECONDS, self, self._open)
        self._paths.append(Path(event.file()))
        return True

    def _open(self) -> None:
        if self.activeModalWidget() is not None:
            QTimer.singleShot(_GATHER_MILLISECONDS, self, self._open)
            return
        paths, self._paths = self._paths, []
        for widget in (self.activeWindow(), *self.topLevelWidgets()):
            if isinstance(widget, Window) and widget.isVisible():
                widget.opener.open(paths)
                return
