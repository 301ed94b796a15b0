"""Refusals and warnings, shown by the plots without getting in the way."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout

from taupaint_app.controls.widgets import Note, button


class Banner(QFrame):
    def __init__(self, undo: Callable[[], None], retry: Callable[[], None]) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self.message = Note(" ", role="")
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._undo = button("Undo", "Takes back the last change.", undo)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 6, 8, 6)
        layout.addWidget(self.message, 1)
        layout.addWidget(self._undo)
        layout.addWidget(button("Try again", "Computes again with the same settings.", retry))
        self.hide()

    def say(self, text: str | None, can_undo: bool) -> None:
        self.message.setText(text or "")
        self._undo.setVisible(can_undo)
        self.setHidden(not text)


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
