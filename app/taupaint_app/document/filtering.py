"""Keeps a frame up to date with the document."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from taupaint import TaupaintError, progress
from taupaint_app.document import edits
from taupaint_app.document.document import Document
from taupaint_app.document.frames import Frame, Framer, Request
from taupaint_app.document.worker import Worker

# A picture that is replaced within this many milliseconds is not worth marking as stale.
_PATIENCE = 200


class Filtering(QObject):
    """`frame` is the newest picture of the step on show, and `problem` what kept it from coming.

    It computes only while `wanted`. `changed` is sent for a new frame, and when it goes `stale`.
    `warm` is run on the worker's thread before any frame, to compile what drawing needs.
    """

    changed = Signal()

    def __init__(self, document: Document, warm: Callable[[], None] = lambda: None) -> None:
        super().__init__(document)
        self.document = document
        self.frame: Frame | None = None
        self.problem: str | None = None
        self.stale = False
        self.worker = Worker(self)
        self.wanted = False
        self._warm = warm
        self._framer = Framer()
        self._request: Request | None = None
        self._late = QTimer(self, singleShot=True, interval=_PATIENCE)
        self._late.timeout.connect(self._go_stale)
        self.worker.produced.connect(self._take)
        self.worker.failed.connect(self._fail)
        document.opened.connect(self._forget)
        document.changed.connect(self._ask)

    @property
    def working(self) -> bool:
        """Whether the frame on show is still to be bettered."""
        return self.worker.busy and self.problem is None and not self.settled

    @property
    def settled(self) -> bool:
        """Whether `frame` is the last word on the document as it stands."""
        frame = self.frame
        return frame is not None and frame.final and frame.request == self._current()

    def want(self, wanted: bool) -> None:
        self.wanted = wanted
        self._ask()

    def stop(self) -> None:
        """Keep the iterate on show, in the recipe too, so that an export gives the same."""
        if not self.working:
            return
        frame = self.frame
        if frame and frame.radon and frame.request.costly == self._current().costly:
            stopped = edits.with_pass(self.document, stop_after=frame.radon.iterations)
            if stopped != self.document.recipe:
                self.document.edit("Stop the solver", stopped)
                return
        self.worker.stop()
        self._fail(TaupaintError("Stopped before there was a result for these settings."))

    def retry(self) -> None:
        self._request = None
        self._ask()

    def _current(self) -> Request:
        document, view = self.document, self.document.view
        shown = view.display, document.previewing, view.whole, document.data.kind
        return Request(document.recipe, document.gather, view.step, *shown)

    def _forget(self) -> None:
        self.worker.stop()
        self.frame = self.problem = self._request = None
        self._framer = Framer()
        self.changed.emit()

    def _ask(self) -> None:
        if not (self.wanted and self.document.is_open):
            return
        request, before = self._current(), self._request
        if request == before:
            return
        framer, warm, cache = self._framer, self._warm, self.document.cache
        here = self.document.view.gather
        near = [index for index in (here + 1, here - 1) if 0 <= index < len(cache.data)]

        def job() -> Iterator[Frame | None]:
            warm()
            yield from framer.frames(request)
            for index in () if request.draft else near:
                with suppress(TaupaintError):  # It will be reported if the user goes there.
                    ahead = replace(request, gather=cache.gather(index))
                    progress.report("Preparing")
                    yield from framer.prepare(ahead)

        # An inversion that is interrupted has to start again, so one still needed is left to run.
        other = before is None or before.costly != request.costly
        interrupt = not request.draft and other
        self._request, self.problem = request, None
        self.worker.submit(job, interrupt or self._ahead(before))
        if not self._late.isActive():
            self._late.start()

    def _ahead(self, request: Request | None) -> bool:
        """Whether `request` has been answered, so that the worker is only on other gathers."""
        return self.frame is not None and self.frame.final and self.frame.request == request

    def _take(self, frame: Frame) -> None:
        self.frame = frame
        if frame.done is not None:
            self.stale = False
            self._late.stop()
            if frame.request != self._request:
                self._late.start()
        self.changed.emit()

    def _fail(self, error: TaupaintError) -> None:
        self.problem = str(error)
        self._go_stale()

    def _go_stale(self) -> None:
        self._late.stop()
        self.stale = True
        self.changed.emit()
