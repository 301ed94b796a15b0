"""The open data, its recipe and where the user is looking."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from taupaint import Gather, Pass, Recipe, Step, TaupaintError, io
from taupaint.memory import cached
from taupaint.recipe import View
from taupaint_app.document.history import Change, History
from taupaint_app.document.loading import GatherCache, Work
from taupaint_app.document.worker import Worker


class Document(QObject):
    """Every edit is a new `recipe`, and can be undone; `view` changes freely.

    A gesture shows its progress with `preview`, and ends with `commit` or `abandon`. The data
    follows `recipe.source`, so a changed scene or reading option is an edit like any other. Until
    `is_open`, there is no `cache` or `gather`.
    """

    opened = Signal()
    changed = Signal()
    said = Signal(str)
    refused = Signal(object)

    cache: GatherCache
    gather: Gather

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.is_open = False
        self.recipe = self.committed = Recipe(())
        self.view = View()
        self.path: Path | None = None
        self.history = History()
        self.previewing = False
        self._saved: Recipe | None = self.recipe
        self._shown = 0
        self._asked: object = None
        self.reader = Worker(self)
        self.reader.produced.connect(self._arrive)
        self.reader.failed.connect(self._stay)

    @property
    def data(self) -> io.Dataset:
        return self.cache.data

    @property
    def key(self) -> float:
        """The number in its file of the gather on show."""
        return self.gather.key or 0

    @property
    def step(self) -> Step:
        """The step that is being looked at."""
        return self.recipe.steps[self.view.step]

    @property
    def pass_index(self) -> int | None:
        """The place of `radon` among the steps; None if the recipe has no pass."""
        return _pass_index(self.committed, self.view.step)

    @property
    def radon(self) -> Pass:
        """The pass that tools and controls work on. See `radon_pass`."""
        return self.pass_in(self.recipe)

    def pass_in(self, recipe: Recipe) -> Pass:
        return radon_pass(recipe, self.view.step, self.gather, self.data.kind)

    @property
    def modified(self) -> bool:
        return self.committed != self._saved

    @property
    def complete_recipe(self) -> Recipe:
        """The recipe with the view, as it is saved."""
        return self.committed.replace(view=self.view)

    def begin(self, work: Work, modified: bool = False, history: History | None = None) -> None:
        """Drop what is open, and start on `work`, or go on with it from its `history`."""
        self.reader.stop()
        self.cache, self.gather, self.path = work.cache, work.gather, work.path
        self.view, self._shown = work.recipe.view, work.recipe.view.gather
        self.recipe = self.committed = work.recipe.replace(view=View())
        self._saved = None if modified else self.recipe
        self._asked = work.cache.source, self._shown
        self.history, self.previewing, self.is_open = history or History(), False, True
        self._keep_step()
        self.opened.emit()
        self.changed.emit()

    def complete(self, cache: GatherCache) -> None:
        """Exchange the start of a large file for all of it."""
        if cache.source == self.cache.source:
            self.cache, self._asked = cache, None
            self._update()

    def save(self, path: Path) -> None:
        self.complete_recipe.save(path)
        self.path, self._saved = path, self.committed
        self.changed.emit()

    def edit(
        self,
        label: str,
        recipe: Recipe,
        merge: bool = False,
        step: int | None = None,
        amend: bool = False,
    ) -> None:
        """One change to undo. `step` is the one to show afterwards, if that is another.

        It joins the last change of the same label: with `merge` if it follows that quickly, and
        with `amend` however long ago that was.
        """
        before = self.view.step
        self.view = self.view.replace(step=before if step is None else step)
        if recipe != self.committed:
            change = Change(label, self.committed, recipe, self._shown, before, self.view.step)
            self.history.record(change, merge, amend)
        self.recipe = self.committed = recipe
        self.previewing = False
        self._update()

    def preview(self, recipe: Recipe) -> None:
        self.recipe, self.previewing = recipe, True
        self._update()

    def commit(self, label: str) -> None:
        self.edit(label, self.recipe)

    def abandon(self) -> None:
        if self.previewing:
            self.edit("", self.committed)

    def undo(self) -> None:
        if self.previewing:
            self.abandon()
        elif self.history.done:
            change = self.history.undo()
            self._return_to(change, change.before, change.step)

    def redo(self) -> None:
        if self.history.undone and not self.previewing:
            change = self.history.redo()
            self._return_to(change, change.after, change.step_after)

    def look(self, **changes: Any) -> None:
        """Change fields of the view."""
        if (view := self.view.replace(**changes)) != self.view:
            if (view.gather, view.step) != (self.view.gather, self.view.step):
                self.recipe, self.previewing = self.committed, False
            self.view = view
            self._update()

    def go_to(self, index: int) -> None:
        self.look(gather=min(max(index, 0), len(self.data) - 1))

    def _return_to(self, change: Change, recipe: Recipe, step: int) -> None:
        self.recipe = self.committed = recipe
        if _local(change):
            self.view = self.view.replace(gather=change.gather)
        self.view = self.view.replace(step=step)
        self._update()

    def _keep_step(self) -> None:
        if not 0 <= self.view.step < len(self.recipe.steps):
            self.view = self.view.replace(step=max(len(self.recipe.steps) - 1, 0))

    def _update(self) -> None:
        self._keep_step()
        if self.is_open and (self.recipe.source, self.view.gather) != self._asked:
            self._fetch()
        self.changed.emit()

    def _fetch(self) -> None:
        cache, source, wanted = self.cache, self.recipe.source, self.view.gather
        self._asked = source, wanted

        def job() -> Iterator[tuple[GatherCache, int, Gather]]:
            found = cache if source in (None, cache.source) else GatherCache(source, source.open())
            index = min(wanted, len(found.data) - 1)
            yield found, index, found.gather(index)

        self.reader.submit(job, interrupt=not self.previewing)

    def _arrive(self, found: tuple[GatherCache, int, Gather]) -> None:
        self.cache, self._shown, self.gather = found
        if self.view.gather >= len(self.data):
            self.view = self.view.replace(gather=self._shown)
        self.changed.emit()

    def _stay(self, error: TaupaintError) -> None:
        self.view = self.view.replace(gather=self._shown)
        self._asked = self.recipe.source, self._shown
        self.changed.emit()
        self.refused.emit(error)


def radon_pass(recipe: Recipe, index: int, gather: Gather, kind: str) -> Pass:
    """Step `index` if it is a pass, or else the recipe's last, or else one that suits the data."""
    place = _pass_index(recipe, index)
    step = _suggested(gather, kind) if place is None else recipe.steps[place]
    assert isinstance(step, Pass)
    return step


def _pass_index(recipe: Recipe, index: int) -> int | None:
    places = [place for place, step in enumerate(recipe.steps) if isinstance(step, Pass)]
    return index if index in places else max(places, default=None)


_suggested = cached(1)(Pass.suggest)


def _local(change: Change) -> bool:
    """Whether a change belongs to one gather, so that it cannot be seen on the others."""
    before, after = (
        (
            recipe.picks,
            recipe.curves,
            recipe.killed,
            [s.by_gather for s in recipe.steps if s.by_gather],
        )
        for recipe in (change.before, change.after)
    )
    return before != after
