"""The visible part of an axis, shared by the plots that move together."""

from PySide6.QtCore import QObject, Signal

Range = tuple[float, float]

_NARROWEST = 1e-4


class Span(QObject):
    """`zoomed` is the visible range, or None while all of `whole` is shown."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.whole: Range = (0.0, 1.0)
        self.zoomed: Range | None = None

    @property
    def visible(self) -> Range:
        return self.zoomed or self.whole

    def cover(self, low: float, high: float) -> None:
        """Say how far the data reaches. A zoom is kept if it still shows some of it."""
        whole = (float(low), float(high)) if high > low else (low - 0.5, low + 0.5)
        if whole != self.whole:
            self.whole = whole
            if self.zoomed and not (self.zoomed[0] < whole[1] and self.zoomed[1] > whole[0]):
                self.zoomed = None
            self.changed.emit()

    def show(self, zoomed: Range | None) -> None:
        zoomed = zoomed if zoomed and zoomed[0] < zoomed[1] else None
        if zoomed != self.zoomed:
            self.zoomed = zoomed
            self.changed.emit()

    def zoom(self, factor: float, about: float) -> None:
        low, high = self.visible
        factor = max(factor, _NARROWEST * (self.whole[1] - self.whole[0]) / (high - low))
        self._slide(about + (low - about) * factor, (high - low) * factor)

    def pan(self, distance: float) -> None:
        low, high = self.visible
        self._slide(low + distance, high - low)

    def _slide(self, start: float, width: float) -> None:
        first, last = self.whole
        start = min(max(start, first), last - width)
        self.show((start, start + width) if width < (last - first) * (1 - 1e-9) else None)
