"""The page that is shown while no data is open."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from taupaint_app.controls.widgets import Note, button, plain_label, plain_tip
from taupaint_app.dialogs.opening import Opener
from taupaint_app.document import preferences
from taupaint_app.keys import native
from taupaint_app.theme import application_icon

Link = tuple[str, str, Callable[[], object]]


class Welcome(QScrollArea):
    """`lessons` are links: a text, a tip and what to do."""

    def __init__(self, opener: Opener, lessons: Sequence[Link]) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self._opener = opener
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        logo, title = QLabel(), plain_label("TauPaint")
        logo.setPixmap(application_icon().pixmap(72, 72))
        title.setStyleSheet("font-size: 26pt; font-weight: 600")
        promise = plain_label(
            "Paint on the tau-p panel, and the filtered gather follows the brush."
        )
        words = _column(title, promise)
        tip = "A synthetic gather with multiples to paint out."
        self.example = button("Try the example", tip, opener.example, "main")
        self.open = button("Open data or a recipe…", native("Ctrl+O"), opener.browse)
        for each in (self.example, self.open):
            each.setStyleSheet("padding: 9px 18px")
        formats = "Or drop files here: SEG-Y, SU, SEG-2, SAC, miniSEED, .mat, .npz or .npy."
        self._recent = _column(plain_label("Recent", "heading"))
        taught = _column(
            plain_label("Lessons", "heading"), *(button(*each, "link") for each in lessons)
        )

        page = QVBoxLayout()
        page.setSpacing(14)
        page.addStretch(2)
        page.addLayout(_line(logo, words))
        page.addSpacing(8)
        page.addLayout(_line(self.example, self.open))
        page.addWidget(plain_label(formats, "note"))
        page.addSpacing(12)
        lists = QHBoxLayout()
        for column in (self._recent, taught):
            lists.addWidget(column, 1, Qt.AlignmentFlag.AlignTop)
        page.addLayout(lists)
        page.addStretch(3)
        self.setWidget(inside := QWidget())
        centred = QHBoxLayout(inside)
        centred.addStretch(1)
        centred.addLayout(page, 2)
        centred.addStretch(1)

    def showEvent(self, event: QShowEvent) -> None:
        layout = self._recent.layout()
        assert layout is not None
        for old in self._recent.findChildren(QWidget)[1:]:
            old.hide()
            old.deleteLater()
        recent = preferences.recent_files()
        for path in recent:
            layout.addWidget(
                button(
                    self._short(path),
                    plain_tip(str(path)),
                    partial(self._opener.open, [path]),
                    "link",
                )
            )
        if not recent:
            layout.addWidget(Note("What you open will be listed here."))
        self.example.setFocus()

    def _short(self, path: Path) -> str:
        return self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 280)


def _column(*widgets: QWidget) -> QWidget:
    made = QWidget()
    layout = QVBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    for widget in widgets:
        layout.addWidget(widget)
    return made


def _line(*widgets: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    for widget in widgets:
        layout.addWidget(widget)
    layout.addStretch()
    return layout
