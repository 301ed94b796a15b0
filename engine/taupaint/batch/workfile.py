"""A file of work in progress, which one run at a time may hold."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from taupaint import files
from taupaint.errors import TaupaintError


class WorkFile:
    """Unbuffered, so what was written outlives a kill. Refusals name `target`, which it serves."""

    def __init__(self, path: Path, target: Path) -> None:
        self.path, self._target = path, target
        with self.writing():
            if path.is_symlink():
                raise TaupaintError(f"{path} is a link, and its name is needed. Remove it.")
            flags = os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0)
            self._stream = os.fdopen(os.open(path, flags, 0o666), "r+b", buffering=0)
        if not _lock(self._stream.fileno()):
            self._stream.close()
            raise TaupaintError(
                f"Another run is writing {target}. Wait for it, or choose another name."
            )

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise files.refusal("write", self._target, error) from error

    @property
    def size(self) -> int:
        return os.fstat(self._stream.fileno()).st_size

    def read(self, position: int, size: int) -> bytes:
        """Fewer bytes come back only at the end of the file."""
        parts = []
        with self.writing():
            self._stream.seek(position)
            while size and (part := self._stream.read(size)):
                parts.append(part)
                size -= len(part)
        return b"".join(parts)

    def write(self, position: int, content: bytes | memoryview) -> None:
        left = memoryview(content)
        with self.writing():
            self._stream.seek(position)
            while left:
                left = left[self._stream.write(left) :]

    def truncate(self, size: int) -> None:
        with self.writing():
            self._stream.truncate(size)

    def sync(self) -> None:
        with self.writing():
            os.fsync(self._stream.fileno())

    def close(self) -> None:
        with suppress(OSError):  # Checksums will show what did not reach the disk.
            self._stream.close()

    def remove(self) -> None:
        self.close()
        with suppress(OSError):
            self.path.unlink()


def _lock(descriptor: int) -> bool:
    """False if another run holds the file. The system frees the lock when its holder dies."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # Windows forbids reading a locked byte, so lock one that no file reaches.
            os.lseek(descriptor, 2**62, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some cluster file systems have no locks, and a run must still work there.
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
    return True
