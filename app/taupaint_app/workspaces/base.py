"""What every workspace is: a side bar and some plots, kept up to date while they are on show."""

import time
from collections.abc import Callable
from typing import ClassVar, NamedTuple, TypeVar

from PySide6.QtCore import QByteArray, QObject, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSplitter, QWidget

from taupaint_app.commands import Commands
from taupaint_app.controls.banner import Banner, Caution
from taupaint_app.controls.section import Sidebar
from taupaint_app.controls.widgets import column
from taupaint_app.dialogs import pictures
from taupaint_app.document import edits, preferences
from taupaint_app.document.document import Document
from taupaint_app.document.filtering import Filtering
from taupaint_app.document.jobs import Jobs
from taupaint_app.document.worker import Worker
from taupaint_app.tools.canvas import Masks
from taupaint_app.tools.toolbox import Toolbox
from taupaint_app.views import raster
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer
from taupaint_app.views.span import Span
from taupaint_app.views.splitting import abreast
from taupaint_app.workspaces.filling import Stage

AnyPlot = TypeVar("AnyPlot", bound=Plot)

_ONE_TRACE = (
    "This file holds one trace. A section needs the files of all its stations: open them "
    "together, or their folder."
)


class Presented(NamedTuple):
    """In presentation mode: the side bar's sections that stay, and the plots that go, by title."""

    sections: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()


class SharedState(QObject):
    """What the workspaces of one window share. `readout` goes to the status bar.

    A worker that is `enlisted` has its progress shown, and is closed with the window.
    """

    readout = Signal(str)
    enlisted = Signal(object)

    commands: Commands

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document(self)
        self.filtering = Filtering(self.document, raster.warm)
        self.jobs = Jobs(self.document)
        self.toolbox = Toolbox(self)
        self.times = Span(self)
        self.document.opened.connect(self._restore_times)
        self.times.changed.connect(self._note_times)

    def _restore_times(self) -> None:
        document = self.document
        zoomed, times = document.view.times, document.gather.times
        self.times.cover(float(times[0]), float(times[-1]))
        self.times.show(zoomed)

    def _note_times(self) -> None:
        # Nothing is computed from it, so nobody needs telling.
        self.document.view = self.document.view.replace(times=self.times.zoomed)


