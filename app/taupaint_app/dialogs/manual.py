"""The manual: which page tells of what, and showing it."""

import re
from html import escape
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QCursor, QImage, QShowEvent
from PySide6.QtWidgets import QApplication, QTextBrowser, QWidget

from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import button
from taupaint_app.dialogs.browser import open_in_browser
from taupaint_app.dialogs.reading import show_text
from taupaint_app.document.document import Document
from taupaint_resources import FOLDER

_CHECKOUT = FOLDER.parent.parent
# As the installers carry it, and as `mkdocs build` leaves it.
SITES = (FOLDER / "manual", _CHECKOUT / "build" / "manual")
# As a checkout has them, and as a wheel does.
SOURCES = (_CHECKOUT / "docs", FOLDER / "pages")

# By the title of a side bar's section, the label of a step, or the name of a workspace.
TOPICS = {
    "What do you want?": "window#jobs",
    "Steps": "window#steps",
    "Settings": "window#steps",
    "Mask": "window#painting-a-radon-pass",
    "Transform": "methods/radon",
    "Inversion": "methods/solvers",
    "Semblance": "methods/velocity#semblance",
    "Picks": "window#velocity",
    "NMO": "methods/nmo",
    "Phase": "seismology",
    "Sandbox": "teaching#sandbox",
    "Velocities": "survey#picking-the-line",
    "Surface multiples": "methods/multiples",
    "Surface-wave modes": "methods/surface-waves",
    "Velocity": "window#velocity",
    "Filter": "window#painting-a-radon-pass",
    "Curves": "dispersion#curves",
    "Image": "dispersion#the-image",
    "Separate modes": "dispersion#separating-modes",
    "Dispersion": "dispersion",
    "QC": "qc",
    "Survey": "survey",
    "Exhibit": "teaching",
}


def topic(window: QWidget, document: Document) -> str:
    """That of the section under the mouse, or else with the focus, or else of the workspace."""
    if not document.is_open:
        return "index"
    for widget in (QApplication.widgetAt(QCursor.pos()), window.focusWidget()):
        while widget is not None and not isinstance(widget, Section):
            widget = widget.parentWidget()
        if widget is not None and widget.title in TOPICS:
            own = widget.title == "Settings" and TOPICS.get(document.step.label)
            return own or TOPICS[widget.title]
    return TOPICS.get(document.view.workspace, "window")


def show(parent: QWidget, topic: str) -> None:
    """In the user's browser if the site has been built, and otherwise from its Markdown."""
    page, _, anchor = topic.partition("#")
    for site in SITES:
        if (path := site / f"{page}.html").exists() and open_in_browser(_address(path, anchor)):
            return
    folder = next(each for each in SOURCES if (each / "glossary.md").exists())
    pages, contents = Pages(_address(folder / f"{page}.md", anchor)), _address(folder / "index.md")
    back = button("Back", "The page before.", pages.backward)
    home = button("Contents", "The list of pages.", lambda: pages.setSource(contents))
    show_text(parent, "TauPaint manual", pages, back, home)


class Pages(QTextBrowser):
    """Qt reads Markdown, but makes no anchors of its headings and does not fit its pictures."""

    def __init__(self, address: QUrl) -> None:
        super().__init__()
        self.document().setDocumentMargin(16)
        self.sourceChanged.connect(self._find_heading)
        self.setOpenExternalLinks(True)
        self.setSource(address)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        found = super().loadResource(kind, name)
        if found and QUrl(name).path().endswith(".png"):
            image = QImage.fromData(found)
            return image.scaledToWidth(
                min(image.width(), 760), Qt.TransformationMode.SmoothTransformation
            )
        if found and QUrl(name).path().endswith(".py"):
            return f"<pre>{escape(bytes(found.data()).decode())}</pre>"
        return found

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._find_heading(self.source())

    def _find_heading(self, address: QUrl) -> None:
        document = self.document()
        block = document.begin()
        while block.isValid():
            if block.blockFormat().headingLevel() and slug(block.text()) == address.fragment():
                top = document.documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))
                return
            block = block.next()


def slug(heading: str) -> str:
    """A heading as a link names it."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def _address(path: Path, anchor: str = "") -> QUrl:
    address = QUrl.fromLocalFile(path)
    if anchor:
        address.setFragment(anchor)
    return address
