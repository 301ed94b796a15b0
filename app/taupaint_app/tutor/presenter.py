"""Sets a window up for one slide, and keeps its guide and its exhibit up to date."""

from collections.abc import Iterator
from functools import cached_property
from typing import Protocol, TypeVar

from PySide6.QtCore import QObject, Signal

from taupaint import TaupaintError
from taupaint_app.commands import Commands
from taupaint_app.controls.lesson_guide import Guide
from taupaint_app.controls.section import Section
from taupaint_app.document.document import Document
from taupaint_app.document.worker import Worker
from taupaint_app.lessons.base import Findings, Lesson, Slide
from taupaint_app.views import raster
from taupaint_app.workspaces.base import SharedState, Workspace
from taupaint_app.workspaces.exhibit import ExhibitWorkspace

AnyWorkspace = TypeVar("AnyWorkspace", bound=Workspace)

_CHANGED = "The numbers are those of the slide as it began. Reset, or undo, to see it so again."


class Parts(Protocol):
    """What a presenter needs of its window."""

    document: Document
    commands: Commands
    shared: SharedState
    workspace: Workspace | None

    def workspace_of(self, kind: type[AnyWorkspace]) -> AnyWorkspace: ...


class Presenter(QObject):
    """`findings` are what the slide on show was found to show; None while they are worked out."""

    turned = Signal()

    def __init__(self, window: Parts, parent: QObject) -> None:
        super().__init__(parent)
        self._window, self._document = window, window.document
        self.guide = Guide()
        self.findings: Findings | None = None
        self._lesson: Lesson | None = None
        self._index = 0
        self._folds: dict[Section, bool] = {}
        self._problem = ""
        self._tab = window.commands[ExhibitWorkspace.name]
        self._tab.setVisible(False)
        self._document.changed.connect(self._update_guide)

    @property
    def busy(self) -> bool:
        return self._lesson is not None and self._studying.busy

    def show_slide(self, lesson: Lesson, index: int) -> None:
        """Set its tool and side bar, and work out its findings. Its recipe is already open."""
        self._lesson, self._index, self.findings = lesson, index, None
        slide, window = self._slide, self._window
        self._tab.setVisible(slide.knobs is not None)
        self._exhibit.knobs = slide.knobs
        self._exhibit.show_charts(())
        self._exhibit.catch_up()
        window.shared.toolbox.choose(slide.tool)
        if (workspace := window.workspace) is not None and slide.knobs is None:
            workspace.fit()
            window.shared.times.show(slide.recipe.view.times)
            self._unfold(slide.sections)
        self.turned.emit()
        self._study()

    def show_sandbox(self) -> None:
        self.clear()
        self._window.shared.toolbox.choose("event")
        self._unfold(("Sandbox", "Transform", "Inversion"))

    def clear(self) -> None:
        """Give the window back as the user had it."""
        self._lesson = self.findings = None
        self.guide.hide()
        self._tab.setVisible(False)
        for section, opened in self._folds.items():
            section.head.setChecked(opened)
        self._folds.clear()
        if self._document.view.workspace == ExhibitWorkspace.name:
            self._document.look(workspace="Filter")
        self.turned.emit()

    @property
    def _slide(self) -> Slide:
        assert self._lesson is not None
        return self._lesson.slides[self._index]

    def _unfold(self, titles: tuple[str, ...]) -> None:
        """Open only these sections. The user's own choice comes back with their own data."""
        assert self._window.workspace is not None
        for section in self._window.workspace.sidebar.sections:
            if section.title != "Sandbox":
                self._folds.setdefault(section, section.head.isChecked())
            section.head.setChecked(section.title in titles)

    @cached_property
    def _exhibit(self) -> ExhibitWorkspace:
        exhibit = self._window.workspace_of(ExhibitWorkspace)
        exhibit.turned.connect(self._study)
        return exhibit

    @cached_property
    def _studying(self) -> Worker:
        worker = self._exhibit.add_worker(self._take)
        worker.failed.connect(self._fail)
        return worker

    def _study(self) -> None:
        slide, knobs = self._slide, self._exhibit.knobs

        def job() -> Iterator[Findings]:
            raster.warm()
            yield slide.findings(knobs)

        self.findings, self._problem = None, ""
        self._studying.submit(job)
        self._update_guide()

    def _take(self, findings: Findings) -> None:
        self.findings = findings
        if self._exhibit.knobs is not None:
            self._exhibit.show_charts(findings.charts)
        self._update_guide()

    def _fail(self, error: TaupaintError) -> None:
        self._problem = f"The numbers could not be worked out. {error}"
        self._update_guide()

    def _update_guide(self) -> None:
        if self._lesson is None or self._document.previewing:
            return
        slide, recipe = self._slide, self._document.committed
        changed = slide.knobs is None and recipe != slide.recipe.replace(view=recipe.view)
        remark = self._problem or _CHANGED * changed
        self.guide.read(self._lesson, self._index, self.findings, remark)
