"""Trace headers as a table, a row for each trace."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QTableView, QVBoxLayout, QWidget

from taupaint.io.dataset import Headers
from taupaint.io.segy.words import SU_WORDS, WORDS
from taupaint_app.controls.widgets import check_box

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


def filled(headers: Headers) -> Headers:
    """The words that are not zero or blank in every trace."""
    return {name: column for name, column in headers.items() if column.astype(bool).any()}


class _Model(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._columns: list[tuple[str, Any]] = []

    def put(self, headers: Headers) -> None:
        self.beginResetModel()
        self._columns = list(headers.items())
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self._columns[0][1]) if self._columns else 0

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self._columns)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        value = self._columns[index.column()][1][index.row()]
        return f"{value:.7g}" if isinstance(value, float | np.floating) else str(value)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        return (
            self._columns[section][0] if orientation == Qt.Orientation.Horizontal else section + 1
        )


class HeaderTable(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._headers: Headers = {}
        self._bytes = False
        self.model = _Model(self)
        self._view = QTableView(wordWrap=False)
        self._view.setModel(self.model)
        self._view.horizontalHeader().setResizeContentsPrecision(20)
        self._view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.empty = check_box("Show empty words", "Also lists words that are zero in every trace.")
        self.empty.toggled.connect(self._fill)
        layout = QVBoxLayout(self)
        layout.addWidget(self._view)
        layout.addWidget(self.empty)

    def put(self, headers: Headers, with_bytes: bool) -> None:
        """`with_bytes` adds each SEG-Y word's position to its name."""
        self._headers, self._bytes = headers, with_bytes
        self._fill()

    def _fill(self) -> None:
        shown = self._headers if self.empty.isChecked() else filled(self._headers)
        if self._bytes:
            words = WORDS | SU_WORDS
            shown = {f"{name}\nbyte {words[name].byte}": each for name, each in shown.items()}
        self.model.put(shown)
        self._view.resizeColumnsToContents()
