"""The solver."""

from taupaint.solvers import SOLVERS, Damped
from taupaint_app.controls.form import Rows
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import Chooser, Note, button
from taupaint_app.document.filtering import Filtering


class InversionSection(Section):
    def __init__(self, filtering: Filtering) -> None:
        super().__init__("Inversion", filtering.document)
        self._filtering = filtering
        self.kind = Chooser([solver.label for solver in SOLVERS])
        self.kind.setToolTip("How the panel is found: sharper panels take longer.")
        self.kind.activated.connect(self._choose)
        self.add(Rows()).add_widget("Solver", self.kind)
        self.solver = self.part_form("solver")
        self.fit = self.step_form("ignore_mutes")
        self.note = self.add(Note())
        tip = "Lets the solver run to its end."
        self.resume = self.add(button("", tip, lambda: self.change("Run on", stop_after=None)))

    def refresh(self) -> None:
        step, frame = self.document.step, self._filtering.frame
        self.kind.setCurrentIndex(SOLVERS.index(type(step.solver)))
        self.solver.show_settings(step.solver, self.units)
        self.fit.show_settings(step)
        self.resume.setText(f"Stopped at step {step.stop_after}: run on")
        self.resume.setHidden(step.stop_after is None)
        if frame is None or frame.request.step.solver != step.solver:
            self.note.say("")
        elif frame.done is not None and frame.final:
            iterate = frame.done.panels[0].iterate
            searched = isinstance(step.solver, Damped) and step.solver.rule != "fixed"
            found = (
                f"Damping found: {iterate.damping:.3g}. " if searched and iterate.damping else ""
            )
            self.note.say(found + iterate.note)

    def _choose(self, index: int) -> None:
        if type(self.document.step.solver) is not SOLVERS[index]:
            self.change("Solver", solver=SOLVERS[index]())
