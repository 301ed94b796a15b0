"""The side bar of the Survey workspace."""

from collections.abc import Callable
from typing import Annotated

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction

from taupaint.settings import Control, Settings
from taupaint_app.commands import Commands
from taupaint_app.controls.form import Form
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import CommandButton, Note, button
from taupaint_app.document.document import Document


class Choices(Settings, frozen=True):
    """How the workspace is being used. None of it is saved."""

    every: Annotated[
        int,
        Control("Stack one in", "Stacks only every so many gathers, for a quick look.", low=1),
    ] = 1
    pick_every: Annotated[
        int | None,
        Control("Pick one in", "Picks every so many gathers, and the last.", low=1),
    ] = None
    smoothing: Annotated[
        int,
        Control(
            "Smooth over ±",
            "Refits each function from this many picked gathers on either side; 0 leaves it.",
            low=0,
            high=50,
        ),
    ] = 2
    corridor: Annotated[
        float | None,
        Control(
            "Corridor",
            "Keeps the new picks this close to the present ones.",
            "%",
            100,
            positive=True,
            start=0.1,
        ),
    ] = None


Choose = Callable[[Choices, str], None]


class LinePicksSection(Section):
    def __init__(self, document: Document, choose: Choose, pick: QAction, mask: QAction) -> None:
        super().__init__("Velocities", document)
        self.choices = self.add(Form(choose, ("pick_every", "smoothing", "corridor")))
        self.pick = self.add(CommandButton(pick))
        self.note, self.warning = self.add(Note()), self.add(Note(role="warning"))
        self.mask_button = self.add(CommandButton(mask))

    def refresh(self) -> None:
        count = len(self.document.recipe.picks.cdps)
        self.note.say(
            f"{count} gather{' has' if count == 1 else 's have'} picks, which this replaces."
            if count
            else ""
        )


class StackSection(Section):
    def __init__(
        self, document: Document, choose: Choose, act: Callable[[], None], commands: Commands
    ) -> None:
        super().__init__("Stack", document)
        self.choices = self.add(Form(choose, ("every",)))
        tip = "Filters and stacks the gathers for these pictures. Nothing is written."
        self.start = self.add(button("", tip, act, "main"))
        # Taking the focus at a click would start a short stack, for the same click to stop it.
        self.start.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.process = self.add(CommandButton(commands["export"]))
        self.export = self.add(CommandButton(commands["export_stack"]))
        self.report = self.add(CommandButton(commands["export_report"]))
        self.note, self.warning = self.add(Note()), self.add(Note(role="warning"))
        self.failures = self.add(Note(role="error"))
