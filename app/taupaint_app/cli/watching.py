"""Progress on standard error, and stopping cleanly on a signal."""

import logging
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta

from rich import progress as bars
from rich.console import Console

from taupaint import progress
from taupaint_app.cli.printing import complain, plain

_LOG_SECONDS = 30.0


class _Bar:
    """On a terminal: one bar, for the stage at hand."""

    def __init__(self, display: bars.Progress) -> None:
        self._display = display
        self._stage, self._task = "", display.add_task("", visible=False)

    def __call__(self, stage: str, done: int, total: int) -> None:
        if stage != self._stage:
            self._display.remove_task(self._task)
            self._task = self._display.add_task(plain(stage), total=total or None, completed=done)
            self._stage = stage
        self._display.update(self._task, completed=done)


class _Log:
    """In a log file: a line now and then, and none for a short job."""

    def __init__(self) -> None:
        self._written = time.monotonic()
        self._starts: dict[str, tuple[float, int]] = {}

    def __call__(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        began, before = self._starts.setdefault(stage, (now, done))
        if now - self._written < _LOG_SECONDS:
            return
        self._written = now
        if done > before:
            left = timedelta(seconds=round((total - done) * (now - began) / (done - before)))
            stage += f": {done:,} of {total:,}, {left} left"
        complain(stage)


@contextmanager
def watching() -> Iterator[None]:
    """Show the block's progress. Ctrl+C or SIGTERM stops it, and a second one ends the process."""
    console = Console(stderr=True)
    monitor = progress.Monitor(_Log())
    with ExitStack() as stack:
        if console.is_interactive:
            display = bars.Progress(
                bars.TextColumn("{task.description}", markup=False),
                bars.BarColumn(),
                bars.MofNCompleteColumn(),
                bars.TimeRemainingColumn(),
                bars.TextColumn("left"),
                console=console,
                transient=True,
                redirect_stdout=False,
            )
            monitor.listener = _Bar(stack.enter_context(display))

        def stop(number: int, _: object) -> None:
            if monitor.stopped:
                console.show_cursor()
                signal.signal(number, signal.SIG_DFL)
                signal.raise_signal(number)
            monitor.stop()

        # Dask logs a traceback for each fault that the refusal is about to put in words.
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable()
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(signal.signal, number, signal.signal(number, stop))
        with progress.watched(monitor):
            yield
