"""The panel that holds a lesson's words."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from taupaint_app.controls.widgets import Elided, Note, button, disable_if
from taupaint_app.keys import native
from taupaint_app.lessons import LESSONS
from taupaint_app.lessons.base import Findings, Lesson, filled
from taupaint_app.theme import theme

_LEAST_LINES = 4
_MOST_OF_WINDOW = 0.36


class Guide(QFrame):
    """A strip under the plots, which leaves them their width. `moved` carries -1 or 1."""

    moved = Signal(int)
    reset = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "guide")
        self.title, self.place = Note(role="heading"), Elided(Qt.AlignmentFlag.AlignLeft)
        self.body, self.invitation, self.claim = _prose(), _prose(), _prose()
        self.claim.setProperty("role", "note")
        self.again = button(
            "Reset", native("Puts this slide back as it began (Ctrl+0)."), self.reset.emit
        )
        self.back = button("Back", "The slide before (PgUp).", lambda: self.moved.emit(-1))
        self.next = button("Next", "The slide after (PgDown).", lambda: self.moved.emit(1), "main")
        for key, each in (("PgUp", self.back), ("PgDown", self.next), ("Ctrl+0", self.again)):
            QShortcut(QKeySequence(key), self).activated.connect(each.click)
        top = QHBoxLayout()
        self.title.setWordWrap(False)
        top.addWidget(self.title)
        top.addWidget(self.place, 1)
        for each in (self.again, self.back, self.next):
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            top.addWidget(each)
        self._words = QHBoxLayout(inside := QWidget())
        self._words.setContentsMargins(0, 0, 0, 0)
        self._words.setSpacing(24)
        self._words.addWidget(self.body, 11)
        self._words.addLayout(right := QVBoxLayout(), 9)
        right.setSpacing(5)
        right.addWidget(self.invitation)
        right.addWidget(self.claim, 1)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setWidget(inside)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 6, 10, 4)
        column.setSpacing(3)
        column.addLayout(top)
        column.addWidget(self._scroll)
        theme.changed.connect(self._fit)
        self.hide()

    def read(self, lesson: Lesson, index: int, findings: Findings | None, remark: str = "") -> None:
        """Show a slide's page. A `remark` takes the place of the verdict on its claim."""
        page, last = lesson.pages[index], index == len(lesson.pages) - 1
        self.title.say(page.title)
        self.place.setText(f"  Slide {index + 1} of {len(lesson.pages)}: {lesson.title}")
        self.body.setText(native(filled(page.body, findings)))
        self.invitation.setText(f"**Try it.** {native(filled(page.invitation, findings))}")
        verdict = (
            "Checking" if findings is None else "✓ Checked" if findings.holds else "Not so now"
        )
        self.claim.setText(remark or f"{verdict}: {filled(page.claim, findings)}")
        place = LESSONS.index(lesson)
        after = LESSONS[place + 1 : place + 2] if last else ()
        self.next.setText(f"Next lesson: {after[0].title}" if after else "Next")
        disable_if(self.back, "" if index or place else "This is the first slide.")
        disable_if(self.next, "This is the end of the lessons." if last and not after else "")
        self.show()
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        needed = self._words.heightForWidth(self.width() - 32)
        least = _LEAST_LINES * self.fontMetrics().lineSpacing() + 6
        most = round(_MOST_OF_WINDOW * self.window().height())
        self._scroll.setFixedHeight(min(max(needed, least), most))


def _prose() -> QLabel:
    """Only the lessons' own texts are shown here, so they may be Markdown."""
    label = QLabel(textFormat=Qt.TextFormat.MarkdownText, wordWrap=True)
    label.setAlignment(Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignLeft)
    return label
