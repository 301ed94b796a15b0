"""What the user sees of a bug: a report to copy, while the work stays open."""

import platform
import sys
import threading
import traceback
from collections import Counter
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QPlainTextEdit, QVBoxLayout

import taupaint
from taupaint_app.controls.widgets import Note, button, plain_label

_LIBRARIES = ("numpy", "scipy", "numba", "PySide6", "pyqtgraph", "obspy")
_MOST = 20


class ErrorDialog(QDialog):
    def __init__(self) -> None:
        # As a child of the window or dialog in use, it is not blocked by a modal one.
        super().__init__(QApplication.activeModalWidget() or QApplication.activeWindow())
        self.setWindowTitle("Unexpected error")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.report = QPlainTextEdit(readOnly=True)
        self.report.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.report.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        copy = button("Copy the report", "Puts the report on the clipboard.", self._copy)
        buttons.addButton(copy, QDialogButtonBox.ButtonRole.ActionRole)
        buttons.rejected.connect(self.reject)
        advice = (
            "Your work is still here; save it before you go on. If you report this fault, include "
            "the text below, which may name your files. Nothing is sent anywhere."
        )
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label("TauPaint met an error that it did not expect.", "heading"))
        for widget in (Note(advice), self.report, buttons):
            layout.addWidget(widget)
        self.resize(760, 420)

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.report.toPlainText())


class Reporter(QObject):
    """Hears the uncaught exceptions of every thread.

    There is one dialog at a time, and a fault opens it only once, however often it recurs.
    """

    _heard = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.dialog: ErrorDialog | None = None
        self._lock = threading.Lock()
        self._texts: dict[object, str] = {}
        self._counts: Counter[object] = Counter()
        self._heard.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self.hear
        threading.excepthook = lambda it: self.hear(it.exc_type, it.exc_value, it.exc_traceback)

    def hear(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if not issubclass(kind, Exception):
            return
        places = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(trace)]
        fault = kind, *places[-1:]
        with self._lock:
            self._counts[fault] += 1
            if self._counts[fault] > 1 or len(self._texts) >= _MOST:
                return
            text = self._texts[fault] = "".join(traceback.format_exception(kind, error, trace))
        if sys.stderr is not None:  # A windowed program on Windows has none.
            sys.stderr.write(text)
        self._heard.emit()

    def report(self) -> str:
        """The versions in use, then the faults so far, newest first."""
        loaded = [sys.modules[name] for name in _LIBRARIES if name in sys.modules]
        versions = ", ".join(f"{m.__name__} {getattr(m, '__version__', '')}" for m in loaded)
        system = f"Python {platform.python_version()}, {platform.platform()}"
        with self._lock:
            faults = [
                text + f"({self._counts[fault]} times)\n" * (self._counts[fault] > 1)
                for fault, text in reversed(self._texts.items())
            ]
        return "\n".join([f"TauPaint {taupaint.__version__}, {system}\n{versions}\n", *faults])

    def _show(self) -> None:
        if self.dialog is None:
            self.dialog = ErrorDialog()
            self.dialog.destroyed.connect(self._forget)
        self.dialog.report.setPlainText(self.report())
        self.dialog.show()

    def _forget(self) -> None:
        self.dialog = None
