"""The window, opened from a script or a notebook, inside someone else's program."""

import gc
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, QTimer
from PySide6.QtGui import QCloseEvent

from taupaint import Gather, Recipe, TaupaintError
from taupaint.gather import require_gather
from taupaint.io.dataset import Dataset, Kind, MemoryDataset
from taupaint.recipe import Source
from taupaint_app import launch
from taupaint_app.document.loading import GatherCache, work_on
from taupaint_app.window import Window


class _ScriptedWindow(Window):
    def __init__(self) -> None:
        super().__init__()
        self.loop = QEventLoop(self)
        # After a lesson the window goes back to its work by reading the file, and there is none.
        self.commands.menus["Lessons"].setEnabled(False)

    def may_drop(self) -> bool:
        """The work is handed back, so closing loses nothing."""
        return True

    def closeEvent(self, event: QCloseEvent) -> None:
        super().closeEvent(event)
        if event.isAccepted():
            self.loop.quit()


def edit(
    data: Gather | Sequence[Gather] | Dataset, recipe: Recipe | None = None, kind: Kind = "cmp"
) -> Recipe:
    """Open the window on some data, wait until it is closed, and return the recipe made in it.

    It needs a display on the machine that Python runs on.

    Args:
        data: A gather, a list of them, or what `tp.open` gave. In a list, give each gather a `key`
            of its own, by which the recipe will know its picks, mask and killed traces.
        recipe: What to start from. Without one, the window suggests a first pass.
        kind: What the gathers are, which guides the suggestions: "cmp", "shot" or "section".
            Data from `tp.open` knows its own.

    Example:
        >>> from taupaint_app import edit
        >>> recipe = edit(gather)
        >>> filtered = recipe.apply(gather).filtered
    """
    if kind not in ("cmp", "shot", "section"):
        raise TaupaintError(f'The kind must be "cmp", "shot" or "section", not {kind!r}.')
    if not isinstance(recipe, Recipe | None):
        raise TaupaintError("edit starts from a Recipe. Read a saved one with Recipe.load.")
    if not isinstance(data, Dataset):
        gathers = list(data) if isinstance(data, Sequence) else [data]
        for gather in gathers:
            require_gather("edit", gather)
        # A gather with no key goes by 0, in the window as in `Recipe.apply`.
        keys = [gathers[0].key or 0] if len(gathers) == 1 else None
        data = MemoryDataset(gathers, "From Python", keys, kind)
    return _edited(data, recipe)


def _edited(data: Dataset, recipe: Recipe | None) -> Recipe:
    if threading.current_thread() is not threading.main_thread():
        raise TaupaintError("A window can be opened only from Python's main thread.")
    launch.require_display()
    data.require_complete()
    work = work_on(GatherCache(Source.of(data), data), recipe, None)
    with _as_a_guest():
        window = _ScriptedWindow()
        signal.signal(signal.SIGINT, lambda *_: window.close())
        window.document.begin(work)
        window.document.said.emit("Close the window to hand the recipe back to Python.")
        QTimer.singleShot(0, window, window.show)
        window.loop.exec()
        made = window.document.complete_recipe
        window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return made.replace(source=None) if made.source == Source() else made


@contextmanager
def _as_a_guest() -> Iterator[None]:
    """Set up what the window needs of the interpreter, and put the program's own settings back."""
    collecting, interval = gc.isenabled(), sys.getswitchinterval()
    interrupt = signal.getsignal(signal.SIGINT)
    launch.application()
    gc.disable()
    sys.setswitchinterval(launch.SWITCH_SECONDS)
    try:
        yield
    finally:
        gc.collect()  # Here, and not later on some other thread, Qt's objects go.
        if collecting:
            gc.enable()
        sys.setswitchinterval(interval)
        signal.signal(signal.SIGINT, interrupt or signal.SIG_DFL)
