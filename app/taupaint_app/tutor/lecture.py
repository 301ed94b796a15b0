"""Goes from slide to slide, in a window that holds none of the user's work, losing no change."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Protocol, cast

import msgspec
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from taupaint import Recipe
from taupaint_app.dialogs import ask
from taupaint_app.dialogs.opening import Opener
from taupaint_app.document import scenes
from taupaint_app.document.history import History
from taupaint_app.document.loading import Work, opening
from taupaint_app.document.worker import Worker
from taupaint_app.lessons import LESSONS, lesson_named
from taupaint_app.lessons.base import Findings, Lesson
from taupaint_app.tutor.presenter import Parts, Presenter
from taupaint_app.welcome import Link
from taupaint_app.workspaces.base import Presented

_SANDBOX = "Draw your own events on an empty gather, and have your filter scored."


class Host(Parts, Protocol):
    """What a tutor needs of its window, which is also a widget and is made with no arguments."""

    opener: Opener
    tutor: "Tutor"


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
        self._presenter = Presenter(window, self)
        self._presenter.turned.connect(self.turned)
        self.guide = self._presenter.guide
        self._left: dict[tuple[Lesson | None, int], _Left] = {}
        self._own: Work | None = None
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
        self._opening = Worker(self)
        self._opening.produced.connect(self._begin)
        self._opening.failed.connect(self._document.refused)
        self.guide.moved.connect(lambda by: self.go(self.index + by))
        self.guide.reset.connect(self.reset)
        self._document.opened.connect(self._opened)

    @property
    def busy(self) -> bool:
        return self._opening.busy or self._presenter.busy

    @property
    def findings(self) -> Findings | None:
        return self._presenter.findings

    @property
    def presented(self) -> Presented:
        """What presentation mode keeps of the window."""
        if self.lesson is None:
            return Presented()
        slide = self.lesson.slides[self.index]
        return Presented((*slide.sections, "Exhibit"), slide.unused)

    def start(self, name: str) -> Host:
        """Begin a lesson, and return the window that it is in."""
        lesson, tutor = lesson_named(name), self._free()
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
        self._presenter.show_slide(self.lesson, self.index)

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
        self.lesson, self.index, self._own = lesson, index, work
        if left is None:
            document.begin(work)
        else:
            document.begin(work, left.modified, left.history)
        if lesson is None:
            self._left.clear()
            self._presenter.show_sandbox()
        else:
            self._presenter.show_slide(lesson, index)
        document.changed.emit()

    def _opened(self) -> None:
        """Data that the user opens ends the lesson."""
        if self._own is None or self._document.cache is not self._own.cache:
            if self._own is not None:
                self._window.shared.toolbox.choose("brush")
            self.lesson = self._own = None
            self._opening.stop()
            self._left.clear()
            self._presenter.clear()
