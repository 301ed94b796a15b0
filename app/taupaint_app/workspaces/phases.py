"""Isolating a phase by a click on the panel, and its measurement in the side bar."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from taupaint import Mask, Pass, Phase, Recipe, Sparse, isolate_phase, measure_phase
from taupaint.recipe import PassResult
from taupaint.recipe.defaults import default_pass, default_view
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import Note, button, row
from taupaint_app.dialogs import arrivals
from taupaint_app.document import edits
from taupaint_app.tools.clicks import Clicker
from taupaint_app.views.panel_view import PanelView
from taupaint_app.views.pointer import Pointer, Tool
from taupaint_app.workspaces.base import Workspace

_CHOOSING, _ISOLATING = "Choose a phase", "Isolate a phase"
_ASK = "Click the peak of a phase on the panel. Esc gives up."


class _Aim(Clicker):
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, phases: "PhaseSection") -> None:
        super().__init__(phases.click)
        self._phases = phases

    def abandon(self) -> None:
        self._phases.disarm()


class PhaseSection(Section):
    """It measures whatever a pass keeps, so the figures follow undo, the brush and the gather."""

    def __init__(self, workspace: Workspace, panel: PanelView) -> None:
        super().__init__("Phase", workspace.document)
        self._workspace, self._panel = workspace, panel
        self.phase: Phase | None = None
        self._aim, self._armed, self._used = _Aim(self), False, False
        self._measured: object = None
        self._overview: tuple[float, float] | None = None
        self._problem = ""
        self._isolating = workspace.add_worker(lambda made: self._adopt(*made), fail=self._fail)
        self._measuring = workspace.add_worker(self._take, fail=self._fail)
        self.hint, self.figures = self.add(Note()), self.add(Note(role=""))
        self.figures.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.figures.setToolTip(
            "The peak of the stack under the mask. Errors are one standard deviation of a "
            "bootstrap over the traces."
        )
        self.warning = self.add(Note(role="warning"))
        self.copy = button("Copy", "Copies the measurement, for a table or a paper.", self._copy)
        tip = "Draws the arrivals of TauP or of a table on the gather and the panel."
        self.predict = button(
            "Predicted arrivals…", tip, lambda: arrivals.ask_for(self, self.document)
        )
        self.add(row(self.predict, self.copy))
        self._mark = panel.dots("#ffffff", "+", 13)
        workspace.shared.toolbox.changed.connect(self.disarm)
        self.document.opened.connect(self._forget)

    @property
    def applies(self) -> bool:
        document = self.document
        return document.data.kind == "section" or self._used or bool(document.view.arrivals)

    @property
    def tool(self) -> Tool | None:
        """What takes the panel's next click, in place of the tool in hand."""
        return self._aim if self._armed else None

    def arm(self) -> None:
        """A phase that is already isolated hides the others, so the whole panel comes back."""
        document, step = self.document, self.document.radon
        document.look(workspace=self._workspace.name)
        if document.pass_index is None:
            document.edit(_CHOOSING, edits.with_pass(document), step=len(document.committed.steps))
        elif step.times is not None and step.mode == "keep":
            usual = default_pass(document.gather, document.data.kind).solver
            solver = usual if step.solver == Sparse() else step.solver
            whole = edits.with_pass(document, times=None, mask=Mask(), mode="remove", solver=solver)
            document.edit(_CHOOSING, whole)
            overview = self._overview or default_view(document.gather, document.data.kind).times
            self._workspace.shared.times.show(overview)
        document.look(step=document.pass_index)
        self._armed = self._used = True
        self._problem = ""
        self.head.setChecked(True)
        document.said.emit(_ASK)
        self._workspace.catch_up()

    def disarm(self) -> None:
        if self._armed:
            self._armed = False
            self._restore()
            self._workspace.catch_up()

    def click(self, at: Pointer) -> None:
        document = self.document
        if self._panel.image.picture is None or document.view.step != document.pass_index:
            return
        recipe, gather, index = document.committed, document.gather, document.view.step
        point, signed = self._panel.point(at), document.view.display.panel_style == "density"

        def job() -> Iterator[tuple[Recipe, Recipe]]:
            yield recipe, isolate_phase(gather, *point, recipe, index=index, signed=signed)

        self._problem = ""
        self._isolating.submit(job)

    def follow(self) -> None:
        """Measure what the settled frame keeps, and mark it on the panel."""
        filtering = self._workspace.filtering
        done = filtering.frame.radon if filtering.frame and self.applies else None
        kept = done is not None and isinstance(done.step, Pass) and done.step.mode == "keep"
        wanted = done if kept and filtering.settled else None
        if wanted is not self._measured:
            self._measured, self.phase = wanted, None
            self._measuring.stop()
            if wanted is not None and any(factors.any() for factors in wanted.factors):
                self._measuring.submit(lambda: _measured(wanted))
        points = [(self.phase.slowness, self.phase.time)] if self.phase else []
        if points or self._mark.isVisible():
            self._mark.setData([p * self._panel.p_scale for p, _ in points], [t for _, t in points])

    def refresh(self) -> None:
        phase = None if self._armed else self.phase
        self.hint.say(_ASK * self._armed)
        self.figures.say(
            "\n".join(f"{label}:  {value}" for label, value in self._rows()) if phase else ""
        )
        self.warning.say(self._problem or " ".join(phase.warnings if phase else ()))
        self.copy.setHidden(phase is None)

    def _rows(self) -> list[tuple[str, str]]:
        return self.phase.rows(self._panel.axes[0]) if self.phase else []

    def _adopt(self, before: Recipe, isolated: Recipe) -> None:
        if self._armed and self.document.committed == before:
            self._armed, index = False, self.document.view.step
            self._restore()
            self.document.edit(_ISOLATING, isolated, step=index)
            self._zoom()
            self.document.said.emit("Export writes the phase on an even grid.")

    def _zoom(self) -> None:
        """To the phase, with as much again on either side."""
        times, window = self._workspace.shared.times, self.document.radon.times
        if window is not None:
            self._overview, half = times.zoomed, (window[1] - window[0]) / 2
            times.show(
                (max(window[0] - half, times.whole[0]), min(window[1] + half, times.whole[1]))
            )

    def _restore(self) -> None:
        """Take back what `arm` changed, so that isolating is one step to undo."""
        done = self.document.history.done
        if done and done[-1].label == _CHOOSING:
            self.document.undo()

    def _take(self, phase: Phase) -> None:
        self.phase, self._problem = phase, ""
        self._workspace.catch_up()

    def _fail(self, error: object) -> None:
        self._problem = str(error)
        self._workspace.catch_up()

    def _copy(self) -> None:
        QApplication.clipboard().setText("\n".join("\t".join(each) for each in self._rows()))
        self.document.said.emit("Copied the measurement")

    def _forget(self) -> None:
        self._armed = self._used = False
        self._overview = None
        self._measured, self.phase, self._problem = None, None, ""


def _measured(done: PassResult) -> Iterator[Phase]:
    yield measure_phase(done)
