"""The jobs that take one action: each has the engine suggest a recipe, and shows it."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import QObject, Signal

from taupaint import Recipe, TaupaintError, autopick, progress, semblance, suggest_ground_roll
from taupaint.multiples import refine_demultiple, strength_of, with_strength
from taupaint.recipe import Pipeline, editing
from taupaint.velocity.spectra import is_corrected
from taupaint_app.document import reasons
from taupaint_app.document.document import Document
from taupaint_app.document.worker import Worker

_MULTIPLES, _GROUND_ROLL, _PICKS = "Remove multiples", "Remove ground roll", "Automatic picks"
_AGAIN = "Press the button again for the best."


class Jobs(QObject):
    """Ever better suggestions make one edit, which one undo takes back.

    `note` is what the last job had to say of its choices, or why it `failed`.
    """

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.note, self.failed = "", False
        self._label = ""
        self._reasons: dict[str, list[str]] = {}
        self._picked = False
        # The recipe as the job last left it; None until its first suggestion.
        self._made: Recipe | None = None
        self._waiting: Callable[[], None] | None = None
        self.worker = Worker(self)
        self.worker.produced.connect(self._adopt)
        self.worker.failed.connect(self._fail)
        document.opened.connect(self._forget)
        document.changed.connect(self._resume)

    @property
    def reasons(self) -> list[str]:
        """What the last job that has not been undone chose, and why."""
        labels = (change.label for change in reversed(self._document.history.done))
        return next((self._reasons[label] for label in labels if label in self._reasons), [])

    @property
    def edited_last(self) -> bool:
        """Whether the recipe is as a job left it."""
        return self._document.committed == self._made

    def remove_multiples(self) -> None:
        """With the user's picks if there are any. A line is analysed after the gather on show."""
        document, recipe = self._document, self._document.committed
        if not document.data.complete:
            self._waiting = self.remove_multiples
            self._say("Waiting for the rest of the file to be indexed.")
            return
        gather, line = Pipeline().alive(recipe, document.gather), document.data
        strength = strength_of(recipe)
        suggestions = partial(
            refine_demultiple,
            gather,
            recipe.picks or None,
            strength=0.5 if strength is None else strength,
            line=line if len(line) > 1 else None,
        )
        self._picked = bool(recipe.picks)
        self._start(_MULTIPLES, suggestions)

    def remove_ground_roll(self) -> None:
        gather = Pipeline().alive(self._document.committed, self._document.gather)

        def suggestions() -> Iterator[Recipe]:
            yield suggest_ground_roll(gather)

        self._start(_GROUND_ROLL, suggestions)

    def show_corrected(self, corrected: bool) -> None:
        """Draw the gathers after NMO. If there are no velocities, they are picked first."""
        document, recipe, gather = self._document, self._document.committed, self._document.gather

        def picks() -> Iterator[Recipe]:
            if is_corrected(gather):
                raise TaupaintError("This gather has had NMO already: its events are flat.")
            velocity = autopick(semblance(gather, settings=recipe.semblance))
            yield recipe.replace(picks=recipe.picks.with_function(gather.key or 0, velocity))

        if corrected and not recipe.picks and document.radon.velocity is None:
            self._start(_PICKS, picks)
        else:
            document.look(display=document.view.display.replace(corrected=corrected))

    def stop(self) -> None:
        self._waiting = None
        self.worker.stop()
        self._say("Stopped. This is an early suggestion." if self._made else "")

    def _start(self, label: str, suggestions: Callable[[], Iterator[Recipe]]) -> None:
        def job() -> Iterator[Recipe]:
            progress.report("Analysing")
            yield from suggestions()

        self._label, self._made = label, None
        self._say("")
        self.worker.submit(job)

    def _adopt(self, suggestion: Recipe) -> None:
        document, current = self._document, self._document.committed
        if self._label == _PICKS:
            document.edit(_PICKS, current.replace(picks=suggestion.picks))
            self.show_corrected(True)
            return
        first = self._made is None
        if self._made is not None:
            expected = self._made
            if (strength := strength_of(current)) not in (None, strength_of(expected)):
                assert strength is not None
                expected = with_strength(expected, strength)
            if strength is not None:
                suggestion = with_strength(suggestion, strength)
            if document.previewing or current != expected:
                self.worker.stop()
                self._say(f"You changed the recipe, so it stays an early one. {_AGAIN}")
                return
        self._made = recipe = editing.with_suggestion(current, suggestion)
        self._reasons[self._label] = (
            reasons.for_multiples(suggestion, self._picked)
            if self._label == _MULTIPLES
            else reasons.for_ground_roll(suggestion, document.gather)
        )
        self._say(_remarks(suggestion, self._label))
        if first:
            document.view = document.view.replace(workspace="Filter", whole=True)
        following = first or document.view.whole
        last = len(recipe.steps) - 1
        document.edit(self._label, recipe, step=last if following else None, amend=not first)

    def _fail(self, error: TaupaintError) -> None:
        self._say(str(error), failed=True)
        self._document.said.emit(str(error))
        self._document.changed.emit()

    def _say(self, note: str, failed: bool = False) -> None:
        self.note, self.failed = note, failed
        self.changed.emit()

    def _resume(self) -> None:
        if (waiting := self._waiting) is not None and self._document.data.complete:
            self._waiting = None
            waiting()

    def _forget(self) -> None:
        self._made = None
        self._reasons.clear()
        self.stop()


def _remarks(suggestion: Recipe, label: str) -> str:
    if label == _GROUND_ROLL and not suggestion.passes[-1].painted:
        return "No ground roll was found, so nothing is removed. If you see some, paint it."
    return " ".join(suggestion.picks.notes)
