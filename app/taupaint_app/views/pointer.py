"""What a plot tells its tool about the mouse."""

import math
from dataclasses import dataclass

from PySide6.QtCore import Qt


@dataclass(frozen=True)
class Pointer:
    """A place in the plot's coordinates. `dx` and `dy` are the size of a pixel there."""

    x: float
    y: float
    dx: float
    dy: float
    shift: bool = False
    control: bool = False

    def pixels_to(self, x: float, y: float) -> float:
        return math.hypot((x - self.x) / self.dx, (y - self.y) / self.dy)


class Tool:
    """Hears the left button. A plot without one pans instead."""

    cursor = Qt.CursorShape.CrossCursor

    def press(self, at: Pointer) -> None:
        """The button went down."""

    def drag(self, at: Pointer) -> None:
        """The mouse moved with the button down."""

    def release(self, at: Pointer) -> None:
        """The button came up."""

    def hover(self, at: Pointer | None) -> None:
        """The mouse moved with the button up, or left the plot."""

    def double_click(self, at: Pointer) -> None:
        self.press(at)

    def finish(self) -> None:
        """Enter was pressed."""

    def abandon(self) -> None:
        """Drop the gesture in progress, and any marks of it."""

    def refresh(self) -> None:
        """The document changed."""
