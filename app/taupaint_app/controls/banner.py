"""Refusals and warnings, shown by the plots without getting in the way."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QHBoxLayout

from taupaint_app.controls.widgets import Note, button


class Banner(QFrame):
    def __init__(self, undo: Callable[[], None], retry: Callable[[], None]) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self.message = Note(" ", role="")
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._undo = button("Undo", "Takes back the last change.", undo)
        self._again = button("Try again", "Computes again with the same settings.", retry)
        self._remedy: QAction | None = None
        self.remedy = button("", "", self._mend, "main")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 6, 8, 6)
        layout.addWidget(self.message, 1)
        for each in (self._undo, self._again, self.remedy):
            layout.addWidget(each)
        self.hide()

    def say(self, text: str | None, can_undo: bool, remedy: QAction | None = None) -> None:
        """A `remedy` is offered alone: it is for what neither undoing nor trying again can mend."""
        self.message.setText(text or "")
        if text:
            self._remedy = remedy
            self.remedy.setText(remedy.text().replace("&", "") if remedy else "")
            self.remedy.setToolTip(remedy.toolTip() if remedy else "")
            self.remedy.setVisible(remedy is not None)
            self._undo.setVisible(can_undo and remedy is None)
            self._again.setVisible(remedy is None)
        self.setHidden(not text)

    def _mend(self) -> None:
        if self._remedy is not None:
            self._remedy.trigger()


class Caution(QFrame):
    """Why a result is doubtful, under the plots that show it."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "caution")
        self.message = Note(" ", role="")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 4, 8, 4)
        layout.addWidget(self.message, 1)
        self.hide()

    def say(self, warnings: Sequence[str]) -> None:
        self.message.setText("\n".join(warnings))
        self.setHidden(not warnings)
