"""Progress, time remaining and Stop."""

import time
from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from taupaint_app.controls.widgets import button, plain_label
from taupaint_app.document.worker import Worker

Stop = Callable[[], None]

# Work that ends sooner than this, in seconds, is not worth a flicker.
_NOTICEABLE = 0.25


class Activity(QWidget):
    """Shows the first of its workers that has been busy for a noticeable time."""

    def __init__(self) -> None:
        super().__init__()
        self._watched: list[tuple[Worker, Stop, Callable[[], bool]]] = []
        self._since: tuple[object, float, int] = (None, 0.0, 0)
        self.label = plain_label()
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedWidth(110)
        self.button = button("Stop", "Stops this work. A solver keeps what it has.", self.stop)
        self.button.setStyleSheet("padding: 0 9px")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 0, 0, 0)
        for widget in (self.label, self._bar, self.button):
            layout.addWidget(widget)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._refresh)
        self.hide()

    def watch(
        self, worker: Worker, stop: Stop | None = None, counts: Callable[[], bool] = lambda: True
    ) -> None:
        """`stop` replaces the worker's own; while `counts` is false its work is not shown."""
        self._watched.append((worker, stop or worker.stop, counts))
        worker.busy_changed.connect(self._wake)

    def stop(self) -> None:
        for worker, stop, counts in self._watched:
            if worker.busy and counts():
                stop()
                return

    def _wake(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _refresh(self) -> None:
        busy = [worker for worker, _, counts in self._watched if worker.busy and counts()]
        if not any(worker.busy for worker, _, _ in self._watched):
            self._timer.stop()
        if not busy or (self.isHidden() and busy[0].elapsed < _NOTICEABLE):
            self._since = (None, 0.0, 0)
            self.hide()
            return
        stage, done, total = busy[0].stage
        self._bar.setRange(0, 1000 if total else 0)
        self._bar.setValue(round(1000 * done / (total or 1)))
        count = f" {done:,}/{total:,}" if 0 < total < 1e6 else ""
        self.label.setText(f"{stage or 'Working'}{count}{self._left(busy[0], stage, done, total)}")
        self.show()

    def _left(self, worker: Worker, stage: str, done: int, total: int) -> str:
        now, (what, began, first) = time.monotonic(), self._since
        if what != (worker, stage, total) or done < first:
            self._since = (worker, stage, total), now, done
        elif now - began > 1 and done > first:
            left = (now - began) * (total - done) / (done - first)
            return f", {left / 60:.0f} min left" if left > 90 else f", {left:.0f} s left"
        return ""
