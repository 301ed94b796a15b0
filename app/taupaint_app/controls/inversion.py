"""The solver."""

from taupaint import Solver, registry
from taupaint_app.controls.form import Rows
from taupaint_app.controls.section import PassSection
from taupaint_app.controls.widgets import Chooser, Note, button
from taupaint_app.document.filtering import Filtering


class InversionSection(PassSection):
    def __init__(self, filtering: Filtering) -> None:
        super().__init__("Inversion", filtering.document, folded=True)
        self._filtering = filtering
        self.kind = Chooser()
        self.kind.setToolTip("How the panel is found: sharper panels take longer.")
        self.kind.activated.connect(self._choose)
        self.add(Rows()).add_widget("Solver", self.kind)
        self.runs = self.add(Note(role="warning"))
        self.solver = self.part_form("solver")
        self.fit = self.pass_form("ignore_mutes")
        self.note = self.add(Note())
        tip = "Lets the solver run to its end."
        self.resume = self.add(button("", tip, lambda: self.change("Run on", stop_after=None)))

    @property
    def summary(self) -> str:
        return self.document.radon.solver.label_for(self.document.radon.path)

    def refresh(self) -> None:
        step, frame = self.document.radon, self._filtering.frame
        self.kind.offer_kinds(registry.kinds(Solver), type(step.solver))
        runs = step.solver.label_for(step.path)
        self.runs.say(f"On these paths: {runs}." * (runs != step.solver.label))
        self.solver.show_settings(step.solver, self.units)
        self.fit.show_settings(step)
        self.resume.setText(f"Stopped at iterate {step.stop_after}: run on")
        self.resume.setHidden(step.stop_after is None)
        if frame is None or frame.request.radon.solver != step.solver:
            self.note.say("")
        elif frame.radon is not None and frame.final:
            iterate = frame.radon.panels[0].iterate
            searched = step.solver.searches_damping
            found = (
                f"Damping found: {iterate.damping:.3g}. " if searched and iterate.damping else ""
            )
            self.note.say(found + iterate.note)

    def _choose(self, index: int) -> None:
        kind = registry.kinds(Solver)[index]
        if type(self.document.radon.solver) is not kind:
            self.change("Solver", solver=kind())
