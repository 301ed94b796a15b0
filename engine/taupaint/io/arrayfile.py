"""Exports to .npz and .mat."""

from typing import IO, Any, BinaryIO

import numpy as np

from taupaint.arrays import Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.dataset import Dataset
from taupaint.io.segy.layout import runs

_MAT_BYTES = 2**31 - 2**12


def save_arrays(stream: Any, suffix: str, arrays: dict[str, Any]) -> None:
    if suffix == ".npz":
        np.savez(stream, **arrays)
    else:
        import scipy.io

        _require_mat_room(max(np.asarray(values).nbytes for values in arrays.values()))
        scipy.io.savemat(stream, arrays)


def _require_mat_room(size: int) -> None:
    if size > _MAT_BYTES:
        raise TaupaintError("A .mat file holds at most 2 GB a matrix. Export to .npz or SEG-Y.")


class ArrayFile:
    """All gathers as one matrix `samples[trace, time]`, collected in `spool` and not in memory."""

    def __init__(self, stream: BinaryIO, spool: IO[bytes], suffix: str, like: Dataset) -> None:
        self.notes: list[str] = []
        self._stream, self._spool, self._suffix, self._like = stream, spool, suffix, like
        self._first: Gather | None = None
        self._columns: dict[int, tuple[Any, ...]] = {}

    def put(self, index: int, gather: Gather, rows: Integers, moved: bool) -> None:
        first = self._first = self._first or gather
        same = gather.times.shape == first.times.shape
        if not same or np.abs(gather.times - first.times).max() > 1e-4 * first.dt:
            raise TaupaintError(
                f"The gathers have different times, and a {self._suffix} file has one time axis. "
                "Export to the input's format, or a gather at a time."
            )
        samples = gather.samples.astype(first.samples.dtype, copy=False)
        if self._suffix == ".mat":
            _require_mat_room((int(rows.max()) + 1) * samples[0].nbytes)
        for row, part in runs(rows):
            self._spool.seek(row * samples[0].nbytes)
            self._spool.write(samples[part].data)
        keys = np.full(len(rows), self._like.keys[index])
        self._columns[int(rows[0])] = rows, gather.offsets, gather.weights, keys

    def close(self) -> None:
        if (first := self._first) is None:
            raise TaupaintError("There are no gathers to write. Give at least one.")
        rows, *columns = map(np.concatenate, zip(*self._columns.values(), strict=True))
        offsets, weights, keys = (column[np.argsort(rows)] for column in columns)
        self._spool.flush()
        shape = len(rows), len(first.times)
        arrays = {
            "samples": np.memmap(self._spool, first.samples.dtype, "r", shape=shape),
            "t": first.times,
            "dt": first.dt,
            "offsets": offsets,
            "unit": first.unit,
            "vertical": first.vertical,
            "weights": weights,
            "gather": keys,
            "key_name": self._like.key_name,
        }
        save_arrays(self._stream, self._suffix, arrays)
        if self._like.format not in ("MATLAB", "NumPy", "Synthetic"):
            self.notes.append(f"Of the headers, {self._suffix} keeps the axes and the gather keys.")
