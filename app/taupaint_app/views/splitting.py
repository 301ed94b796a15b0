"""Plots side by side or one above another, with handles between them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QWidget


def stacked(*parts: QWidget, shares: tuple[int, ...] = ()) -> QSplitter:
    return share_out(QSplitter(Qt.Orientation.Vertical), parts, shares)


def abreast(*parts: QWidget, shares: tuple[int, ...] = ()) -> QSplitter:
    return share_out(QSplitter(), parts, shares)


def share_out(
    splitter: QSplitter, parts: tuple[QWidget, ...], shares: tuple[int, ...]
) -> QSplitter:
    """Each part takes room in proportion to its share; without `shares`, equally."""
    splitter.setChildrenCollapsible(False)
    for part in parts:
        splitter.addWidget(part)
    splitter.setSizes([20 * share for share in shares or [100] * len(parts)])
    return splitter
