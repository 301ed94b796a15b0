"""Tab order by layout. Qt's own is the order of making, and a form makes its rows late."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QSplitter, QWidget


def step_focus(parts: list[QWidget], focus: QWidget | None, forwards: bool) -> bool:
    """Focus the control after or before `focus` in `parts`, and scroll to it."""
    stops = [stop for part in parts for stop in _stops(part)][:: 1 if forwards else -1]
    if not stops:
        return False
    chosen = stops[(stops.index(focus) + 1) % len(stops) if focus in stops else 0]
    chosen.setFocus(Qt.FocusReason.TabFocusReason)
    chosen.window().setAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)  # Styles draw it then.
    for area in chosen.window().findChildren(QScrollArea):
        if area.isAncestorOf(chosen):
            area.ensureWidgetVisible(chosen, 0)
    return True


def _stops(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QLayout):
        for item in filter(None, map(part.itemAt, range(part.count()))):
            yield from _stops(item.widget() or item.layout())
    elif part is None or not (part.isVisible() and part.isEnabled()):
        return
    elif isinstance(part, QScrollArea):
        yield from _stops(part.widget())
    elif isinstance(part, QSplitter):
        for place in range(part.count()):
            yield from _stops(part.widget(place))
    elif part.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield part
    else:
        yield from _stops(part.layout())
