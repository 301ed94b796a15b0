"""A background thread on which a newer request replaces an older one."""

import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from taupaint import progress
from taupaint.errors import Stopped, TaupaintError

Job = Callable[[], Iterator[Any]]

# An idle thread stays this many seconds, as starting one at each move of the mouse would show.
_LINGER = 0.1
_NO_MEMORY = "There is not enough memory. Use fewer values or a narrower band."


@dataclass(eq=False)
class _Request:
    """It has no reference to its job, whose closure holds gathers that must go when it has run."""

    number: int
    monitor: progress.Monitor = field(default_factory=progress.Monitor)
    stage: tuple[str, int, int] = ("", 0, 0)
    started: float = field(default_factory=time.monotonic)


class Worker(QObject):
    """Runs jobs, which are generators, on a Python thread (Qt's have too little stack on macOS).

    What a job yields reaches `produced` on the GUI thread; if that thread is behind, only the
    newest does. A job yields None to let a newer one in without having anything to show. `failed`
    carries a `TaupaintError`. Any other exception is a bug, and is raised on the GUI thread.
    """

    produced = Signal(object)
    failed = Signal(object)
    busy_changed = Signal()
    _wake = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.busy = False
        self._lock = threading.Condition()
        self._thread: threading.Thread | None = None
        self._latest = _Request(0)
        self._waiting: Job | None = None
        self._running: _Request | None = None
        self._oldest_wanted = 0
        self._product: tuple[int, Any] | None = None
        self._ending: tuple[int, Exception | None] | None = None
        self._wake.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def stage(self) -> tuple[str, int, int]:
        """What the running job last reported: its name for the stage, how far, and of how much."""
        return (self._running or self._latest).stage

    @property
    def elapsed(self) -> float:
        """Seconds since the newest request."""
        return time.monotonic() - self._latest.started

    def submit(self, job: Job, interrupt: bool = True) -> None:
        """Run `job` next. Without `interrupt`, the running job gets as far as its next yield."""
        with self._lock:
            self._latest, self._waiting = _Request(self._latest.number + 1), job
            if interrupt:
                self._oldest_wanted = self._latest.number
                if self._running is not None:
                    self._running.monitor.stop()
            if self._thread is None:
                self._thread = threading.Thread(target=self._serve, name="taupaint", daemon=True)
                self._thread.start()
            self._lock.notify()
        self._set_busy(True)

    def stop(self) -> None:
        """Give up the running job. Nothing more of it is delivered."""
        if self.busy:
            self.submit(lambda: iter(()))

    def close(self, patience: float | None = 3.0) -> None:
        """Stop, and wait for the thread; compiling a kernel cannot be interrupted."""
        self.stop()
        if (thread := self._thread) is not None:
            thread.join(patience)

    def _serve(self) -> None:
        while True:
            with self._lock:
                self._running = job = None
                self._lock.wait_for(lambda: self._waiting, _LINGER)
                job, self._waiting = self._waiting, None
                if job is None:
                    self._thread = None
                    return
                request = self._running = self._latest
            self._run(request, job)
            self._notify()

    def _run(self, request: _Request, job: Job) -> None:
        """An error kept in a variable would make a cycle with its traceback, full of arrays."""
        request.monitor.listener = lambda *stage: setattr(request, "stage", stage)

        def products() -> Generator[Any, None, None]:
            yield from job()

        try:
            with suppress(Stopped), progress.watched(request.monitor), closing(products()) as made:
                for product in made:
                    if product is not None:
                        with self._lock:
                            self._product = request.number, product
                        self._notify()
                    if self._waiting is not None:
                        break
        except MemoryError:
            self._end(request, TaupaintError(_NO_MEMORY))
        except Exception as error:
            self._end(request, error)
        else:
            self._end(request, None)

    def _end(self, request: _Request, error: Exception | None) -> None:
        with self._lock:
            self._ending = request.number, error

    def _notify(self) -> None:
        with suppress(RuntimeError):  # The window has gone.
            self._wake.emit()

    def _deliver(self) -> None:
        with self._lock:
            product, ending = self._product, self._ending
            self._product = self._ending = None
        if product is not None and product[0] >= self._oldest_wanted:
            self.produced.emit(product[1])
        if ending is not None and ending[0] == self._latest.number:
            self._set_busy(False)
            if isinstance(error := ending[1], TaupaintError):
                self.failed.emit(error)
            elif error is not None:
                self.failed.emit(TaupaintError(f"An unexpected error ended this work: {error!r}"))
                raise error

    def _set_busy(self, busy: bool) -> None:
        if busy != self.busy:
            self.busy = busy
            self.busy_changed.emit()
