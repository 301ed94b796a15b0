"""The side bar of the Velocity workspace."""

from collections.abc import Callable
from typing import Annotated, Literal

from taupaint import SemblanceSettings, dix
from taupaint.settings import Control, Settings
from taupaint_app.commands import Commands
from taupaint_app.controls.form import Form
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import CommandButton, Note, button, disable_if, row
from taupaint_app.document import edits
from taupaint_app.document.document import Document


class Choices(Settings, frozen=True):
    """How the workspace is being used. None of it is saved."""

    scanned: Annotated[
        Literal["input", "filtered"],
        Control(
            "Semblance of",
            "The filtered gather's semblance shows what the recipe has taken out.",
            words=("Input", "Filtered"),
        ),
    ] = "input"
    corridor: Annotated[
        float | None,
        Control(
            "Corridor",
            "Keeps automatic picks this close to the present function.",
            "%",
            100,
            positive=True,
            start=0.1,
        ),
    ] = None
    intervals: Annotated[
        bool, Control("Interval velocities", "Draws the Dix velocity between each pair of picks.")
    ] = True
    stretch: Annotated[
        bool,
        Control("Stretch overlay", "Shades the corrected gather by 1/α, with a line at 1.5."),
    ] = False


Choose = Callable[[Choices, str], None]


class SemblanceSection(Section):
    def __init__(self, document: Document, choose: Choose) -> None:
        super().__init__("Semblance", document)
        self.automatic: SemblanceSettings | None = None
        self.choices = self.add(Form(choose, ("scanned",)))
        self.settings = self.add(Form(self._set))
        self.gain = self.part_form("gain")

    def refresh(self) -> None:
        self.settings.show_settings(self.document.recipe.semblance, self.units, self.automatic)
        self.gain.show_settings(self.document.radon.gain)

    def _set(self, settings: SemblanceSettings, label: str) -> None:
        self.document.edit(label, self.document.committed.replace(semblance=settings), merge=True)


class PicksSection(Section):
    def __init__(self, document: Document, choose: Choose, commands: Commands) -> None:
        super().__init__("Picks", document)
        self.auto = CommandButton(commands["autopick"])
        self.clear = button("Clear", "Removes this gather's picks.", self._clear)
        self.add(row(self.auto, self.clear))
        self.choices = self.add(Form(choose, ("corridor", "intervals")))
        self.note, self.warning = self.add(Note()), self.add(Note(role="warning"))
        self.demultiple = self.add(CommandButton(commands["demultiple"]))
        self.demultiple.lead(True)
        self.add(CommandButton(commands["mask_from_picks"]))

    def refresh(self) -> None:
        picks = self.document.recipe.picks
        own = picks.picked(self.document.key)
        disable_if(self.clear, "" if own else "This gather has no picks.")
        borrowed = "No picks here: the dashed function comes from other gathers."
        self.note.say("" if own else borrowed if picks else "Click on the semblance to pick.")
        layers = dix(own) if own else None
        wrong = (
            [
                f"{top:.2f} to {bottom:.2f} s"
                for top, bottom, bad in zip(
                    layers.tops, layers.bottoms, layers.impossible, strict=True
                )
                if bad
            ]
            if layers
            else []
        )
        cause = "The velocity falls too fast for any interval velocity to exist from"
        self.warning.say(f"{cause} {', '.join(wrong[:4])}." if wrong else "")

    def _clear(self) -> None:
        self.document.edit("Clear the picks", edits.with_picks(self.document, None))


class NmoSection(Section):
    def __init__(self, document: Document, choose: Choose) -> None:
        super().__init__("NMO", document, folded=True)
        self.settings = self.part_form("nmo")
        self.choices = self.add(Form(choose, ("stretch",)))
        self.note = self.add(Note())

    def refresh(self) -> None:
        self.settings.show_settings(self.document.radon.nmo)
