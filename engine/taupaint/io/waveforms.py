"""SEG-2, miniSEED and the other waveform formats that ObsPy reads."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from taupaint import limits, progress
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.io.dataset import Description, counted
from taupaint.io.loaded import foreign_reader
from taupaint.io.miniseed import check_records
from taupaint.io.offsets import ASK, along_line
from taupaint.io.options import NeedsDecision, ReadOptions
from taupaint.io.section import Record, SectionDataset, header_table, obspy_module, station_names

# Merely testing for PICKLE would run code from the file. The others have readers of their own.
_NEVER = ("PICKLE", "SEGY", "SU", "SAC", "SEG2", "WAV")
_LABELS = {"MSEED": "miniSEED", "SEG2": "SEG-2"}
_UNITS = {"METERS": "m", "METRES": "m", "FEET": "ft", "INCHES": "in", "CENTIMETERS": "cm"}


def is_seg2(head: bytes) -> bool:
    return head[:4] in (b"\x55\x3a\x01\x00", b"\x3a\x55\x00\x01")


def is_miniseed(head: bytes) -> bool:
    return re.match(rb"[0-9]{6}[DRQM][ \0][ -~\0]{12}", head) is not None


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


def open_seg2(paths: Sequence[Path], options: ReadOptions) -> SectionDataset:
    path = paths[0]
    data = SectionDataset(paths, options, "SEG-2")
    data.kind, data.key_name = "shot", "Shot"
    records = []
    for number, trace in enumerate(_read(path, "SEG2", []), 1):
        headers = _seg2_headers(trace)
        scale = _numbers(headers, "DESCALING_FACTOR", path) or [1.0]
        delay = _numbers(headers, "DELAY", path) or [0.0]
        dt = _numbers(headers, "SAMPLE_INTERVAL", path) or [0.0]
        with np.errstate(over="ignore", invalid="ignore"):
            samples = (trace.data * np.float64(scale[0] or 1.0)).astype(np.float32)
        records.append(Record(samples, dt[0], delay[0], "", (str(number),), headers))
    first = records[0].headers
    data.text_header = "\n".join(f"{name} {value}" for name, value in first.items())
    if "DESCALING_FACTOR" in first:
        data.notes.append("The samples are multiplied by their descaling factor.")
    if records[0].start and options.t0 is None:
        data.notes.append(f"The first sample is at {records[0].start:g} s, the recording delay.")
    unit = _UNITS.get(first.get("UNITS", "").upper())
    if not (unit or options.unit):
        data.notes.append("The file names no offset unit. Assumed metres.")
    offsets = None
    if options.offsets is None or options.offsets == "coordinates":
        offsets = _seg2_offsets(records, path)
        if offsets is None:
            data.ask("offsets", f"Source or receiver locations are missing. {ASK}")
        else:
            data.notes.append("The offsets are from the source and receiver locations.")
    elif isinstance(options.offsets, str | int):
        name = str(options.offsets).upper()
        values = [_numbers(record.headers, name, path) for record in records]
        if not all(values):
            raise NeedsDecision(f"Not every trace of {path} has {name}. {ASK}", "offsets")
        offsets = np.array([each[0] for each in values])
    data.fill(records, offsets, unit or "m")
    microseconds = data[0].dt * 1e6
    data.suffix = ".sgy" if abs(microseconds - round(microseconds)) < 1e-6 else ".npz"
    return data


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
    with foreign_reader(paths[0], data.format):
        traces = [_joined(each, paths[0]) for each in pieces.values()]
        zero = min(trace.stats.starttime for trace in traces)
        align = (options.align or "clock").lower()
        if align not in ("clock", "start"):
            message = f"{data.format} has no marker {align!r}. Align on clock or start."
            raise NeedsDecision(message, "align", ("clock", "start"))
        records = [_record(trace, zero if align == "clock" else None) for trace in traces]
        data.notes.append(f"Time zero is {zero if align == 'clock' else 'each first sample'}.")
    if broken := sum(len(each) > 1 for each in pieces.values()):
        data.notes.append(f"Joined the pieces of {counted(broken, 'trace')}, with zeros in gaps.")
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
        headers = [
            _seg2_headers(trace) if format == "SEG2" else _record(trace, None).headers
            for trace in traces
        ]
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


def _joined(pieces: list[Any], path: Path) -> Any:
    if len(pieces) == 1:
        return pieces[0]
    span = max(each.stats.endtime for each in pieces) - min(each.stats.starttime for each in pieces)
    length, way_out = span * pieces[0].stats.sampling_rate, "Open one event at a time."
    limits.require_size(f"With its gaps, {pieces[0].id}", 1, length, limits.GATHER_SAMPLES, way_out)
    for piece in pieces:
        piece.data = piece.data.astype(np.float32)
    return obspy_module("obspy", path).Stream(pieces).merge(method=1, fill_value=0)[0]


def _record(trace: Any, zero: Any) -> Record:
    stats = trace.stats
    names = station_names(stats.network, stats.station, stats.location, stats.channel)
    headers = {"id": trace.id, "start": str(stats.starttime), "dt": stats.delta, "ns": stats.npts}
    start = 0.0 if zero is None else float(stats.starttime - zero)
    return Record(np.asarray(trace.data), float(stats.delta), start, stats.channel, names, headers)


def _seg2_headers(trace: Any) -> dict[str, Any]:
    return {
        name: "; ".join(value) if isinstance(value, list) else str(value)
        for name, value in trace.stats.seg2.items()
    }


def _numbers(headers: dict[str, Any], name: str, path: Path) -> list[float]:
    with suppress(ValueError):
        values = [float(word) for word in headers.get(name, "").split()]
        if all(abs(value) < 1e30 for value in values):
            return values
    raise TaupaintError(f"{path} has {name} {headers[name]!r}, which is not a number. Correct it.")


def _seg2_offsets(records: list[Record], path: Path) -> Floats | None:
    """A location is a distance along the line, or x, y and perhaps a height."""
    steps = []
    for record in records:
        source = _numbers(record.headers, "SOURCE_LOCATION", path)
        receiver = _numbers(record.headers, "RECEIVER_LOCATION", path)
        if not (source and receiver):
            return None
        steps.append(np.subtract([*receiver, 0.0][:2], [*source, 0.0][:2]))
    return along_line(*np.transpose(steps))
