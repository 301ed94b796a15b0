"""The simplest tool: it hears a click."""

from collections.abc import Callable

from PySide6.QtCore import Qt

from taupaint_app.views.pointer import Pointer, Tool


class Clicker(Tool):
    cursor = Qt.CursorShape.PointingHandCursor

    def __init__(self, act: Callable[[Pointer], None]) -> None:
        self._act = act

    def press(self, at: Pointer) -> None:
        self._act(at)

    def double_click(self, at: Pointer) -> None:
        """Its first click has done the work, and may have moved what is under the mouse."""
