"""The gathers of the Dispersion workspace: the shot, and the traces that follow the brush."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from taupaint import Gather, Step
from taupaint.wording import counted
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.image import Wash, rasterise
from taupaint_app.views.notice import Notice
from taupaint_app.views.span import Span
from taupaint_app.workspaces.base import Workspace
from taupaint_app.workspaces.dispersion.imaging import Imaged, Painted, Painter, PaintRequest


class ShotView(GatherView):
    def show_shot(self, made: Imaged) -> None:
        """Traces that take no part in the image are shaded."""
        request, shot = made.request, made.shot
        numbers = np.arange(1, len(shot.offsets) + 1)
        first, last = request.imaging.channels or (1, len(numbers))
        unused = ((numbers < first) | (numbers > last) | ~shot.live).astype(np.float32)
        factors = np.repeat(unused[:, None], shot.samples.shape[1], axis=1)
        washes = (Wash(factors, "#3a6ea5"),) if unused.any() else ()
        self.show_gather(made.picture, shot.unit, request.display, washes)
        steps = _at_work(request.recipe.steps, shot)
        remarks = {
            f"{len(made.blows)} blows": len(made.blows) > 1,
            f"after {counted(steps, 'step')}": steps,
            "balanced": True,
        }
        self.heading.put(remark=", ".join(text for text, holds in remarks.items() if holds))


class PaintedTraces(QSplitter):
    """Filtered above Removed. They are of one record, even if the image is of `stacked` blows."""

    def __init__(self, workspace: Workspace, offsets: Span) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._workspace, self.stacked = workspace, False
        self.filtered, self.removed = self._plots = [
            workspace.add_plot(GatherView(title, offsets, workspace.shared.times))
            for title in ("Filtered", "Removed")
        ]
        for plot in self._plots:
            self.addWidget(plot)
        self.notices = [Notice(plot) for plot in self._plots]
        self._worker = workspace.add_worker(self._take)
        self._worker.failed.connect(self._fail)
        self.forget()

    def forget(self) -> None:
        self.painted: Painted | None = None
        self._painter = Painter()
        self._asked: PaintRequest | None = None

    def ask(self, request: PaintRequest) -> None:
        before, painter = self._asked, self._painter
        if request != before:
            self._asked, self._workspace.problem = request, None
            # Modes that are half fitted would be lost, so work on the same ones is left to run.
            other = before is None or before.costly != request.costly
            self._worker.submit(lambda: painter.frames(request), other)
            for plot in self._plots if other else ():
                plot.mark_stale(True)
            self._say("Computing…")

    def _say(self, empty: str) -> None:
        """Words for the plots that have no picture."""
        for plot, notice in zip(self._plots, self.notices, strict=True):
            notice.say(empty * (plot.image.picture is None))

    def _fail(self) -> None:
        self._say("No result.")

    def _take(self, painted: Painted) -> None:
        self.painted, request = painted, painted.request
        stale = self._asked is None or self._asked.costly != request.costly
        for plot, picture in zip(self._plots, (painted.filtered, painted.removed), strict=True):
            plot.show_gather(picture, request.gather.unit, request.display, leads=False)
            plot.mark_stale(stale)
        self._say("")
        rasterise([plot.image for plot in self._plots])
        if not request.draft:
            after = self._workspace.document.committed.steps[len(request.recipe.steps) + 1 :]
            later = _at_work(after, request.gather)
            remarks = {
                "switched off": not request.step.enabled,
                f"before {counted(later, 'more step')}": later,
                "this blow": self.stacked,
            }
            self.filtered.heading.put(remark=next((w for w, holds in remarks.items() if holds), ""))
            blank = request.step.idle(request.gather)
            self.removed.heading.put(remark="paint on the image" * blank)
            self._workspace.catch_up()


def _at_work(steps: tuple[Step, ...], gather: Gather) -> int:
    return sum(step.enabled and not step.idle(gather) for step in steps)
