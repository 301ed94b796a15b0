"""The paths and the band."""

from functools import partial

from taupaint import RadonPath, qc, registry
from taupaint.settings import Control
from taupaint_app.controls.editors import Units
from taupaint_app.controls.form import Rows
from taupaint_app.controls.section import PassSection
from taupaint_app.controls.widgets import Chooser, Note, button
from taupaint_app.document import edits
from taupaint_app.document.filtering import Filtering
from taupaint_app.document.frames import path_axes
from taupaint_app.document.jobs import Jobs

_EDGES = (
    Control("Band from", "Lower frequencies are left out of the transform.", "Hz"),
    Control("Band to", "Higher frequencies are left out of the transform.", "Hz"),
)


class TransformSection(PassSection):
    def __init__(self, filtering: Filtering, jobs: Jobs) -> None:
        super().__init__("Transform", filtering.document, folded=True)
        self._filtering, self._jobs = filtering, jobs
        self._advice: qc.Advice | None = None
        self.family = Chooser()
        self.family.setToolTip("The shape of the events that become points on the panel.")
        self.family.activated.connect(self._choose)
        self.add(Rows()).add_widget("Paths", self.family)
        self.path = self.part_form("path")
        self._range = self.add(Note())
        self.band = self.add(Rows())
        for edge, control in enumerate(_EDGES):
            self.band.add(str(edge), float, control, partial(self._move_edge, edge))
        self.taper = self.pass_form("band_taper")
        self._summary = self.add(Note())
        self._warning = self.add(Note(role="warning"))
        self.fix = self.add(button("Fix the axis", "Takes the range and count advised.", self._fix))

    @property
    def summary(self) -> str:
        low, high = self._band()
        label = self.document.radon.path.label
        return f"{label}, poor axis" if self._advice else f"{label}, {low:.3g}–{high:.3g} Hz"

    def refresh(self) -> None:
        document, path = self.document, self.document.radon.path
        axes = path_axes(path, document.gather, document.view.display)
        self.family.offer_kinds(registry.kinds(RadonPath), type(path))
        self.path.show_settings(path, Units(document.gather.unit, axes[0], path.p_max - path.p_min))
        words = [
            f"{axis.name} {axis.scale / path.p_max:.0f} to "
            f"{axis.scale / path.p_min:.0f} {axis.unit}"
            for axis in axes
            if axis.reciprocal and path.p_min > 0 and axis.scale / path.p_max > 10
        ]
        self._range.say("".join(words))
        for edge, value in enumerate(self._band()):
            self.band.put(str(edge), value)
        self.taper.show_settings(document.radon)
        frame = self._filtering.frame
        if frame is not None and frame.radon is not None and frame.request.radon.path == path:
            self._summary.say(frame.radon.panels[0].operator.summary)
            if not frame.request.draft:
                edited = document.history.done and not self._jobs.edited_last
                if frame.advice is not None and self._advice is None and edited:
                    self.head.setChecked(True)  # An edit has spoilt the axis.
                self._advice = frame.advice
        elif frame is None or self._filtering.stale:
            self._advice = None
            self._summary.say("")
        self._warning.say(self._advice.message if self._advice else "")
        self.fix.setHidden(self._advice is None)

    def _band(self) -> tuple[float, float]:
        return self.document.radon.band or (0.0, 0.5 / self.document.gather.dt)

    def _move_edge(self, edge: int, value: float) -> None:
        low, high = self._band()
        self.change("Band", band=(low, value) if edge else (value, high))

    def _choose(self, index: int) -> None:
        document, family = self.document, registry.kinds(RadonPath)[index]
        if type(document.radon.path) is not family:
            before = edits.mask_of(document.committed, document).shapes
            document.edit("Paths", edits.with_family(document, family))
            if before != document.radon.mask.shapes:
                document.said.emit(
                    "What was painted belonged to the old paths. Undo brings it back."
                )

    def _fix(self) -> None:
        if self._advice is not None and type(self._advice.path) is type(self.document.radon.path):
            self.change("Fix the axis", path=self._advice.path)
