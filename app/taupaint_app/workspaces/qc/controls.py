"""The QC workspace's own controls: its tabs, and the section that explains a page."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated

from PySide6.QtCore import Qt
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QButtonGroup, QFrame, QHBoxLayout, QLabel, QSizePolicy, QToolButton

from taupaint.settings import Control, Settings
from taupaint_app.controls.form import Form
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import Note
from taupaint_app.document.document import Document
from taupaint_app.workspaces.qc.page import Page


class Choices(Settings, frozen=True):
    """How the workspace is being used. None of it is saved."""

    negative: Annotated[
        bool, Control("Judge the negative side", "Each side of the spread has its own panel.")
    ] = False
    target: Annotated[
        float | None,
        Control(
            "At misfit",
            "The misfit at which panels are compared, if not that of Sparse as it comes.",
            "%",
            100,
            positive=True,
            high=0.99,
            start=0.2,
        ),
    ] = None


class _Question(QLabel):
    """Shown whole or not at all: the tab's tip has it too."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", "heading")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.sizeHint().width() <= self.width():
            super().paintEvent(event)


class Tabs(QFrame):
    """A button for each page, and the question that the one on show answers."""

    def __init__(self, pages: Sequence[type[Page]], choose: Callable[[str], None]) -> None:
        super().__init__()
        self.setProperty("role", "section")
        self.buttons: dict[str, QToolButton] = {}
        self._question = _Question()
        layout, group = QHBoxLayout(self), QButtonGroup(self)
        layout.setContentsMargins(6, 3, 6, 3)
        layout.setSpacing(2)
        for page in pages:
            made = self.buttons[page.name] = QToolButton()
            made.setText(page.name)
            made.setToolTip(page.question)
            made.setCheckable(True)
            made.setProperty("role", "tab")
            made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            made.pressed.connect(partial(choose, page.name))
            group.addButton(made)
            layout.addWidget(made)
        layout.addSpacing(16)
        layout.addWidget(self._question, 1)

    def show_page(self, page: Page) -> None:
        self.buttons[page.name].setChecked(True)
        self._question.setText(page.question)


class PageSection(Section):
    def __init__(self, document: Document, choose: Callable[[Choices, str], None]) -> None:
        super().__init__("This page", document)
        self.guide = self.add(Note())
        self.side = self.add(Form(choose, ("negative",)))
        self.target = self.add(Form(choose, ("target",)))
