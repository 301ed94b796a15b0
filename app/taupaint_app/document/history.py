"""Undo, as a list of earlier values."""

import time
from dataclasses import dataclass, replace

from taupaint import Recipe

# Steps of one control this close together, in seconds, are one gesture.
_GESTURE = 0.8


@dataclass(frozen=True)
class Change:
    """`gather` and `step` say where it was made, so that undoing it can be seen."""

    label: str
    before: Recipe
    after: Recipe
    gather: int
    step: int
    step_after: int


class History:
    def __init__(self) -> None:
        self.done: list[Change] = []
        self.undone: list[Change] = []
        self._merging_until = 0.0

    def record(self, change: Change, merge: bool = False, amend: bool = False) -> None:
        """See `Document.edit`. Changes that join and cancel out leave nothing to undo."""
        now = time.monotonic()
        joins = amend or (merge and now < self._merging_until)
        if joins and self.done and self.done[-1].label == change.label:
            last = self.done.pop()
            change = replace(change, before=last.before, step=last.step)
        changed = change.before != change.after
        if changed:
            self.done.append(change)
        self.undone.clear()
        self._merging_until = now + _GESTURE if merge and changed else 0.0

    def undo(self) -> Change:
        self._merging_until = 0.0
        self.undone.append(self.done.pop())
        return self.undone[-1]

    def redo(self) -> Change:
        self.done.append(self.undone.pop())
        return self.done[-1]
