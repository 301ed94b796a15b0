"""Plays lessons in a window, and finds them a window that holds none of the user's work."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Protocol, TypeVar, cast

import msgspec
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from taupaint import Recipe, TaupaintError
from taupaint_app.commands import Commands
from taupaint_app.controls.lesson_guide import Guide
from taupaint_app.controls.section import Section
from taupaint_app.dialogs import ask
from taupaint_app.dialogs.opening import Opener
from taupaint_app.document import scenes
from taupaint_app.document.document import Document
from taupaint_app.document.history import History
from taupaint_app.document.loading import Work, opening
from taupaint_app.document.worker import Worker
from taupaint_app.lessons import LESSONS
from taupaint_app.lessons.base import Findings, Lesson
from taupaint_app.views import raster
from taupaint_app.welcome import Link
from taupaint_app.workspaces.base import Presented, SharedState, Workspace
from taupaint_app.workspaces.exhibit import ExhibitWorkspace

AnyWorkspace = TypeVar("AnyWorkspace", bound=Workspace)

_SANDBOX = "Draw your own events on an empty gather, and have your filter scored."
_CHANGED = "The numbers are those of the slide as it began. Reset, or undo, to see it so again."


class Host(Protocol):
    """What a tutor needs of its window, which is also a widget and is made with no arguments."""

    document: Document
    commands: Commands
    shared: SharedState
    opener: Opener
    tutor: "Tutor"
    workspace: Workspace | None

    def workspace_of(self, kind: type[AnyWorkspace]) -> AnyWorkspace: ...


# Nothing else refers to the windows that were opened for a lesson.
windows: list[Host] = []


@dataclass(frozen=True)
class _Left:
    """A slide as the user left it, having changed it."""

    recipe: Recipe
    path: Path | None
    history: History
    modified: bool


class Tutor(QObject):
    """`lesson` and `index` say which slide is on show, and `findings` what it showed."""

    turned = Signal()

    def __init__(self, window: Host) -> None:
        self._widget = cast(QWidget, window)
        super().__init__(self._widget)
        self._window, self._document = window, window.document
        self.lesson: Lesson | None = None
        self.index = 0
        self.findings: Findings | None = None
        self.guide = Guide()
        self._left: dict[tuple[Lesson | None, int], _Left] = {}
        self._folds: dict[Section, bool] = {}
        self._own: Work | None = None
        self._problem = ""
        self.links: list[Link] = [
            (f"{number}. {lesson.title}", lesson.summary, partial(self.start, lesson.name))
            for number, lesson in enumerate(LESSONS, 1)
        ]
        self.links.append(("Sandbox", _SANDBOX, self.sandbox))
        menu = window.commands.menus["Lessons"]
        for place, (text, tip, act) in enumerate(self.links):
            if place == len(LESSONS):
                menu.addSeparator()
            menu.addAction("&" * (place < 9 or place == len(LESSONS)) + text, act).setToolTip(tip)
        self._tab = window.commands[ExhibitWorkspace.name]
        self._tab.setVisible(False)
        self._opening = Worker(self)
        self._opening.produced.connect(self._begin)
        self.guide.moved.connect(lambda by: self.go(self.index + by))
        self.guide.reset.connect(self.reset)
        self._document.opened.connect(self._opened)
        self._document.changed.connect(self._read)

    @property
    def busy(self) -> bool:
        return self._opening.busy or (self.lesson is not None and self._studying.busy)

    @property
    def presented(self) -> Presented:
        """What presentation mode keeps of the window."""
        if self.lesson is None:
            return Presented()
        slide = self.lesson.slides[self.index]
        return Presented((*slide.sections, "Exhibit"), slide.unused)

    def start(self, name: str) -> Host:
        """Begin a lesson, and return the window that it is in."""
        (lesson,) = [each for each in LESSONS if each.name == name]
        tutor = self._free()
        tutor._open(lesson, 0, lesson.slides[0].recipe)
        return tutor._window

    def sandbox(self) -> Host:
        tutor = self._free()
        tutor._open(None, 0, scenes.blank())
        return tutor._window

    def go(self, index: int) -> None:
        """Show another slide, or past either end another lesson's. Changes are kept."""
        lesson = self.lesson
        assert lesson is not None
        if not 0 <= index < len(lesson.slides):
            lesson = LESSONS[LESSONS.index(lesson) + (1 if index > 0 else -1)]
            index = 0 if index > 0 else len(lesson.slides) - 1
        left = self._left.get((lesson, index))
        self._open(lesson, index, left.recipe if left else lesson.slides[index].recipe, True)

    def reset(self) -> None:
        """Put the slide back as it began, in a way that can be undone."""
        assert self.lesson is not None
        recipe, document = self.lesson.slides[self.index].recipe, self._document
        document.edit("Reset the slide", recipe.replace(view=document.committed.view))
        document.look(**msgspec.structs.asdict(recipe.view))
        self._arrange()

    def may_leave(self) -> bool:
        """Whether the changes to slides that are not on show may go."""
        slides = [
            f"{index + 1}" + f" of “{lesson.title}”" * (lesson is not self.lesson)
            for (lesson, index), left in self._left.items()
            if left.modified and lesson is not None
        ]
        heading = f"Slide {', '.join(slides)} has changes that are not saved."
        text = "To keep them, cancel, go back to that slide and save it."
        return not slides or ask.choose(self._widget, heading, text, "&Discard") is not None

    @property
    def _touched(self) -> bool:
        document = self._document
        return bool(document.history.done or document.history.undone or document.path)

    @property
    def _vacant(self) -> bool:
        """Whether the window holds nothing, or only a lesson or sandbox that is as it opened."""
        if self._window.opener.worker.busy:
            return False
        ours = self._own is not None and not self._touched and not self._left
        return ours or not self._document.is_open

    def _free(self) -> "Tutor":
        if self._vacant:
            return self
        windows.append(window := type(self._window)())
        widget = window.tutor._widget
        widget.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        widget.destroyed.connect(lambda: windows.remove(window))
        widget.show()
        widget.raise_()
        widget.activateWindow()
        return window.tutor

    def _open(
        self, lesson: Lesson | None, index: int, recipe: Recipe, within: bool = False
    ) -> None:
        """`within` a lecture, the slide takes the place of the one on show, changed or not."""
        left = self._left.get((lesson, index))

        def job() -> Iterator[tuple[Lesson | None, int, Work, bool]]:
            assert recipe.source is not None
            for work in opening(recipe.source, recipe, left.path if left else None):
                yield lesson, index, work, within

        self._opening.submit(job)

    def _begin(self, arrived: tuple[Lesson | None, int, Work, bool]) -> None:
        (lesson, index, work, within), document = arrived, self._document
        if not within and not self._vacant:  # Work has come into the window meanwhile.
            self._free()._open(lesson, index, work.recipe)
            return
        if self._touched:
            recipe, history = document.complete_recipe, document.history
            self._left[self.lesson, self.index] = _Left(
                recipe, document.path, history, document.modified
            )
        left = self._left.pop((lesson, index), None)
        self.lesson, self.index, self._own, self.findings = lesson, index, work, None
        document.begin(work, modified=left is not None and left.modified)
        if left is not None:
            document.history = left.history
        if lesson is None:
            self._leave()
            self._window.shared.toolbox.choose("event")
            self._unfold(("Sandbox", "Transform", "Inversion"))
        else:
            self._arrange()
        document.changed.emit()

    def _opened(self) -> None:
        """Data that the user opens ends the lesson."""
        if self._own is None or self._document.cache is not self._own.cache:
            if self._own is not None:
                self._window.shared.toolbox.choose("brush")
            self.lesson = self._own = None
            self._opening.stop()
            self._leave()

    def _leave(self) -> None:
        self._left.clear()
        self.guide.hide()
        self._tab.setVisible(False)
        for section, opened in self._folds.items():
            section.head.setChecked(opened)
        self._folds.clear()
        if self._document.view.workspace == ExhibitWorkspace.name:
            self._document.look(workspace="Filter")
        self.turned.emit()

    def _arrange(self) -> None:
        """Set the slide's tool and side bar, and work out its findings."""
        assert self.lesson is not None
        slide, window = self.lesson.slides[self.index], self._window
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
        assert self.lesson is not None
        slide, knobs = self.lesson.slides[self.index], self._exhibit.knobs

        def job() -> Iterator[Findings]:
            raster.warm()
            yield slide.findings(knobs)

        self.findings, self._problem = None, ""
        self._studying.submit(job)
        self._read()

    def _take(self, findings: Findings) -> None:
        self.findings = findings
        if self._exhibit.knobs is not None:
            self._exhibit.show_charts(findings.charts)
        self._read()

    def _fail(self, error: TaupaintError) -> None:
        self._problem = f"The numbers could not be worked out. {error}"
        self._read()

    def _read(self) -> None:
        if self.lesson is None or self._document.previewing:
            return
        slide, recipe = self.lesson.slides[self.index], self._document.committed
        changed = slide.knobs is None and recipe != slide.recipe.replace(view=recipe.view)
        self.guide.read(self.lesson, self.index, self.findings, self._problem or _CHANGED * changed)
