"""A window of text to read."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QAbstractButton, QDialog, QDialogButtonBox, QVBoxLayout, QWidget


def show_text(parent: QWidget, title: str, page: QWidget, *buttons: QAbstractButton) -> None:
    """It stays open beside the work, until it is closed or another of its title replaces it."""
    for earlier in parent.findChildren(QDialog):
        if earlier.windowTitle() == title:
            earlier.close()
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    row = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    for button in buttons:
        row.addButton(button, QDialogButtonBox.ButtonRole.ActionRole)
    row.rejected.connect(dialog.reject)
    layout = QVBoxLayout(dialog)
    layout.addWidget(page)
    layout.addWidget(row)
    dialog.resize(QSize(860, 640).boundedTo(dialog.screen().availableSize() * 0.92))
    dialog.show()
