"""Reading a file only while it is the one that was opened."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Self

from taupaint import files
from taupaint.errors import TaupaintError


@dataclass(frozen=True)
class Stamp:
    """A file as it was when it was opened."""

    path: Path
    size: int
    modified: int

    @classmethod
    def of(cls, path: Path) -> Self:
        try:
            status = path.stat()
        except OSError as error:
            raise files.refusal("read", path, error) from error
        return cls(path, status.st_size, status.st_mtime_ns)

    def require_unchanged(self, stream: BinaryIO) -> None:
        status = os.fstat(stream.fileno())
        if (status.st_size, status.st_mtime_ns) != (self.size, self.modified):
            raise self.changed()

    def changed(self) -> TaupaintError:
        return TaupaintError(f"{self.path} has changed since it was opened. Open it again.")

    @contextmanager
    def reading(self) -> Iterator[BinaryIO]:
        """The open file, which must be unchanged both before and after the block."""
        try:
            with self.path.open("rb") as stream:
                self.require_unchanged(stream)
                yield stream
                self.require_unchanged(stream)
        except OSError as error:
            raise files.refusal("read", self.path, error) from error
