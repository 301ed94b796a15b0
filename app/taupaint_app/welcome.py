"""The page that is shown while no data is open."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from taupaint_app.commands import Commands
from taupaint_app.controls.widgets import Note, button, column, plain_label, plain_tip, row
from taupaint_app.dialogs.opening import Opener
from taupaint_app.document import preferences
from taupaint_app.keys import native
from taupaint_app.theme import application_icon

Link = tuple[str, str, Callable[[], object]]

# The command that follows the opening of a file, the job's name, and what it is for.
_JOBS = (
    ("demultiple", "Remove multiples", "From marine CMP gathers, raw or after NMO."),
    ("ground_roll", "Remove ground roll", "From land shots, keeping the low frequencies."),
    ("Dispersion", "Pick a dispersion curve", "From the surface waves of a shot."),
    ("isolate_phase", "Isolate a phase", "In a record section, on to an even grid."),
)
_FORMATS = "Or drop files here: SEG-Y, SU, SEG-2, SAC, miniSEED, .mat, NumPy or a text table."


class Welcome(QScrollArea):
    """`lessons` are links: a text, a tip and what to do."""

    def __init__(self, opener: Opener, commands: Commands, lessons: Sequence[Link]) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self._opener = opener
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        logo, title = QLabel(), plain_label("TauPaint")
        logo.setPixmap(application_icon().pixmap(64, 64))
        title.setStyleSheet("font-size: 24pt; font-weight: 600")
        promise = (
            "Radon filtering that chooses its own settings, shows why, and follows your brush."
        )
        jobs = QGridLayout()
        jobs.setVerticalSpacing(4)
        jobs.setHorizontalSpacing(12)
        for place, (name, text, use) in enumerate(_JOBS):
            tip = "Asks for a file, and starts on it."
            act = partial(opener.browse, commands[name].trigger, name == "isolate_phase")
            jobs.addWidget(job := button(f"{text}…", tip, act, "main"), 0, place)
            job.setStyleSheet("padding: 11px 14px")
            jobs.addWidget(Note(use), 1, place, Qt.AlignmentFlag.AlignTop)
            jobs.setColumnStretch(place, 1)
        self.open = button("Open data or a recipe…", native("Ctrl+O"), opener.browse)
        folder = button("Open a folder…", "Of stations, or of shots.", opener.browse_folder)
        for each in (self.open, folder):
            each.setStyleSheet("padding: 6px 14px")
        tip = "A synthetic gather after NMO, with multiples to remove."
        self.example = button("A gather with multiples", tip, opener.example, "link")
        examples = (
            ("A line of raw CMPs", "1,000 synthetic marine gathers.", opener.example_line),
            ("A land shot", "Synthetic, with ground roll.", opener.example_shot),
            ("A record section", "Synthetic SS precursors.", opener.example_section),
        )
        heading = partial(plain_label, role="heading")
        self._recent = _list(heading("Recent"))
        lists = QHBoxLayout()
        for links in (
            _list(heading("Examples"), self.example, *(button(*each, "link") for each in examples)),
            self._recent,
            _list(heading("Lessons"), *(button(*each, "link") for each in lessons)),
        ):
            lists.addWidget(links, 1, Qt.AlignmentFlag.AlignTop)

        page = QVBoxLayout()
        page.setSpacing(14)
        page.addStretch(2)
        left = Qt.AlignmentFlag.AlignLeft
        page.addWidget(row(logo, _list(title, plain_label(promise)), spacing=14), 0, left)
        page.addLayout(jobs)
        page.addWidget(row(self.open, folder, plain_label(_FORMATS, "note"), spacing=14), 0, left)
        page.addSpacing(4)
        page.addLayout(lists)
        page.addStretch(3)
        self.setWidget(inside := QWidget())
        centred = QHBoxLayout(inside)
        centred.addStretch(1)
        centred.addLayout(page, 4)
        centred.addStretch(1)

    def showEvent(self, event: QShowEvent) -> None:
        layout = self._recent.layout()
        assert layout is not None
        for old in self._recent.findChildren(QWidget)[1:]:
            old.hide()
            old.deleteLater()
        recent = preferences.recent_files()
        for path in recent:
            act = partial(self._opener.open, [path])
            layout.addWidget(button(self._short(path), plain_tip(str(path)), act, "link"))
        if not recent:
            layout.addWidget(Note("What you open will be listed here."))
        self.open.setFocus()

    def _short(self, path: Path) -> str:
        return self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 240)


def _list(heading: QWidget, *lines: QWidget) -> QWidget:
    column(made := QWidget(), heading, *lines, spacing=1)
    return made
