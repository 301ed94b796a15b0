"""What happens to a gather before the transform."""

from functools import partial

from taupaint import Gain
from taupaint.settings import Control
from taupaint.spectrum import round_figures
from taupaint_app.controls.form import Rows
from taupaint_app.controls.section import PassSection
from taupaint_app.controls.widgets import Note, button, disable_if
from taupaint_app.document import edits
from taupaint_app.document.document import Document

_NMO = Control(
    "NMO with the picks", "Flattens the primaries for the transform, and is undone after."
)
_WITHIN = Control("Fit within a time window", "Strong arrivals outside it cannot sway the panel.")
_TIMES = (
    Control("From", "The start of the window.", "s"),
    Control("To", "The end of the window.", "s"),
)


class PrepareSection(PassSection):
    def __init__(self, document: Document) -> None:
        super().__init__("Prepare", document, folded=True)
        self.gain = self.part_form("gain")
        self.rows = self.add(Rows())
        self.rows.add("nmo", bool, _NMO, self._switch_nmo)
        self._own = self.add(Note())
        self.nmo = self.part_form("nmo")
        self.spread = self.pass_form("sides")
        self.windows = self.pass_form("window")
        self.times = self.add(Rows())
        self.times.add("on", bool, _WITHIN, self._switch_times)
        for edge, control in enumerate(_TIMES):
            self.times.add(str(edge), float, control, partial(self._move_time, edge))
        self.revive = self.add(button("", "Brings back this gather's killed traces.", self._revive))

    @property
    def summary(self) -> str:
        step = self.document.radon
        words = {
            "NMO": step.velocity is not None,
            "AGC" if step.gain.agc else "gain": step.gain != Gain(),
            "sides apart": step.sides == "apart",
            "windows": step.window is not None,
            "time window": step.times is not None,
        }
        return ", ".join(word for word, holds in words.items() if holds)

    def refresh(self) -> None:
        document, step = self.document, self.document.radon
        corrected = step.velocity is not None
        self.gain.show_settings(step.gain, self.units)
        self.rows.put("nmo", corrected)
        possible = corrected or document.recipe.picks
        disable_if(
            self.rows.editors["nmo"], "" if possible else "Pick velocities first, under Velocity."
        )
        own = corrected and step.velocity != "picks"
        self._own.say("This pass has velocities of its own, not the picks." if own else "")
        self.nmo.show_settings(step.nmo if corrected else None)
        split = step.sides == "apart" or document.gather.offsets.min() < 0
        self.spread.show_settings(step if split else None)
        self.windows.show_settings(step)
        self.times.put("on", step.times is not None)
        for edge, time in enumerate(step.times or (0.0, 0.0)):
            self.times.put(str(edge), time)
            self.times.reveal(self.times.editors[str(edge)], step.times is not None)
        killed = sum(key == document.key for key, _ in document.recipe.killed)
        self.revive.setText(f"Revive {killed} killed trace{'s' * (killed > 1)}")
        self.revive.setHidden(not killed)

    def _switch_nmo(self, on: bool) -> None:
        document, before = self.document, type(self.document.radon.path)
        document.edit("NMO", edits.with_nmo(document, on))
        if type(document.radon.path) is not before:
            document.said.emit("After NMO, events are parabolas: the paths have been changed.")

    def _switch_times(self, on: bool) -> None:
        """The window starts as the times in sight."""
        shown = self.document.view.times or self.document.gather.times[[0, -1]]
        self.change(_WITHIN.label, times=[round_figures(time, 4) for time in shown] if on else None)

    def _move_time(self, edge: int, time: float) -> None:
        start, end = self.document.radon.times or (time, time)
        self.change("Time window", times=(start, time) if edge else (time, end))

    def _revive(self) -> None:
        recipe, key = self.document.committed, self.document.key
        others = [each for each in recipe.killed if each[0] != key]
        self.document.edit("Revive traces", recipe.replace(killed=others))
