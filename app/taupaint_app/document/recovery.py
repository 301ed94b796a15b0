"""A copy of unsaved work, which outlives a crash.

Each window with unsaved work has a slot in the user's state folder and holds its lock. A slot
whose lock can be taken was left by a process that has died.
"""

import os
import secrets
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject

from taupaint import Recipe, TaupaintError, files
from taupaint.recipe import storage
from taupaint_app.document.document import Document
from taupaint_app.document.worker import Worker


def folder() -> Path:
    return files.user_folder("state") / "unsaved"


class Slot:
    """`file` is an ordinary recipe. Beside it is the name under which it was last saved."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self._origin = file.with_suffix(".origin")
        self._lock = QLockFile(str(file.with_suffix(".lock")))
        self._lock.setStaleLockTime(0)  # Age alone never frees it.

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    @property
    def written(self) -> datetime:
        return datetime.fromtimestamp(self.file.stat().st_mtime)

    def read(self) -> tuple[Recipe, Path | None]:
        origin = b""
        with suppress(OSError):
            origin = self._origin.read_bytes()
        return Recipe.load(self.file), Path(os.fsdecode(origin)) if origin else None

    def write(self, recipe: Recipe, origin: Path | None) -> None:
        try:
            self.file.parent.mkdir(0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise files.refusal("write", self.file.parent, error) from error
        self.claim()
        name = os.fsencode(origin or "")
        with suppress(OSError):
            if self._origin.read_bytes() != name:
                # A crash between the two writes must not pair one work with another's name.
                self.file.unlink()
        for path, content in ((self._origin, name), (self.file, storage.encode(recipe))):
            with files.replacing(path) as partial:
                partial.write_bytes(content)

    def clear(self) -> None:
        with suppress(OSError):
            for path in (self.file, self._origin, *self.file.parent.glob(f".{self.file.stem}.*")):
                path.unlink(missing_ok=True)
        self.release()


def abandoned() -> Iterator[Slot]:
    """The slots of processes that have died, newest first. Each is claimed as it is yielded."""
    dated = []
    for file in folder().glob(f"*{storage.SUFFIX}"):
        with suppress(OSError):
            dated.append((file.stat().st_mtime_ns, file))
    for _, file in sorted(dated, reverse=True):
        if (slot := Slot(file)).claim():
            if file.exists():
                yield slot
            else:  # Its window has just been closed.
                slot.release()


class Autosaver(QObject):
    """Copies each finished edit of a document to its slot, off the GUI thread."""

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.slot = Slot(folder() / f"{secrets.token_hex(8)}{storage.SUFFIX}")
        self._kept: tuple[Recipe, Path | None] | None = None
        self._warned = self._closed = False
        self.worker = Worker(self)
        self.worker.failed.connect(self._warn)
        document.changed.connect(self._follow)

    def adopt(self, slot: Slot) -> None:
        """Take over the slot of work that is about to be restored."""
        self.close()
        self.slot, self._kept, self._closed = slot, None, False

    def close(self) -> None:
        """The work has been saved or given up."""
        self._closed = True
        self.worker.close(None)
        self.slot.clear()

    def _follow(self) -> None:
        document, slot = self._document, self.slot
        if document.previewing or self._closed:
            return
        state = (document.committed, document.path) if document.modified else None
        if state == self._kept:
            return
        self._kept, view = state, document.view

        def job() -> Iterator[None]:
            if state is None:
                slot.clear()
            else:
                slot.write(state[0].replace(view=view), state[1])
            yield None

        self.worker.submit(job)

    def _warn(self, error: TaupaintError) -> None:
        if not self._warned:
            self._warned = True
            self._document.said.emit(f"Save often: unsaved work would not survive a crash. {error}")
