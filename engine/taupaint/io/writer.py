"""What every export has in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO, Protocol

import numpy as np

from taupaint import progress
from taupaint.arrays import Integers
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.gather import Gather, require_gather
from taupaint.io.comparing import require_like
from taupaint.io.dataset import Dataset
from taupaint.io.segy.plan import CopyPlan, NeedsFloat, Piece
from taupaint.io.segy.reader import SegyDataset


class Writer(ABC):
    """Takes new samples for the gathers of `data`, in any order, from one thread at a time.

    `notes` says what the format could not hold as it was.
    """

    def __init__(self, data: Dataset) -> None:
        self.data = data
        self.notes: list[str] = []
        self._written = np.zeros(len(data), bool)
        self._finished = False

    def write(self, index: int, gather: Gather) -> None:
        """Put `gather` in the place of `data[index]`, whose offsets and times it must have."""
        if self._finished:
            raise TaupaintError("The export is finished. Write inside the `with` block.")
        require_gather("Writing", gather)
        index = self.data.position(index)
        self._put(index, gather)
        self._written[index] = True

    def finish(self) -> None:
        """Pass through the gathers that were not written, and complete the file."""
        self._finished = True
        left = np.flatnonzero(~self._written).tolist()
        for done, index in enumerate(left):
            progress.report("Copying the other gathers", done, len(left))
            self._put(index, None)
        self._close()

    @abstractmethod
    def _put(self, index: int, gather: Gather | None) -> None:
        """None stands for the input's own gather."""

    @abstractmethod
    def _close(self) -> None: ...


class CopyWriter(Writer):
    """SEG-Y to SEG-Y, or SU to SU."""

    def __init__(self, data: SegyDataset, stream: BinaryIO, target: FileName) -> None:
        super().__init__(data)
        self._stream, self._target = stream, target
        self._plan = CopyPlan(data, changed=False)
        self.notes[:] = self._plan.notes

    def _put(self, index: int, gather: Gather | None) -> None:
        try:
            pieces = self._plan.encode(index, gather)
        except NeedsFloat:
            # All written so far was unchanged, so it can be passed through again at the end.
            self._plan = CopyPlan(self._plan.data, changed=True)
            self.notes[:] = self._plan.notes
            self._written[:] = False
            self._stream.truncate(0)
            pieces = self._plan.encode(index, gather)
        put_pieces(self._stream, pieces)

    def _close(self) -> None:
        put_pieces(self._stream, self._plan.frame())
        self._stream.flush()
        self._plan.confirm(Path(self._stream.name), self._target)


class Sink(Protocol):
    """A file that is made from gathers, rather than from the bytes of the input."""

    notes: list[str]

    def put(self, index: int, gather: Gather, rows: Integers, moved: bool) -> None:
        """Write `gather` as traces `rows`. If `moved`, its offsets are not the input's."""

    def close(self) -> None: ...


class SinkWriter(Writer):
    """`kept` lists the rows of the input's traces that the export holds, if it is not all."""

    def __init__(self, data: Dataset, sink: Sink, kept: Integers | None = None) -> None:
        super().__init__(data)
        self._sink, self.notes, self._kept = sink, sink.notes, kept

    def _put(self, index: int, gather: Gather | None) -> None:
        old = self.data[index]
        if gather is not None:
            require_like(gather, old.offsets, old.samples.shape[1], old.dt, old.t0)
            gather = gather.replace(unit=old.unit, weights=old.weights)
        rows = self.data.rows(index)
        if self._kept is not None:
            rows = np.searchsorted(self._kept, rows)
        self._sink.put(index, gather or old, rows, moved=False)

    def leave_out(self, indices: Integers) -> None:
        """Do not pass these gathers through."""
        self._written[indices] = True

    def _close(self) -> None:
        self._sink.close()


def rows_of(data: Dataset, indices: Iterable[int]) -> Integers:
    """The rows of all the traces of some gathers, in the file's order."""
    return np.sort(np.concatenate([data.rows(index) for index in indices]))


def put_pieces(stream: BinaryIO, pieces: Iterable[Piece]) -> None:
    for position, content in pieces:
        stream.seek(position)
        stream.write(content)
