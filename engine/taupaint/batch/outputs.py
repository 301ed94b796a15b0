"""An output on its way: NAME.unfinished, until every gather is in it."""

import os
import shutil
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from taupaint import io, progress
from taupaint.batch.spool import unpacked
from taupaint.batch.workfile import WorkFile
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.export import SUFFIXES, ByteOrder
from taupaint.io.segy import peer
from taupaint.io.segy.layout import read_at
from taupaint.io.segy.words import SU_WORDS
from taupaint.io.writer import rows_of

Places = Sequence[tuple[int, int]]


def beside(target: Path, ending: str) -> Path:
    """`target` with `ending` added, on the disk where the target really lies."""
    return Path(os.path.realpath(target) + ending)


class Output(ABC):
    """Holds the gathers `indices` of `data`. It is `named` if its file has become the target.

    One that is `recorded` gets a record beside it.
    """

    named = False
    recorded = True

    def __init__(self, target: Path, data: io.Dataset, indices: Sequence[int]) -> None:
        self.target, self.data, self.indices = target, data, indices
        self.file = WorkFile(beside(target, ".unfinished"), target)
        self._folder = self.file.path.with_name(f".{self.file.path.stem}.converting")
        self._ready: tuple[Path | None, list[str]] | None = None

    @property
    def notes(self) -> list[str]:
        """What the format could not hold, once the output is prepared."""
        return self._ready[1] if self._ready else []

    @abstractmethod
    def put(self, index: int, content: bytes) -> int:
        """Store a gather, and return the position that `get` needs."""

    @abstractmethod
    def get(self, index: int, position: int, size: int) -> bytes: ...

    @abstractmethod
    def reopen_sealed(self) -> None:
        """Look for the work of a run that was cut off while its outputs were getting names."""

    @abstractmethod
    def seal(self) -> None:
        """Add what belongs to no gather."""

    def prepare(self, places: Places, changed: bool) -> None:
        """Complete and check the file, short of naming it. `places` are positions and sizes."""
        self._ready = self._ready or self._complete(places, changed)

    def publish(self, places: Places, changed: bool) -> list[str]:
        """Give the output its name, and return the notes."""
        complete, notes = self._ready or self._complete(places, changed)
        final = beside(self.target, "")
        if complete == self.file.path:
            self.file.close()
        if complete is not None:
            with self.file.writing():
                if final.exists():
                    shutil.copymode(final, complete)
                complete.replace(final)
        self.discard()
        return notes

    def discard(self) -> None:
        """Remove what was prepared. The gathers' own file stays."""
        shutil.rmtree(self._folder, ignore_errors=True)

    @abstractmethod
    def _complete(self, places: Places, changed: bool) -> tuple[Path | None, list[str]]:
        """The finished file, or None if it needs no renaming, and the notes."""

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """A stand-in for the target, in a folder of fixed name so that a kill leaves no litter."""
        stand_in = self._folder / self.target.name
        self.discard()
        try:
            with self.file.writing():
                self._folder.mkdir()
            yield stand_in
        except BaseException as error:
            self.discard()
            if isinstance(error, TaupaintError):
                raise TaupaintError(str(error).replace(str(stand_in), str(self.target))) from error
            raise


