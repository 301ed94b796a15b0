"""Exports. The target's suffix gives the format, and it is replaced only by a complete file."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from taupaint import files, progress
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.gather import Gather, real_array
from taupaint.io.dataset import Dataset, MemoryDataset
from taupaint.io.sac import SacDataset
from taupaint.io.segy.fresh import TraceFile
from taupaint.io.segy.plan import CopyPlan
from taupaint.io.segy.reader import SegyDataset
from taupaint.io.sinks import ArrayFile, SacFolder, replacing_folder, save_arrays
from taupaint.io.writer import CopyWriter, Sink, SinkWriter, Writer, rows_of

SUFFIXES = {
    ".sgy": ".sgy",
    ".segy": ".sgy",
    ".seg": ".sgy",
    ".su": ".su",
    ".npz": ".npz",
    ".mat": ".mat",
}


@contextmanager
def writing(data: Dataset, target: FileName, inputs: Iterable[FileName] = ()) -> Iterator[Writer]:
    """Export `data`, with new samples for the gathers given to the writer's `write`.

    In the input's own format (SEG-Y, SU, SAC) all headers are kept, and so are the exact bytes of
    each unchanged trace. `inputs` are further files that must not be overwritten.
    """
    data.require_complete()
    writer: Writer
    if isinstance(data, SegyDataset) and _suffix(target, data) == data.suffix:
        with _replacing(target, (*data.paths, *inputs)) as stream:
            writer = CopyWriter(data, stream)
            yield writer
            writer.finish()
    else:
        with _sink(data, target, inputs) as sink:
            writer = SinkWriter(data, sink)
            yield writer
            writer.finish()


@contextmanager
def converting(
    data: Dataset, target: FileName, indices: Sequence[int], inputs: Iterable[FileName] = ()
) -> Iterator[Writer]:
    """As `writing`, for an export that has no `copy_plan` and holds only the gathers `indices`."""
    data.require_complete()
    others = np.setdiff1d(np.arange(len(data)), indices)
    with _sink(data, target, inputs) as sink:
        packed = len(others) > 0 and not isinstance(sink, SacFolder)
        writer = SinkWriter(data, sink, rows_of(data, indices) if packed else None)
        writer.leave_out(others)
        yield writer
        writer.finish()


def copy_plan(data: Dataset, target: FileName, changed: bool = True) -> CopyPlan | None:
    """The plan of this export, or None unless it is from SEG-Y to SEG-Y or from SU to SU."""
    data.require_complete()
    if isinstance(data, SegyDataset) and _suffix(target, data) == data.suffix:
        return CopyPlan(data, changed)
    return None


def write_gathers(
    target: FileName,
    gathers: Gather | Iterable[Gather] | Iterable[tuple[int, Gather]],
    like: Dataset | None = None,
    inputs: Iterable[FileName] = (),
) -> list[str]:
    """Write gathers on any offsets, in the order given, and return the notes.

    Each takes its headers from the nearest traces of a gather of `like`: the one at the index it
    is paired with, else the one with its key, else the one at its own position.
    """
    given: Iterable[Gather | tuple[int, Gather]] = (
        [gathers] if isinstance(gathers, Gather) else gathers
    )
    if like is None:
        given = [each if isinstance(each, Gather) else each[1] for each in given]
        like = MemoryDataset(list(given), Path(target).name)
    like.require_complete()
    with _sink(like, target, inputs) as sink:
        count = 0
        for position, each in enumerate(given):
            progress.check()
            if isinstance(each, Gather):
                keyed = each.key is not None and not isinstance(like, MemoryDataset)
                each = (
                    (like.index_of(each.key or 0) if keyed and each.key in like.keys else position),
                    each,
                )
            index, gather = each
            if not -len(like) <= index < len(like):
                raise TaupaintError(f"{like.name} has no gather {index} to take headers from.")
            sink.put(like.position(index), gather, count + np.arange(len(gather.offsets)), True)
            count += len(gather.offsets)
        sink.close()
    return sink.notes


def write_panel(
    target: FileName,
    values: ArrayLike,
    tau: ArrayLike,
    p: ArrayLike,
    p_unit: str,
    key: float | None = None,
    inputs: Iterable[FileName] = (),
) -> list[str]:
    """Write `values[p, tau]` with its axes, `tau` in seconds, and return the notes."""
    suffix = _suffix(target, None)
    times = real_array("values of tau", tau).astype(np.float64)
    steps = np.diff(times.ravel())
    if times.ndim != 1 or not len(steps) or not np.ptp(steps) < 1e-3 * steps[0]:
        raise TaupaintError("The panel's tau must be at least two times that rise in even steps.")
    dt = float(f"{steps.mean():.12g}")
    panel = Gather(values, dt, p, round(float(times[0]), 12), unit=p_unit)
    if panel.samples.shape[1] != len(times):
        raise TaupaintError(f"The panel has {panel.samples.shape[1]} times, and tau {len(times)}.")
    with _replacing(target, inputs) as stream:
        if suffix in (".npz", ".mat"):
            arrays = {"values": panel.samples, "tau": times, "p": panel.offsets, "p_unit": p_unit}
            save_arrays(stream, suffix, arrays | ({} if key is None else {"key": key}))
            return []
        file = TraceFile(stream, suffix == ".su", None)
        file.put_panel(panel, key)
        file.close()
    return file.notes


def _suffix(target: FileName, data: Dataset | None) -> str:
    """The format to write, with "" for SAC. The input's own odd suffix means its own format."""
    suffix = Path(target).suffix.lower()
    if isinstance(data, SegyDataset) and suffix == data.paths[0].suffix.lower():
        return SUFFIXES.get(suffix, data.suffix)
    if suffix in SUFFIXES:
        return SUFFIXES[suffix]
    if isinstance(data, SacDataset):
        return ""
    raise TaupaintError(
        f"The name {Path(target).name} does not say which format to write. End it in .sgy, .su, "
        ".npz or .mat. SAC is written only for gathers read from SAC."
    )


@contextmanager
def _replacing(target: FileName, inputs: Iterable[FileName]) -> Iterator[BinaryIO]:
    with files.replacing(target, inputs) as partial, partial.open("wb") as stream:
        yield stream


@contextmanager
def _sink(data: Dataset, target: FileName, inputs: Iterable[FileName]) -> Iterator[Sink]:
    inputs, suffix = (*data.paths, *inputs), _suffix(target, data)
    if isinstance(data, SacDataset) and not suffix:
        if len(data.stamps) > 1 or not Path(target).suffix or Path(target).is_dir():
            with replacing_folder(target, inputs) as folder:
                yield SacFolder(folder, data)
            return
        with _replacing(target, inputs) as stream, tempfile.TemporaryDirectory() as scratch:
            yield SacFolder(Path(scratch), data)
            made, *others = Path(scratch).iterdir()
            if others:
                raise TaupaintError("A SAC file holds one trace. Name a folder for several.")
            with made.open("rb") as content:
                shutil.copyfileobj(content, stream)
        return
    with _replacing(target, inputs) as stream:
        if suffix in (".sgy", ".su"):
            yield TraceFile(stream, suffix == ".su", data)
        else:
            with tempfile.TemporaryFile(dir=Path(stream.name).parent) as spool:
                yield ArrayFile(stream, spool, suffix, data)
