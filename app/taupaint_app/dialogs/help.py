"""The Help menu."""

import re
from contextlib import suppress
from html import escape
from importlib import metadata

from PySide6.QtCore import qVersion
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication, QPlainTextEdit, QTabWidget, QTextBrowser, QWidget

import taupaint
from taupaint import Recipe
from taupaint_app.commands import Command, Commands, Menus
from taupaint_app.controls.widgets import button
from taupaint_app.dialogs import manual
from taupaint_app.dialogs.reading import show_text
from taupaint_app.document.document import Document
from taupaint_app.keys import native
from taupaint_resources import FOLDER

# Only the installers carry other people's software, and so this file.
NOTICES = FOLDER.parent / "THIRD-PARTY-NOTICES.txt"
_ABOUT = """<h2>TauPaint {}</h2>
<p>Paint on the tau-p panel, and the filtered gather follows the brush.</p>
<p>Built on pyqtgraph, NumPy, SciPy, Numba, segyio and ObsPy, with Material Design Icons.</p>
<p>It uses Qt {} and Qt for Python, copyright The Qt Company Ltd. and other contributors, under the
GNU Lesser General Public License, version 3.</p>"""
_GESTURES = (
    ("Wheel, pinch", "Zoom", "With Ctrl only in time; with Shift only across."),
    ("Middle drag, Space+drag", "Pan", "Moves a zoomed plot."),
    ("Hover on the panel", "Curve", "Draws that point's curve on the gathers."),
    ("Drag on a gather", "Trace an event", "Marks its place on the panel."),
    ("Drag a vertex or edge", "Reshape", "With the polygon, box or line tool; Ctrl+click removes."),
    ("Right click", "Picture", "Copies or saves that one plot."),
)


def bind(window: QWidget, commands: Commands, document: Document) -> None:
    commands.bind(
        help=lambda: manual.show(window, manual.topic(window, document)),
        manual=lambda: manual.show(window, "index"),
        shortcuts=lambda: show_shortcuts(window, commands.table),
        cite=lambda: show_citations(window, document.committed),
        about=lambda: show_about(window),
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
    show_text(
        parent, "Keys and mouse", _page(f"<table cellpadding=3>{native(''.join(lines))}</table>")
    )


def show_citations(parent: QWidget, recipe: Recipe) -> None:
    ours, *papers = references = taupaint.cite(recipe)
    listed = "".join(f"<p>{escape(str(paper))}</p>" for paper in papers)
    html = f"<h3>The program</h3><p>{escape(str(ours))}</p>"
    html += f"<h3>The methods in this recipe</h3>{listed}" * bool(papers)
    plain = "\n".join(map(str, references))
    bibtex = "\n\n".join(each.bibtex for each in references)
    copy = QApplication.clipboard().setText
    show_text(
        parent,
        "How to cite",
        _page(html),
        button("Copy", "Copies the list as text.", lambda: copy(plain)),
        button("Copy BibTeX", "Copies entries for a .bib file.", lambda: copy(bibtex)),
    )


def show_about(parent: QWidget) -> None:
    notices = QPlainTextEdit(_notices(), readOnly=True)
    notices.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    tabs = QTabWidget()
    tabs.addTab(_page(_ABOUT.format(taupaint.__version__, qVersion())), "About")
    tabs.addTab(notices, "Third-party notices")
    show_text(parent, "About TauPaint", tabs)


def _notices() -> str:
    if NOTICES.exists():
        return NOTICES.read_text("utf-8")
    lines = ["pip installed these libraries, each with its own licence beside it.", ""]
    with suppress(metadata.PackageNotFoundError):
        for requirement in metadata.requires("taupaint") or ():
            with suppress(metadata.PackageNotFoundError):
                said = metadata.metadata(re.split(r"[^\w.-]", requirement)[0])
                named = [each for each in said.get_all("Classifier", []) if "License" in each]
                named = said.get_all("License-Expression") or named or said.get_all("License", [])
                terms = "".join(named[:1]).partition("\n")[0].rpartition(" :: ")[2]
                lines += [f"{said['Name']} {said['Version']}: {terms}"] * (";" not in requirement)
    return "\n".join(lines)


def _page(html: str) -> QTextBrowser:
    page = QTextBrowser()
    page.setHtml(html)
    return page
