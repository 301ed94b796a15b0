"""What every page of the QC workspace is."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from PySide6.QtWidgets import QSplitter, QWidget

from taupaint_app.views.plot import Plot
from taupaint_app.views.splitting import share_out
from taupaint_app.workspaces.base import SharedState
from taupaint_app.workspaces.qc.subject import Subject


@dataclass(frozen=True)
class Measure:
    """`compute(*arguments)` runs on the worker, and again only when its arguments change.

    `draw` hears the value, and may return a finding in words. If the measure is refused, the
    reason is written over `plots`.
    """

    plots: tuple[Plot, ...]
    compute: Callable[..., Any]
    arguments: tuple[Hashable, ...]
    draw: Callable[[Any], str | None] = field(compare=False)

    @property
    def slot(self) -> Hashable:
        """What a page's measure is known by, whatever its arguments."""
        return self.plots, self.compute


class Page(QSplitter):
    """Answers one `question`. `guide` says how to read it.

    A subclass places its plots, and names what they need in `measures`. A page that is `sided`
    judges one side of a split spread at a time.
    """

    name: ClassVar[str]
    question: ClassVar[str]
    guide: ClassVar[str]
    sided: ClassVar[bool] = True

    def __init__(self, shared: SharedState) -> None:
        super().__init__()
        self.shared, self.document = shared, shared.document

    @property
    def plots(self) -> list[Plot]:
        """From the top left."""
        return _plots_in(self)

    def place(self, *parts: QWidget, shares: tuple[int, ...]) -> None:
        share_out(self, parts, shares)

    def follow(self, subject: Subject) -> None:
        """Draw what needs no computing. The solver may still be at work."""

    def forget(self) -> None:
        """Let go of the last subject, and of what was measured on it."""
        for plot in self.plots:
            plot.forget()

    def measures(self, subject: Subject) -> list[Measure]:
        """What to compute of a finished pass, the quickest first."""
        raise NotImplementedError


def _plots_in(part: QWidget | None) -> list[Plot]:
    if isinstance(part, QSplitter):
        return [plot for place in range(part.count()) for plot in _plots_in(part.widget(place))]
    return [part] if isinstance(part, Plot) else []