class Workspace(QWidget):
    """A subclass calls `assemble`, and draws in `refresh`. `tools` are those it uses."""

    name: ClassVar[str]
    tip: ClassVar[str]
    tools: ClassVar[tuple[str, ...]] = ()

    def __init__(self, shared: SharedState) -> None:
        super().__init__()
        self.shared, self.document, self.filtering = shared, shared.document, shared.filtering
        self.active = False
        self.masks: Masks = edits
        self.problem: str | None = None
        self.banner = Banner(self.document.undo, self.retry)
        self.caution = Caution()
        self.sidebar = Sidebar()
        self.stage = Stage(QWidget())
        self._presented: Presented | None = None
        self.workers: list[Worker] = []
        self._plots: list[Plot] = []
        self._next_readout = 0.0
        self.document.changed.connect(self.edited)
        self.document.opened.connect(self._reopen)
        self.filtering.changed.connect(self.catch_up)

    @property
    def plots(self) -> list[Plot]:
        """Those on show."""
        return [plot for plot in self._plots if plot.isVisibleTo(self)]

    @property
    def needs_frame(self) -> bool:
        """Whether the step on show should be computed."""
        return True

    @property
    def idle(self) -> bool:
        """Whether the plots show all that they are going to."""
        workers = self.document.reader, self.shared.jobs.worker, *self.workers
        busy = any(worker.busy for worker in workers)
        return not busy and not (self.needs_frame and self.filtering.working)

    def add_plot(self, plot: AnyPlot) -> AnyPlot:
        """Have a plot read out, fitted and printed with the others."""

        def read_out(at: Pointer | None) -> None:
            # Each new text lays the status bar out again, which a brush would feel.
            if self.document.previewing and time.monotonic() < self._next_readout:
                return
            self._next_readout = time.monotonic() + 0.2
            self.shared.readout.emit(plot.readout(at) if at else "")

        plot.hovered.connect(read_out)
        plot.addAction(action := QAction("Enlarge the plot", plot))
        action.triggered.connect(lambda: self.toggle_fill(plot))
        pictures.offer(plot, self.document)
        self._plots.append(plot)
        return plot

    def add_worker(
        self,
        take: Callable[..., None],
        stop: Callable[[], None] | None = None,
        fail: Callable[[object], None] | None = None,
    ) -> Worker:
        """A worker whose products go to `take`, and refusals to `fail` or else the banner."""
        worker, fail = Worker(self), fail or self.fail
        worker.produced.connect(take)
        worker.failed.connect(fail)

        def stopped() -> None:
            worker.stop()
            fail("Stopped.")

        self.workers.append(worker)
        self.shared.enlisted.emit((worker, stop or stopped))
        return worker

    def side_by_side(self, *plots: QWidget, shares: tuple[int, ...] = ()) -> QSplitter:
        """Plots on one time axis, in a splitter that remembers how it was left."""
        splitter, name = abreast(*plots, shares=shares), f"layout/{self.name}/{len(plots)}"
        for place, plot in enumerate(plots):
            if isinstance(plot, Plot):
                plot.number_y(place == 0)
        if (state := preferences.recall(name, QByteArray)) is not None:
            splitter.restoreState(state)
        splitter.splitterMoved.connect(lambda: preferences.remember(name, splitter.saveState()))
        return splitter

    def assemble(self, sidebar: Sidebar, stage: QWidget) -> None:
        self.sidebar, self.stage = sidebar, Stage(stage)
        right = QWidget()
        self.strips = column(right, self.banner, self.stage, self.caution, growing=self.stage)
        outer = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False, handleWidth=1)
        outer.setProperty("role", "outer")
        outer.addWidget(sidebar)
        outer.addWidget(right)
        outer.setStretchFactor(1, 1)
        outer.setSizes([sidebar.minimumWidth(), 10_000])
        column(self, outer)

    def fill(self, plot: Plot | None) -> None:
        """Let one plot fill the window, or with None show them all again."""
        self.stage.fill(plot)
        self._show_sidebar()
        self.shared.commands["fill"].setChecked(plot is not None)

    def toggle_fill(self, plot: Plot | None = None) -> None:
        """Enlarge `plot`, or else that under the mouse or with the focus; or show all again."""
        likely = max(
            self.plots, key=lambda each: (each.underMouse(), each.hasFocus()), default=None
        )
        self.fill((plot or likely) if self.stage.filling is None else None)

    def present(self, presented: Presented | None) -> None:
        """Show only what a lecture needs, or with None everything."""
        before, self._presented = self._presented, presented
        self.sidebar.keep(presented.sections if presented else None)
        unused = presented.unused if presented else ()
        for plot in self._plots:
            if plot.accessibleName() in (*unused, *(before.unused if before else ())):
                plot.setHidden(plot.accessibleName() in unused)
        self._show_sidebar()
        self.catch_up()

    def _show_sidebar(self) -> None:
        wanted = any(section.wanted for section in self.sidebar.sections)
        self.sidebar.setHidden(self.stage.filling is not None or not wanted)

    def activate(self, active: bool) -> None:
        self.active = active
        if self.stage.filling is not None:
            self.fill(None)
        self.abandon()
        self.catch_up()

    def fit(self) -> None:
        for plot in self._plots:
            plot.fit()

    def abandon(self) -> None:
        for plot in self._plots:
            plot.abandon()

    def edited(self) -> None:
        self.catch_up()

    def catch_up(self) -> None:
        if not (self.active and self.document.is_open):
            return
        self.filtering.want(self.needs_frame)
        self.refresh()
        if self.stage.filling is not None and self.stage.filling.isHidden():
            self.fill(None)
        if not self.document.previewing:
            self.sidebar.refresh()
            if (warnings := self.warnings()) is not None:
                self.caution.say(warnings)
        problem = self.problem or (self.filtering.problem if self.needs_frame else None)
        problem, remedy = self._with_remedy(problem) if problem else (None, None)
        self.banner.say(problem, bool(self.document.history.done), remedy)

    def _with_remedy(self, problem: str) -> tuple[str, QAction | None]:
        """Where the fault is in what was opened, or in how it was read: the command for that."""
        document, offsets = self.document, self.document.gather.offsets
        if document.cache.source.paths and len(document.data) == 1 == len(offsets):
            return _ONE_TRACE, self.shared.commands["open_folder"]
        if document.cache.source.paths and len(offsets) > 1 and offsets.min() == offsets.max():
            return problem, self.shared.commands["details"]
        return problem, None

    def refresh(self) -> None:
        """Ask for what the document now needs, and draw what has come."""
        raise NotImplementedError

    def warnings(self) -> tuple[str, ...] | None:
        """What is doubtful in the result on show; None while that is not yet known."""
        frame = self.filtering.frame if self.needs_frame and not self.filtering.problem else None
        return () if frame is None else frame.warnings if frame.final else None

    def unavailable(self) -> dict[str, str]:
        """Commands that it rules on by itself, each with why it cannot be used, or else ""."""
        return {}

    def forget(self) -> None:
        """Drop what has been computed: other data is open, or the user wants another try."""

    def fail(self, error: object) -> None:
        self.problem = str(error)
        self.catch_up()

    def retry(self) -> None:
        self.problem = None
        self.forget()
        self.filtering.retry()
        self.catch_up()

    def _reopen(self) -> None:
        self.problem = None
        self.abandon()
        for worker in self.workers:
            worker.stop()
        for plot in self._plots:
            plot.xs.show(None)
        self.forget()
