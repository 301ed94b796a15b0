"""Telling formats apart by their content, and opening them."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from segyio import SegyFile

from taupaint import files
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.io import columns, fibre, matrices, sac, seg2, waveforms
from taupaint.io.dataset import Dataset, Description
from taupaint.io.distances import read_distance_table
from taupaint.io.options import Distances, ReadOptions
from taupaint.io.segy import peer
from taupaint.io.segy.detection import NotSeismic, find_layout, not_seismic
from taupaint.io.segy.reader import SegyDataset, describe_segy
from taupaint.io.shots import ShotFiles
from taupaint.io.stamp import Stamp
from taupaint.wording import counted

Paths = FileName | Iterable[FileName]

_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"%PDF-", b"RIFF")
_COMPRESSED = (b"\x1f\x8b\x08", b"BZh9", b"\xfd7zXZ", b"(\xb5/\xfd", b"7z\xbc\xaf", b"Rar!")
_ALWAYS = ("dt", "offsets", "gather_key", "unit", "t0")


@dataclass(frozen=True)
class _Format:
    """`takes` names the options that apply besides the common ones; `many` takes several files."""

    open: Callable[[Sequence[Path], ReadOptions], Dataset]
    describe: Callable[[Sequence[Path]], Description]
    takes: tuple[str, ...] = ()
    many: bool = False


def _format(name: str, options: ReadOptions, preview: bool) -> _Format:
    if name == "SEGY":
        return _Format(
            lambda paths, options: SegyDataset(paths[0], options, preview),
            lambda paths: describe_segy(paths[0], options),
            ("byte_order", "sample_format", "vertical"),
        )
    if name == "SAC":
        return _Format(sac.SacDataset, sac.describe_sac, ("align", "channel"), many=True)
    if name == fibre.LABEL:
        reader = partial(fibre.FibreDataset, preview=preview)
        return _Format(reader, fibre.describe_fibre, ("channel", "time_range"), many=True)
    if name == "TEXT":
        return _Format(
            columns.ColumnDataset,
            lambda paths: columns.describe_columns(paths[0]),
            ("times", "traces_in", "vertical"),
        )
    if name.startswith("."):
        return _Format(
            partial(matrices.MatrixDataset, format=name),
            lambda paths: matrices.describe_matrices(paths[0], name),
            ("matrix", "times", "traces_in", "vertical"),
        )

    def described(paths: Sequence[Path]) -> Description:
        return waveforms.describe_waveforms(paths[0], name)

    if name == "SEG2":
        return _Format(seg2.Seg2Dataset, lambda paths: seg2.describe_seg2(paths[0]), ("channel",))
    return _Format(
        partial(waveforms.open_waveforms, format=name), described, ("align", "channel"), many=True
    )


def open(
    path: Paths | SegyFile,
    dt: float | None = None,
    offsets: Any = None,
    gather_key: str | int | Sequence[str | int] | None = None,
    **more: Any,
) -> Dataset:
    """Open a file, or a folder or list of files. Keywords override the file.

    The format comes from the content, whatever the name. SEG-Y and SU are read a gather at a time.
    Several SAC or miniSEED files make a section. Files of other formats each give their gathers.

    Args:
        path: A file, a folder, a list of files, or a file that segyio has open. That one may be
            closed afterwards, since the data is read from its path.
        dt: The sample interval, in seconds.
        offsets: Values (one a trace, of the file or of every gather), `Spaced(first, spacing)`, a
            header word's name or byte, "coordinates", a mapping from station to distance, or the
            name of a file with such a table. They are in the data's own unit.
        gather_key: The header word that the traces of a gather share, such as "fldr" or 9; several
            words, such as `("iline", "xline")`; or "none" for one gather.
        **more: Other fields of `ReadOptions`, such as `t0`, `unit` or `byte_order`. Of a
            fibre-optic record, `channel=(first, last)` and `time_range=(start, end)` read a part.

    Returns:
        A sequence of gathers. Its `notes` list everything that was assumed or repaired, and
        `undecided` names the options that are in doubt.

    Raises:
        NeedsDecision: The data cannot be read until the option that it names is given.
        TaupaintError: The file is missing, damaged or not seismic.

    Example:
        ```python
        data = tp.open("line.sgy")
        gather = data[data.index_of(1010)]
        shots = tp.open("line.sgy", gather_key="fldr", offsets=tp.Spaced(233, 25))
        ```
    """
    if isinstance(path, SegyFile):
        path, stated = peer.source_of(path)
        gather_key = stated if gather_key is None else gather_key
    if isinstance(gather_key, list | tuple):
        gather_key = ",".join(map(str, gather_key))
    if unknown := [name for name in more if name not in ReadOptions.__struct_fields__]:
        known = ", ".join(ReadOptions.__struct_fields__)
        raise TaupaintError(f"There is no option called {unknown[0]}. Choose from {known}.")
    if isinstance(offsets, Mapping):
        offsets = Distances(tuple(offsets.items()))
    elif isinstance(offsets, os.PathLike):
        offsets = str(Path(offsets).absolute())
    elif hasattr(offsets, "tolist"):
        offsets = offsets.tolist()
    for name in ("channel", "time_range"):
        if isinstance(ends := more.get(name), list | tuple) and str not in map(type, ends):
            more[name] = ":".join("" if end is None else str(end) for end in ends)
    more |= {"dt": dt, "offsets": offsets, "gather_key": gather_key}
    return open_with(path, ReadOptions(**more))


def open_with(paths: Paths, options: ReadOptions | None = None) -> Dataset:
    """Open data with these overrides. The pass over a large file reports its progress."""
    return _open(paths, options or ReadOptions(), preview=False)


def peek(paths: Paths, options: ReadOptions | None = None) -> Dataset:
    """Open quickly. Of a large file this gives the first gathers only, with `complete` False."""
    return _open(paths, options or ReadOptions(), preview=True)


def describe(paths: Paths, options: ReadOptions | None = None) -> Description:
    """The text header and first trace headers, also of data that needs a decision to open."""
    options = options or ReadOptions()
    name, members, _ = _find(_asked(paths), options)
    return _format(name, options, preview=True).describe(members)


def _open(paths: Paths, options: ReadOptions, preview: bool) -> Dataset:
    source, tables, notes = _asked(paths), [], []
    if isinstance(table := options.offsets, str) and any(mark in table for mark in "./\\"):
        # The values go into the options, so that a recipe does not depend on the table's file.
        tables = [Path(table).absolute()]
        read = read_distance_table(tables[0], options.unit)
        options, notes = options.replace(offsets=read.offsets, unit=read.unit), read.notes
    name, members, skipped = _find(source, options)
    format = _format(name, options, preview)
    if len(members) > 1 and not format.many:
        data: Dataset = ShotFiles(members, options, _format(name, options, preview=False).open)
    else:
        data = format.open(members, options)
    data.source, data.paths = source, (*data.paths, *tables)
    data.notes += notes
    if len(source) == 1:
        data.name = source[0].name
    if skipped:
        listed = ", ".join(path.name for path in skipped[:5]) + ", ..." * (len(skipped) > 5)
        files_left = counted(len(skipped), "file")
        data.notes.append(f"Left out {files_left} of another kind, or damaged: {listed}.")
    for option in ReadOptions.__struct_fields__:
        if getattr(options, option) is not None and option not in (*_ALWAYS, *format.takes):
            data.notes.append(f"Ignored the option {option}, which {data.format} does not use.")
    return data


def _asked(paths: Paths) -> tuple[Path, ...]:
    try:
        names = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
        asked = tuple(dict.fromkeys(Path(name).absolute() for name in names))
    except TypeError:
        asked = ()
    if not asked or any("\0" in str(path) for path in asked):
        raise TaupaintError(f"Cannot open {paths!r}. Name a file, a folder or a list of files.")
    return asked


def _find(source: tuple[Path, ...], options: ReadOptions) -> tuple[str, list[Path], list[Path]]:
    """The format, the files that have it, and those in a folder that do not."""
    found: dict[Path, str | None] = {}
    for path in source:
        try:
            if path.is_dir():
                inside = (each for each in sorted(path.iterdir()) if not each.name.startswith("."))
                found |= {each: _marked(each) for each in inside if each.is_file()}
            else:
                found[path] = _marked(path) or _unmarked(path, options)
        except OSError as error:
            raise files.refusal("read", path, error) from error
    named = {found[path] for path in source if path in found}
    if len(named) > 1:
        raise TaupaintError("These files are of different formats. Open one format at a time.")
    name = (
        named.pop()
        if named
        else next((n for n in ("SAC", "MSEED", "SEG2") if n in found.values()), None)
    )
    if name is None:
        found = {path: mark or _recognised(path, options) for path, mark in found.items()}
        kinds = Counter(filter(None, found.values()))
        name = max(kinds, key=lambda kind: (kind != "TEXT", kinds[kind]), default=None)
    if name is None:
        raise TaupaintError(f"The folder {source[0]} holds no seismic files. Choose another.")
    members = [path for path, format in found.items() if format == name]
    return name, members, [path for path, format in found.items() if format != name]


def _recognised(path: Path, options: ReadOptions) -> str | None:
    with suppress(TaupaintError):
        return _unmarked(path, options)
    return None


def _marked(path: Path) -> str | None:
    """The format of a file that announces it."""
    stamp = Stamp.of(path)
    if not path.is_file():
        raise TaupaintError(f"{path} is a pipe or a device. Save the data to a file first.")
    with stamp.reading() as stream:
        head = stream.read(sac.HEADER)
    if seg2.is_seg2(head):
        return "SEG2"
    if waveforms.is_miniseed(head):
        return "MSEED"
    if fibre.is_fibre(head):
        return fibre.LABEL
    return matrices.array_format(head) or ("SAC" if sac.is_sac(head, stamp.size) else None)


def _unmarked(path: Path, options: ReadOptions) -> str:
    """SEG-Y and SU have no mark, so they are known by whether they make sense."""
    stamp = Stamp.of(path)
    if fibre.is_unmarked_fibre(path):
        return fibre.LABEL
    with stamp.reading() as stream:
        head = stream.read(8)
        bitmap = head[:6] == b"BM" + (stamp.size % 2**32).to_bytes(4, "little")
        if not head or bitmap or head.startswith(_PICTURES):
            raise not_seismic(stamp)
        if head.startswith(_COMPRESSED):
            raise TaupaintError(f"{path} is compressed. Unpack it first.")
        # First, since a long text would be searched to its end as SEG-Y's extended headers.
        if columns.is_sample_table(path):
            return waveforms.obspy_format(path) or "TEXT"
        try:
            find_layout(stream, stamp, options)
        except NotSeismic:
            if other := waveforms.obspy_format(path):
                return other
            raise
        except TaupaintError:
            pass  # It is SEG-Y or SU, and its reader will say what is wrong.
    return "SEGY"
