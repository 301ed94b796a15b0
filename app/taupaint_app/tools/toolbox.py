"""Which tool is in the hand."""

from PySide6.QtCore import QObject, Signal

SMALLEST, LARGEST = 2, 150


class Toolbox(QObject):
    """`name` is a tool's command. `radius` is the brush's, in pixels."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.name = "brush"
        self.radius = 22

    def choose(self, name: str) -> None:
        self.name = name
        self.changed.emit()

    def resize(self, radius: int) -> None:
        self.radius = min(max(radius, SMALLEST), LARGEST)
        self.changed.emit()

    def grow(self, steps: int) -> None:
        self.resize(self.radius + steps * max(round(0.2 * self.radius), 1))
