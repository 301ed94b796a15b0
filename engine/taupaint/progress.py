"""Progress and stopping for long computations, without a callback in every signature.

The caller wraps work in `watched(monitor)`; the work calls `report` or `check` now and then. With
no monitor both do nothing.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from taupaint.errors import Stopped


class Monitor:
    """Hears `(stage, done, total)` from the work, and lets any thread stop it."""

    def __init__(self, listener: Callable[[str, int, int], None] | None = None) -> None:
        self.listener = listener
        self._stop = threading.Event()

    def stop(self) -> None:
        self._stop.set()

    @property
    def stopped(self) -> bool:
        return self._stop.is_set()


_monitor: ContextVar[Monitor | None] = ContextVar("monitor", default=None)


@contextmanager
def watched(monitor: Monitor | None) -> Iterator[None]:
    """Run the block under `monitor`. None shields it from an outer one."""
    token = _monitor.set(monitor)
    try:
        yield
    finally:
        _monitor.reset(token)


def check() -> None:
    """Raise `Stopped` if the caller has asked for that."""
    monitor = _monitor.get()
    if monitor is not None and monitor.stopped:
        raise Stopped


def report(stage: str, done: int = 0, total: int = 0) -> None:
    """Say how far `stage` has come (a total of 0 means unknown), and `check`."""
    check()
    monitor = _monitor.get()
    if monitor is not None and monitor.listener is not None:
        monitor.listener(stage, done, total)
