"""miniSEED and the other waveform formats that ObsPy reads."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from taupaint import limits, progress
from taupaint.errors import TaupaintError
from taupaint.io.dataset import Description
from taupaint.io.loaded import foreign_reader
from taupaint.io.miniseed import check_records
from taupaint.io.options import NeedsDecision, ReadOptions
from taupaint.io.records import Record, interpolated, is_biased, level
from taupaint.io.section import SectionDataset, header_table, obspy_module, station_names
from taupaint.wording import counted

# Merely testing for PICKLE would run code from the file. The others have readers of their own.
_NEVER = ("PICKLE", "SEGY", "SU", "SAC", "SEG2", "WAV")
_LABELS = {"MSEED": "miniSEED"}


def is_miniseed(head: bytes) -> bool:
    return (
        re.match(rb"[0-9 \0]{6}[DRQM][ \0][ -~\0]{12}(?s:.{4})[\0-\x17][\0-;][\0-<]", head)
        is not None
    )


def obspy_format(path: Path) -> str | None:
    """ObsPy's name for the format of a file, if it is installed and knows it."""
    try:
        formats = obspy_module("obspy.core.util.base", path).ENTRY_POINTS["waveform"]
    except TaupaintError:
        return None
    for name in formats:
        with suppress(TaupaintError), foreign_reader(path, name):
            if name not in _NEVER and _plugin(name, "isFormat", path)(str(path)):
                return str(name)
    return None


def open_waveforms(paths: Sequence[Path], options: ReadOptions, format: str) -> SectionDataset:
    data = SectionDataset(paths, options, _LABELS.get(format, format))
    pieces: dict[str, list[Any]] = {}
    for done, path in enumerate(paths):
        progress.report("Reading waveforms", done, len(paths))
        for trace in _read(path, format, data.notes):
            if trace.data.dtype.kind in "iuf" and len(trace.data) and trace.stats.sampling_rate:
                pieces.setdefault(trace.id, []).append(trace)
            else:
                data.notes.append(f"Left out {trace.id}, which is not a time series.")
    if not pieces:
        raise TaupaintError(f"{paths[0]} holds no time series. Choose another file.")
    align = (options.align or "clock").lower()
    if align not in ("clock", "start"):
        message = f"{data.format} has no marker {align!r}. Align on clock or start."
        raise NeedsDecision(message, "align", ("clock", "start"))
    with foreign_reader(paths[0], data.format):
        wanted = data.chosen([record_of(each[0], None) for each in pieces.values()])
        pieces = {record.headers["id"]: pieces[record.headers["id"]] for record in wanted}
        _require_room(list(pieces.values()))
        traces = [_joined(each, paths[0]) for each in pieces.values()]
        zero = min(trace.stats.starttime for trace in traces)
        records = [record_of(trace, zero if align == "clock" else None) for trace in traces]
        data.notes.append(f"Time zero is {zero if align == 'clock' else 'each first sample'}.")
    if len({trace.stats.calib for trace in traces}) > 1:
        data.notes.append("The traces differ in their calibration factor, which is not applied.")
    if broken := sum(len(each) > 1 for each in pieces.values()):
        data.notes.append(
            f"Joined the pieces of {counted(broken, 'trace')}, and filled any gaps at the level "
            "of the samples beside them."
        )
    table = "Give a table with a station and its distance on each line (offsets=)."
    if isinstance(options.offsets, str | int):
        raise NeedsDecision(f"There is no table called {options.offsets!r}. {table}", "offsets")
    if options.offsets is None:
        data.ask("offsets", f"{data.format} holds no distances. {table}")
    elif options.unit is None:
        data.notes.append("The distances are as given. Assumed degrees.")
    data.fill(records, None, "deg")
    return data


def describe_waveforms(path: Path, format: str) -> Description:
    traces = _read(path, format, [])[:100]
    with foreign_reader(path, format):
        headers = [record_of(trace, None).headers for trace in traces]
    return Description(_LABELS.get(format, format), "", header_table(headers))


def _plugin(format: str, function: str, path: Path) -> Any:
    """Not `obspy.read`, which takes a name as a pattern or an address, and unpacks archives."""
    load = obspy_module("obspy.core.util.misc", path).buffered_load_entry_point
    return load("obspy", f"obspy.plugin.waveform.{format}", function)


def _read(path: Path, format: str, notes: list[str]) -> list[Any]:
    with foreign_reader(path, _LABELS.get(format, format)) as heard:
        size = path.stat().st_size / 4
        limits.require_size(str(path), 1, size, limits.GATHER_SAMPLES, "Cut out the event first.")
        if format == "MSEED":
            check_records(path.read_bytes())
        traces = list(_plugin(format, "readFormat", path)(str(path)))
    if not traces:
        raise TaupaintError(f"{path} holds no traces. Choose another file.")
    said = (str(each.message) for each in heard if issubclass(each.category, UserWarning))
    notes.extend(f"ObsPy says of {path.name}: {text}" for text in list(dict.fromkeys(said))[:3])
    return traces


def _require_room(channels: list[list[Any]]) -> None:
    """Before any gap is filled: between two events there may be weeks of it."""
    total = 0.0
    for pieces in channels:
        stats = [piece.stats for piece in pieces]
        span = max(each.endtime for each in stats) - min(each.starttime for each in stats)
        total += span * max(each.sampling_rate for each in stats) + 1
    limits.require_size(
        "With its gaps, the section",
        len(channels),
        total / len(channels),
        limits.GATHER_SAMPLES,
        "Open one event at a time.",
    )


def _joined(pieces: list[Any], path: Path) -> Any:
    if len(pieces) == 1:
        return pieces[0]
    rate = max(piece.stats.sampling_rate for piece in pieces)
    for piece in pieces:
        # A digitiser's rate may change, or be stated a little differently, after a restart.
        if (ratio := piece.stats.sampling_rate / rate) != 1:
            count = int((len(piece.data) - 1) / ratio + 0.01) + 1
            piece.data = interpolated(piece.data, ratio * np.arange(count))
            piece.stats.sampling_rate = rate
        piece.data, piece.stats.calib = piece.data.astype(np.float32), pieces[0].stats.calib
    whole = obspy_module("obspy", path).Stream(pieces).merge(method=1)[0]
    gaps, samples = np.ma.getmaskarray(whole.data), np.ma.filled(whole.data, 0)
    if gaps.any() and is_biased(known := samples[~gaps]):
        filled = 0
        for start, stop in np.flatnonzero(np.diff(gaps)).reshape(-1, 2) + 1:
            before, after = known[: start - filled], known[start - filled :]
            samples[start:stop] = np.linspace(level(before[::-1]), level(after), stop - start)
            filled += stop - start
    whole.data = samples
    return whole


def record_of(trace: Any, zero: Any) -> Record:
    stats = trace.stats
    names = station_names(stats.network, stats.station, stats.location, stats.channel)
    headers = {"id": trace.id, "start": str(stats.starttime), "dt": stats.delta, "ns": stats.npts}
    start = 0.0 if zero is None else float(stats.starttime - zero)
    return Record(np.asarray(trace.data), float(stats.delta), start, stats.channel, names, headers)
