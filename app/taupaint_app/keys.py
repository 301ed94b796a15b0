"""The names of keys on this system, and which keys belong to a field that is being typed in."""

import re
import sys

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit

_Key = Qt.Key
_EDITING = {
    *(_Key.Key_Backspace, _Key.Key_Delete, _Key.Key_Insert),
    *(_Key.Key_Left, _Key.Key_Right, _Key.Key_Home, _Key.Key_End),
}
_ON_A_MAC = {"Ctrl": "Cmd", "Alt": "Option"}


def native(text: str) -> str:
    """A hint with its keys named as on this system. What Qt calls Ctrl is Cmd on a Mac."""
    if sys.platform != "darwin":
        return text
    return re.sub(r"\b(Ctrl|Alt)\b", lambda found: _ON_A_MAC[found[0]], text)


class FieldKeys(QObject):
    """A window's event filter, which keeps its shortcuts off the keys that edit a field.

    Qt claims only some of them for a field: not Ctrl+Backspace, for one, nor Esc.
    """

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        field = QApplication.focusWidget()
        line = field.findChild(QLineEdit) if isinstance(field, QAbstractSpinBox) else field
        if not isinstance(line, QLineEdit):
            return False
        ours = event.key() in _EDITING or (event.key() == _Key.Key_Escape and line.isModified())
        if ours:
            event.accept()
        return ours
