"""Tab order by place. Qt's own is the order of making, and a form makes its rows late."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea, QWidget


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


def _stops(part: QWidget | None) -> Iterator[QWidget]:
    if part is None or not (part.isVisible() and part.isEnabled()):
        return
    if isinstance(part, QScrollArea):
        yield from _stops(part.widget())
    elif part.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield part
    else:
        for child in _in_reading_order(part):
            yield from _stops(child)


def _in_reading_order(part: QWidget) -> Iterator[QWidget]:
    """Row by row, from the left.

    Not through the layouts: PySide keeps its wrapper of a layout's item after Qt has deleted the
    item, and hands it out again for whatever comes to lie at that address.
    """
    children = [each for each in part.children() if isinstance(each, QWidget)]
    left = sorted(
        (each for each in children if each.isVisible() and not each.isWindow()), key=QWidget.y
    )
    while left:
        bottom = left[0].geometry().bottom()
        row = [left[0], *(each for each in left[1:] if each.geometry().center().y() <= bottom)]
        yield from sorted(row, key=QWidget.x)
        left = [each for each in left if each not in row]
