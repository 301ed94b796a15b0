"""The list of keys and gestures, and the About box."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QVBoxLayout, QWidget

import taupaint
from taupaint_app.commands import Command, Menus
from taupaint_app.dialogs import ask
from taupaint_app.keys import native

_GESTURES = (
    ("Wheel, pinch", "Zoom", "With Ctrl only in time; with Shift only across."),
    ("Middle drag, Space+drag", "Pan", "Moves a zoomed plot."),
    ("Hover on the panel", "Curve", "Draws that point's curve on the gathers."),
    ("Drag on a gather", "Trace an event", "Marks its place on the panel."),
    ("Drag a vertex or edge", "Reshape", "With the polygon, box or line tool; Ctrl+click removes."),
    ("Right click", "Picture", "Copies or saves that one plot."),
)


def show_shortcuts(parent: QWidget, menus: Menus) -> None:
    groups = {"Mouse": list(_GESTURES)}
    for title, entries in menus.items():
        groups[title.replace("&", "")] = [
            (", ".join(each.keys.split()), each.text.replace("&", "").rstrip("…"), each.tip)
            for each in entries
            if isinstance(each, Command) and each.keys
        ]
    lines = []
    for title, rows in groups.items():
        lines += [f"<tr><td colspan=3><h3>{title}</h3></td></tr>"] * bool(rows)
        for keys, name, tip in rows:
            cells = f"<b>{escape(keys)}</b>", escape(name), escape(tip)
            lines.append(f"<tr><td>{'</td><td>'.join(cells)}</td></tr>")
    dialog = QDialog(parent)
    dialog.setWindowTitle("Keys and mouse")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    page, buttons = QTextBrowser(), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    page.setHtml(f"<table cellpadding=3>{native(''.join(lines))}</table>")
    buttons.rejected.connect(dialog.reject)
    layout = QVBoxLayout(dialog)
    layout.addWidget(page)
    layout.addWidget(buttons)
    dialog.resize(820, 620)
    dialog.show()


def show_about(parent: QWidget) -> None:
    text = (
        "Paint on the tau-p panel and the filtered gather follows the brush.\n\n"
        "Built on Qt for Python, pyqtgraph, NumPy, SciPy, Numba, segyio and ObsPy, "
        "with Material Design Icons."
    )
    ask.tell(parent, f"TauPaint {taupaint.__version__}", text, warning=False)
