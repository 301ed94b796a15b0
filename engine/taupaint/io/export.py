"""Exports. The target's suffix gives the format, and it is replaced only by a complete file."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np
from numpy.typing import ArrayLike

from taupaint import files, progress
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.gather import Gather, real_array
from taupaint.io.arrayfile import ArrayFile, save_arrays
from taupaint.io.dataset import Dataset, MemoryDataset
from taupaint.io.sac import SacDataset, SacFolder
from taupaint.io.segy.fresh import TraceFile
from taupaint.io.segy.plan import CopyPlan
from taupaint.io.segy.reader import SegyDataset
from taupaint.io.segy.words import ENDIAN, HEADER, Order
from taupaint.io.writer import CopyWriter, Sink, SinkWriter, Writer, rows_of

ByteOrder = Literal["big", "little"] | None

SUFFIXES = {
    ".sgy": ".sgy",
    ".segy": ".sgy",
    ".seg": ".sgy",
    ".su": ".su",
    ".npz": ".npz",
    ".mat": ".mat",
}


@contextmanager
def writing(
    data: Dataset,
    target: FileName,
    inputs: Iterable[FileName] = (),
    *,
    su_byte_order: ByteOrder = None,
) -> Iterator[Writer]:
    """Export `data`, with new samples for the gathers given to the writer's `write`.

    The other gathers are passed through. In the input's own format (SEG-Y, SU, SAC) the headers
    and the trace order are kept, and an export with no change is the input byte for byte. If
    samples change, integers become floats. The target is replaced only if the block succeeds and,
    for SEG-Y and SU, the new file is found to hold the right traces, samples and interval.

    Args:
        data: What `tp.open` gave.
        target: Ends in .sgy, .segy, .su, .npz or .mat; or is a folder, for data read from SAC.
        inputs: Further files that must not be overwritten.
        su_byte_order: "big" or "little", for an SU target. Unless given, it is that of an SU
            input, else little. Seismic Unix built with XDR, its default, needs "big".

    Yields:
        A `Writer`. After the block, its `notes` say what the format could not hold as it was.

    Example:
        ```python
        with tp.io.writing(data, "filtered.sgy") as writer:
            for index, gather in enumerate(data):
                writer.write(index, recipe.apply(gather).filtered)
        ```
    """
    data.require_complete()
    writer: Writer
    if isinstance(data, SegyDataset) and _is_copy(data, target, su_byte_order):
        with _replacing(target, (*data.paths, *inputs)) as stream:
            writer = CopyWriter(data, stream, target)
            yield writer
            writer.finish()
    else:
        with _sink(data, target, inputs, su_byte_order) as sink:
            writer = SinkWriter(data, sink)
            yield writer
            writer.finish()


@contextmanager
def converting(
    data: Dataset,
    target: FileName,
    indices: Sequence[int],
    inputs: Iterable[FileName] = (),
    *,
    su_byte_order: ByteOrder = None,
) -> Iterator[Writer]:
    """As `writing`, for an export that has no `copy_plan` and holds only the gathers `indices`."""
    data.require_complete()
    others = np.setdiff1d(np.arange(len(data)), indices)
    with _sink(data, target, inputs, su_byte_order) as sink:
        packed = len(others) > 0 and not isinstance(sink, SacFolder)
        writer = SinkWriter(data, sink, rows_of(data, indices) if packed else None)
        writer.leave_out(others)
        yield writer
        writer.finish()


def copy_plan(
    data: Dataset,
    target: FileName,
    changed: bool = True,
    *,
    su_byte_order: ByteOrder = None,
    keep_extra_headers: bool = True,
) -> CopyPlan | None:
    """The plan of this export; None unless it is SEG-Y to SEG-Y, or SU to SU in one byte order."""
    data.require_complete()
    if _is_copy(data, target, su_byte_order) and isinstance(data, SegyDataset):
        return CopyPlan(data, changed, keep_extra_headers)
    return None


def write_gathers(
    target: FileName,
    gathers: Gather | Iterable[Gather] | Iterable[tuple[int, Gather]],
    like: Dataset | None = None,
    inputs: Iterable[FileName] = (),
    *,
    su_byte_order: ByteOrder = None,
) -> list[str]:
    """Write gathers on any offsets, in the order given, and return the notes.

    Each takes its headers from the nearest traces of a gather of `like`: the one at the index it
    is paired with, else the one with its key, else the one at its own position. Offsets, trace
    numbers, coordinates and a shot's CDPs are made to fit.

    Args:
        target: Ends in .sgy, .segy, .su, .npz or .mat; or is a folder, if `like` is SAC.
        gathers: One gather, several, or pairs of an index into `like` and a gather.
        like: The data that lends its headers. Without it, they are made from the gathers.
        inputs: Further files that must not be overwritten.
        su_byte_order: "big" or "little", for an SU target. Unless given, it is that of an SU
            `like`, else little.

    Returns:
        Notes on what the format could not hold as it was.

    Example:
        ```python
        near = [gather.select(abs(gather.offsets) < 1000) for gather in data]
        tp.write_gathers("near.su", near, like=data, su_byte_order="big")
        ```
    """
    given: Iterable[Gather | tuple[int, Gather]] = (
        [gathers] if isinstance(gathers, Gather) else gathers
    )
    if like is None:
        given = [each if isinstance(each, Gather) else each[1] for each in given]
        like = MemoryDataset(list(given), Path(target).name)
    like.require_complete()
    with _sink(like, target, inputs, su_byte_order) as sink:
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
    *,
    su_byte_order: ByteOrder = None,
) -> list[str]:
    """Write a Radon panel with its axes, and return the notes.

    Args:
        target: Ends in .npz or .mat, for named arrays, or in .sgy or .su, for a trace at each p.
        values: `[p, tau]`, or `[term, p, tau]` from a high-order transform.
        tau: The intercept times in seconds, rising in even steps.
        p: The path's parameter for each row, in `p_unit`.
        p_unit: Such as "s/m" or "s/m²". A label: nothing is converted.
        key: The number of the gather that the panel is of.
        inputs: Files that must not be overwritten.
        su_byte_order: "big" or "little" (the default), for an SU target.

    Returns:
        Notes on where the format holds the axes, and on what it could not hold.

    Example:
        ```python
        panel = recipe.apply(gather).passes[0].panels[0]
        tp.write_panel("panel.npz", panel.values, panel.tau, panel.p, "s/m²", gather.key)
        ```
    """
    suffix, terms = _suffix(target, None), real_array("values", values)
    more = {"terms": terms} if terms.ndim == 3 and len(terms) > 1 else {}
    times = real_array("values of tau", tau).astype(np.float64)
    steps = np.diff(times.ravel())
    if times.ndim != 1 or not len(steps) or not np.ptp(steps) < 1e-3 * steps[0]:
        raise TaupaintError("The panel's tau must be at least two times that rise in even steps.")
    dt = float(f"{steps.mean():.12g}")
    panel = Gather(
        terms[0] if terms.ndim == 3 and len(terms) else terms,
        dt,
        p,
        round(float(times[0]), 12),
        unit=p_unit,
    )
    if panel.samples.shape[1] != len(times):
        raise TaupaintError(f"The panel has {panel.samples.shape[1]} times, and tau {len(times)}.")
    with _replacing(target, inputs) as stream:
        if suffix in (".npz", ".mat"):
            arrays = {"values": panel.samples, "tau": times, "p": panel.offsets, "p_unit": p_unit}
            save_arrays(stream, suffix, arrays | more | ({} if key is None else {"key": key}))
            return []
        file = TraceFile(stream, target, su_order(suffix, None, su_byte_order), None)
        file.put_panel(panel, key)
        file.close()
    if more:
        file.notes.append(
            "Only the panel of mean amplitudes was written. Use .npz or .mat to keep the terms "
            "that change with offset."
        )
    return file.notes


def usual_su_order(data: Dataset | None) -> ByteOrder:
    """The byte order of an SU export of `data`, unless another is given."""
    own = data.layout if isinstance(data, SegyDataset) else None
    return ENDIAN[own.order] if own and own.su else "little"


def has_extra_headers(data: Dataset) -> bool:
    """Whether `data` has the extra trace headers or the trailer of SEG-Y revision 2."""
    return isinstance(data, SegyDataset) and (
        data.layout.header > HEADER
        or (data.layout.end < data.stamp.size and data.layout.binary("trailers") > 0)
    )


def _is_copy(data: Dataset, target: FileName, su_byte_order: ByteOrder) -> bool:
    suffix = _suffix(target, data)
    order = su_order(suffix, data, su_byte_order)
    own = isinstance(data, SegyDataset) and order in (None, data.layout.order)
    return own and suffix == data.suffix


def su_order(suffix: str, data: Dataset | None, given: ByteOrder) -> Order | None:
    """The byte order to write SU in, or None for any other format."""
    if given not in (None, "big", "little"):
        raise TaupaintError(f"The byte order of SU must be big or little, not {given!r}.")
    if suffix != ".su":
        return None
    return ">" if (given or usual_su_order(data)) == "big" else "<"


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
def _sink(
    data: Dataset, target: FileName, inputs: Iterable[FileName], su_byte_order: ByteOrder
) -> Iterator[Sink]:
    inputs, suffix = (*data.paths, *inputs), _suffix(target, data)
    if isinstance(data, SacDataset) and not suffix:
        if len(data.stamps) > 1 or not Path(target).suffix or Path(target).is_dir():
            with files.replacing_folder(target, inputs) as folder:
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
            yield TraceFile(stream, target, su_order(suffix, data, su_byte_order), data)
        else:
            with tempfile.TemporaryFile(dir=Path(stream.name).parent) as spool:
                yield ArrayFile(stream, spool, suffix, data)
