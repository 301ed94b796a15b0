"""What happens to a gather before the transform."""

from taupaint.settings import Control
from taupaint_app.controls.form import Rows
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import Note, button, excuse
from taupaint_app.document import edits
from taupaint_app.document.document import Document

_NMO = Control(
    "NMO with the picks", "Flattens the primaries for the transform, and is undone after."
)


class PrepareSection(Section):
    def __init__(self, document: Document) -> None:
        super().__init__("Prepare", document)
        self.gain = self.part_form("gain")
        self.rows = self.add(Rows())
        self.rows.add("nmo", bool, _NMO, self._switch_nmo)
        self._own = self.add(Note())
        self.nmo = self.part_form("nmo")
        self.spread = self.step_form("sides")
        self.revive = self.add(button("", "Brings back this gather's killed traces.", self._revive))

    def refresh(self) -> None:
        document, step = self.document, self.document.step
        corrected = step.velocity is not None
        self.gain.show_settings(step.gain, self.units)
        self.rows.put("nmo", corrected)
        possible = corrected or document.recipe.picks
        excuse(
            self.rows.editors["nmo"], "" if possible else "Pick velocities first, under Velocity."
        )
        own = corrected and step.velocity != "picks"
        self._own.say("This pass has velocities of its own, not the picks." if own else "")
        self.nmo.show_settings(step.nmo if corrected else None)
        offsets = document.gather.offsets
        split = step.sides == "apart" or offsets.min() < 0 < offsets.max()
        self.spread.show_settings(step if split else None)
        killed = sum(key == document.key for key, _ in document.recipe.killed)
        self.revive.setText(f"Revive {killed} killed trace{'s' * (killed > 1)}")
        self.revive.setHidden(not killed)

    def _switch_nmo(self, on: bool) -> None:
        document, before = self.document, type(self.document.step.path)
        document.edit("NMO", edits.with_nmo(document, on))
        if type(document.step.path) is not before:
            document.said.emit("After NMO, events are parabolas: the paths have been changed.")

    def _revive(self) -> None:
        recipe, key = self.document.committed, self.document.key
        others = [each for each in recipe.killed if each[0] != key]
        self.document.edit("Revive traces", recipe.replace(killed=others))
