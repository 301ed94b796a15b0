"""The head of the side bar: the jobs, how hard a demultiple works, and a job's reasons."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider

from taupaint.multiples import strength_of, with_strength
from taupaint_app.commands import Commands
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import CommandButton, Note, plain_label, row
from taupaint_app.document.document import Document
from taupaint_app.document.jobs import Jobs

# The command of each job, and the kind of data on which it is the likely one.
JOBS = {"demultiple": "cmp", "ground_roll": "shot", "isolate_phase": "section"}
_NOTCHES = 20


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling the side bar must not change the result.


class JobsSection(Section):
    def __init__(self, document: Document, commands: Commands, jobs: Jobs) -> None:
        super().__init__("What do you want?", document)
        self._jobs = jobs
        self.buttons = {name: CommandButton(commands[name]) for name in JOBS}
        self.strength = _Slider(Qt.Orientation.Horizontal)
        self.strength.setMaximum(_NOTCHES)
        self.strength.setPageStep(_NOTCHES // 4)
        self.strength.setAccessibleName("Strength")
        self.strength.setToolTip("Gentle keeps every primary. Hard leaves the fewest multiples.")
        self.strength.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.strength.valueChanged.connect(self._slide)
        self.strength.sliderReleased.connect(lambda: document.commit("Strength"))
        self._range = row(plain_label("Gentle"), self.strength, plain_label("Hard"))
        demultiple, *others = self.buttons.values()
        for widget in (demultiple, self._range, *others):
            self.add(widget)
        self.note, self.error = self.add(Note()), self.add(Note(role="error"))
        jobs.changed.connect(self._report)

    def refresh(self) -> None:
        recipe, kind = self.document.recipe, self.document.data.kind
        strength = strength_of(recipe)
        begun = len(recipe.steps) > 1 or any(step.painted for step in recipe.passes)
        for name, each in self.buttons.items():
            each.lead(JOBS[name] == kind and not begun)
        self._range.setHidden(strength is None)
        self.strength.blockSignals(True)
        self.strength.setValue(round(_NOTCHES * (strength or 0)))
        self.strength.blockSignals(False)
        self._report()

    def _report(self) -> None:
        jobs = self._jobs
        self.note.say("" if jobs.failed else jobs.note)
        self.error.say(jobs.note if jobs.failed else "")

    def _slide(self, notch: int) -> None:
        recipe = with_strength(self.document.committed, notch / _NOTCHES)
        if self.strength.isSliderDown():
            self.document.preview(recipe)
        else:
            self.document.edit("Strength", recipe, merge=True)


class ReasonsSection(Section):
    """What the last job chose, and why. Later edits do not change it."""

    def __init__(self, document: Document, jobs: Jobs) -> None:
        super().__init__("Why these settings", document, folded=True)
        self._jobs = jobs
        self.text = self.add(Note())

    @property
    def applies(self) -> bool:
        return bool(self._jobs.reasons)

    def refresh(self) -> None:
        self.text.say("\n".join(f"• {reason}" for reason in self._jobs.reasons))
