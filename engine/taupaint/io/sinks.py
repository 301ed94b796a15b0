"""Exports to arrays and to SAC files."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, BinaryIO

import numpy as np

from taupaint import files
from taupaint.arrays import Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.dataset import Dataset
from taupaint.io.sac import MOVED_NOTE, SacDataset
from taupaint.io.segy.headers import nearest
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


class SacFolder:
    """A file for each trace, named as its input was. Traces on new offsets are numbered."""

    def __init__(self, folder: Path, like: SacDataset) -> None:
        self.notes: list[str] = []
        self._folder, self._like = folder, like
        self._names = [stamp.path.name for stamp in like.stamps]
        if len({name.lower() for name in self._names}) < len(self._names):
            self._names = [f"{row + 1:04}_{name}" for row, name in enumerate(self._names)]

    def put(self, index: int, gather: Gather, rows: Integers, moved: bool) -> None:
        like, old = self._like, self._like[index]
        if moved and MOVED_NOTE not in self.notes:
            self.notes.append(MOVED_NOTE)
        near = like.rows(index)[nearest(old.offsets, gather.offsets)]
        for trace, row in enumerate(rows.tolist()):
            if moved:
                name, content = f"{row + 1:04}.sac", like.made_like(int(near[trace]), gather, trace)
            else:
                name, content = self._names[row], like.rewritten(row, old, gather, trace)
            with (self._folder / name).open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())

    def close(self) -> None:
        if not any(self._folder.iterdir()):
            raise TaupaintError("There are no gathers to write. Give at least one.")


@contextmanager
def replacing_folder(target: files.FileName, inputs: Iterable[files.FileName]) -> Iterator[Path]:
    """Yield a new folder, which becomes `target` if the block succeeds.

    A folder that is there already is replaced only if all it holds would be written anew.
    """
    final, inputs = Path(os.path.realpath(target)), list(inputs)
    files.require_not_input(final, inputs)
    for source in inputs:
        for place in (Path(source).absolute().parent, Path(os.path.realpath(source)).parent):
            files.require_not_input(final, [place])
    hidden = f".{final.name[:40]}.{secrets.token_hex(4)}"
    partial, former = final.parent / f"{hidden}.partial", final.parent / f"{hidden}.former"
    try:
        if final.exists() and not final.is_dir():
            raise TaupaintError(
                f"Cannot write {target}: it is a file. Name a folder for SAC files."
            )
        partial.mkdir()
        yield partial
        if not final.exists():
            partial.rename(final)
            return
        for entry in final.iterdir():
            if entry.is_dir() or not (partial / entry.name).exists():
                raise TaupaintError(
                    f"{target} holds other files, such as {entry.name}. Name a new or empty folder."
                )
        final.rename(former)
        try:
            partial.rename(final)
        except OSError:
            former.rename(final)
            raise
        shutil.rmtree(former, ignore_errors=True)
    except OSError as error:
        raise files.refusal("write", target, error) from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)