class CopiedOutput(Output):
    """SEG-Y to SEG-Y or SU to SU: each trace goes straight to its final place."""

    def __init__(self, target: Path, plan: io.CopyPlan, indices: Sequence[int]) -> None:
        self._plan = plan
        self._kept = rows_of(plan.data, indices) if len(indices) < len(plan.data) else None
        self._whole = plan if self._kept is None else plan.keep_only(len(self._kept))
        super().__init__(target, plan.data, indices)

    def put(self, index: int, content: bytes) -> int:
        for position, start, stop in self._extents(index):
            self.file.write(position, memoryview(content)[start:stop])
        return 0

    def get(self, index: int, position: int, size: int) -> bytes:
        spans = [(at, stop - start) for at, start, stop in self._extents(index)]
        if not self.named:
            return b"".join(self.file.read(*span) for span in spans)
        with self.file.writing(), self.target.open("rb") as stream:
            return b"".join(read_at(stream, *span) for span in spans)

    def reopen_sealed(self) -> None:
        self.named = not self.file.size and self.target.is_file()

    def seal(self) -> None:
        if not self.named:
            for position, piece in self._whole.frame():
                self.file.write(position, piece)
            self.file.truncate(self._whole.size)
            if self._kept is not None and self._plan.layout.su:
                self._recount()

    def _recount(self) -> None:
        """SU's ntr must not promise the traces that were left out."""
        layout, at = self._whole.layout, SU_WORDS["ntr"].byte - 1
        counts = self._plan.layout.count, layout.count
        old, new = (np.array(count, layout.order + "i4").tobytes() for count in counts)
        if self.file.read(at, 4) == old:
            for row in range(layout.count):
                self.file.write(layout.position(row) + at, new)

    def _complete(self, places: Places, changed: bool) -> tuple[Path | None, list[str]]:
        plan, data = self._plan, self._plan.data
        if self.named:
            return None, plan.notes
        needless = not (changed or plan.exact or plan.interval) and self._kept is None
        needless &= plan.layout.binary("dt") == data.layout.binary("dt")
        if needless and peer.reads(data.layout, data.stamp.size):
            # The samples became floats for the sake of changes that never came.
            with self._scratch() as made, io.writing(data, made) as writer:
                pass
            return made, writer.notes
        self._whole.confirm(self.file.path, self.target, 0 if self._kept is None else self._kept[0])
        return self.file.path, plan.notes

    def _extents(self, index: int) -> Iterator[tuple[int, int, int]]:
        """For each stretch of traces, its position in the file and its range in the content."""
        rows, layout = self.data.rows(index), self._plan.layout
        if self._kept is not None:
            rows = np.searchsorted(self._kept, rows)
        for position, part in layout.stretches(rows):
            yield position, part.start * layout.stride, part.stop * layout.stride


class Spool(Output):
    """An output whose parts are collected as they come, and made into its file at the end."""

    def put(self, index: int, content: bytes) -> int:
        position = self.file.size
        if index == self.indices[0]:
            self._rehearse(index, content)
        self.file.write(position, content)
        return position

    def get(self, index: int, position: int, size: int) -> bytes:
        return self.file.read(position, size)

    def reopen_sealed(self) -> None:
        """The spool outlives its conversion, which is simply done again."""

    def seal(self) -> None:
        """A spool holds nothing but gathers."""

    def _rehearse(self, index: int, content: bytes) -> None:
        """Learn from the first gather, and not after the last, if the format cannot hold them."""


class SpooledOutput(Spool):
    """Gathers in any other format, or on `moved` offsets."""

    def __init__(
        self,
        target: Path,
        data: io.Dataset,
        indices: Sequence[int],
        moved: bool,
        su_byte_order: ByteOrder = None,
    ) -> None:
        self._moved, self._order = moved, su_byte_order
        super().__init__(target, data, indices)

    def prepare(self, places: Places, changed: bool) -> None:
        if not self._in_sac():  # That is named as soon as it is made, so it waits for `publish`.
            super().prepare(places, changed)

    def _in_sac(self) -> bool:
        return self.data.format == "SAC" and self.target.suffix.lower() not in SUFFIXES

    def _complete(self, places: Places, changed: bool) -> tuple[Path | None, list[str]]:
        def gathers() -> Iterator[tuple[int, Gather]]:
            for done, (index, place) in enumerate(zip(self.indices, places, strict=True)):
                progress.report(f"Writing {self.target.name}", done, len(places))
                yield index, unpacked(self.file.read(*place))

        if self._in_sac():  # A folder of files has its own rules for being replaced.
            return None, self._convert(self.target, self.indices, gathers())
        with self._scratch() as made:
            return made, self._convert(made, self.indices, gathers())

    def _rehearse(self, index: int, content: bytes) -> None:
        if not self.target.is_dir():
            with self._scratch() as trial:
                self._convert(trial, [index], iter([(index, unpacked(content))]))
            self.discard()

    def _convert(
        self, target: Path, indices: Sequence[int], gathers: Iterator[tuple[int, Gather]]
    ) -> list[str]:
        if self._moved:
            return io.write_gathers(target, gathers, self.data, su_byte_order=self._order)
        with io.converting(self.data, target, indices, su_byte_order=self._order) as writer:
            for index, gather in gathers:
                writer.write(index, gather)
        return writer.notes
