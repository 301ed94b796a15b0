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
from taupaint.io.segy.layout import read_at
from taupaint.io.segy.reader import runs
from taupaint.io.segy.words import Word
from taupaint.io.writer import rows_of

Places = Sequence[tuple[int, int]]

_TRACES_IN_FILE = Word(3513, "u8")


def beside(target: Path, ending: str) -> Path:
    """`target` with `ending` added, on the disk where the target really lies."""
    return Path(os.path.realpath(target) + ending)


class Output(ABC):
    """Holds the gathers `indices` of `data`. It is `named` if its file has become the target."""

    named = False

    def __init__(self, target: Path, data: io.Dataset, indices: Sequence[int]) -> None:
        self.target, self.data, self.indices = target, data, indices
        self.file = WorkFile(beside(target, ".unfinished"), target)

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

    @abstractmethod
    def publish(self, places: Places, changed: bool) -> list[str]:
        """Give the output its name, and return the notes. `places` are positions and sizes."""

    def _give_name(self, complete: Path) -> None:
        final = beside(self.target, "")
        with self.file.writing():
            if final.exists():
                shutil.copymode(final, complete)
            complete.replace(final)


class CopiedOutput(Output):
    """SEG-Y to SEG-Y or SU to SU: each trace goes straight to its final place."""

    def __init__(self, target: Path, plan: io.CopyPlan, indices: Sequence[int]) -> None:
        self._plan = plan
        self._kept = rows_of(plan.data, indices) if len(indices) < len(plan.data) else None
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
        if self.named:
            return
        plan, layout = self._plan, self._plan.layout
        preamble, trailer, count = plan.preamble, plan.trailer, layout.count
        if self._kept is not None:
            count = len(self._kept)
            trailer = trailer[layout.spare :] if layout is plan.data.layout else trailer
            edited = np.frombuffer(preamble, np.uint8).copy()
            if not layout.su and _TRACES_IN_FILE.of(edited, layout.order) == layout.count:
                _TRACES_IN_FILE.of(edited, layout.order)[...] = count
                preamble = edited.tobytes()
        end = layout.start + count * layout.stride
        self.file.write(0, preamble)
        self.file.write(end, trailer)
        self.file.truncate(end + len(trailer))

    def publish(self, places: Places, changed: bool) -> list[str]:
        plan = self._plan
        if self.named:
            return plan.notes
        exact = io.CopyPlan(plan.data, changed=False)
        recoded = (plan.layout.format, plan.preamble) != (exact.layout.format, exact.preamble)
        if recoded and not changed and self._kept is None:
            # The samples became floats for the sake of changes that never came.
            with io.writing(self.data, self.target) as writer:
                return writer.notes
        self.file.close()
        self._give_name(self.file.path)
        return plan.notes

    def _extents(self, index: int) -> Iterator[tuple[int, int, int]]:
        """For each stretch of traces, its position in the file and its range in the content."""
        rows, layout = self.data.rows(index), self._plan.layout
        if self._kept is not None:
            rows = np.searchsorted(self._kept, rows)
        for row, part in runs(rows):
            stride = layout.stride
            yield layout.start + row * stride, part.start * stride, part.stop * stride


class SpooledOutput(Output):
    """Any other format, or `moved` offsets: gathers are collected, and converted at the end."""

    def __init__(self, target: Path, data: io.Dataset, indices: Sequence[int], moved: bool) -> None:
        self._moved = moved
        super().__init__(target, data, indices)

    def put(self, index: int, content: bytes) -> int:
        position = self.file.size
        if index == self.indices[0]:
            self._rehearse(index, unpacked(content))
        self.file.write(position, content)
        return position

    def get(self, index: int, position: int, size: int) -> bytes:
        return self.file.read(position, size)

    def reopen_sealed(self) -> None:
        """The spool outlives its conversion, which is simply done again."""

    def seal(self) -> None:
        """A spool holds nothing but gathers."""

    def publish(self, places: Places, changed: bool) -> list[str]:
        def gathers() -> Iterator[tuple[int, Gather]]:
            for done, (index, place) in enumerate(zip(self.indices, places, strict=True)):
                progress.report(f"Writing {self.target.name}", done, len(places))
                yield index, unpacked(self.file.read(*place))

        if self.data.format == "SAC":  # A folder of files has its own rules for being replaced.
            return self._convert(self.target, self.indices, gathers())
        with self._scratch() as made:
            notes = self._convert(made, self.indices, gathers())
            self._give_name(made)
        return notes

    def _rehearse(self, index: int, gather: Gather) -> None:
        """Learn from the first gather, and not after the last, if the format cannot hold them."""
        if not self.target.is_dir():
            with self._scratch() as trial:
                self._convert(trial, [index], iter([(index, gather)]))

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """A stand-in for the target, in a folder of fixed name so that a kill leaves no litter."""
        folder = self.file.path.with_name(f".{self.file.path.stem}.converting")
        stand_in = folder / self.target.name
        shutil.rmtree(folder, ignore_errors=True)
        try:
            with self.file.writing():
                folder.mkdir()
            yield stand_in
        except TaupaintError as error:
            raise TaupaintError(str(error).replace(str(stand_in), str(self.target))) from error
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def _convert(
        self, target: Path, indices: Sequence[int], gathers: Iterator[tuple[int, Gather]]
    ) -> list[str]:
        if self._moved:
            return io.write_gathers(target, gathers, self.data)
        with io.converting(self.data, target, indices) as writer:
            for index, gather in gathers:
                writer.write(index, gather)
        return writer.notes
