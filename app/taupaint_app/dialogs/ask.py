"""Messages, questions and file names. Their text is plain, never HTML."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

from taupaint_app.document import preferences

Filters = Sequence[tuple[str, str]]


def _box(parent: QWidget | None, icon: QMessageBox.Icon, heading: str, text: str) -> QMessageBox:
    box = QMessageBox(icon, "TauPaint", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{heading}\n\n{text}".strip())
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def tell(parent: QWidget | None, heading: str, text: object, warning: bool = True) -> None:
    """Show a message, and return at once."""
    icon = QMessageBox.Icon.Warning if warning else QMessageBox.Icon.Information
    _box(parent, icon, heading, str(text)).open()


def choose(parent: QWidget | None, heading: str, text: str, *choices: str) -> str | None:
    """One of `choices`, the first being the default; None for Cancel."""
    box, chosen = _box(parent, QMessageBox.Icon.Question, heading, text), []
    for place, choice in enumerate(choices):
        role = QMessageBox.ButtonRole.ActionRole if place else QMessageBox.ButtonRole.AcceptRole
        made = box.addButton(choice, role)
        made.pressed.connect(lambda choice=choice: chosen.append(choice))
        if not place:
            box.setDefaultButton(made)
    box.addButton(QMessageBox.StandardButton.Cancel).pressed.connect(lambda: chosen.append(None))
    box.rejected.connect(lambda: chosen.append(None))
    box.exec()
    return chosen[-1] if chosen else None


def folder() -> Path:
    """Where the user last opened or saved something."""
    remembered = Path(preferences.recall("folder", str) or Path.cwd())
    return remembered if remembered.is_dir() else Path.cwd()


def _run(dialog: QFileDialog) -> list[Path]:
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    paths = [Path(name) for name in dialog.selectedFiles()] if accepted else []
    dialog.deleteLater()
    if paths:
        preferences.remember("folder", str(paths[0].parent))
    return paths


def _dialog(parent: QWidget, title: str, start: Path, filters: Filters) -> QFileDialog:
    dialog = QFileDialog(parent, title, str(start))
    dialog.setNameFilters([f"{name} ({patterns})" for name, patterns in filters])
    return dialog


def files_to_open(parent: QWidget, title: str, filters: Filters, many: bool = False) -> list[Path]:
    dialog, mode = (
        _dialog(parent, title, folder(), (*filters, ("All files", "*"))),
        QFileDialog.FileMode,
    )
    dialog.setFileMode(mode.ExistingFiles if many else mode.ExistingFile)
    return _run(dialog)


def folder_to_open(parent: QWidget, title: str) -> list[Path]:
    dialog = _dialog(parent, title, folder(), ())
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return _run(dialog)


def file_to_save(
    parent: QWidget, title: str, suggested: Path, filters: Filters, confirm: bool = True
) -> Path | None:
    """A name with no suffix gets that of the chosen filter."""
    filters = sorted(filters, key=lambda each: f"*{suggested.suffix}" not in each[1].split())
    dialog = _dialog(parent, title, suggested.parent, filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not confirm)

    def follow(chosen: str) -> None:
        dialog.setDefaultSuffix(chosen.partition("*")[2].split()[0].strip(".)"))

    dialog.filterSelected.connect(follow)
    follow(dialog.nameFilters()[0])
    dialog.selectFile(suggested.name)
    return next(iter(_run(dialog)), None)
