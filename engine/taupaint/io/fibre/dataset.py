"""Fibre-optic records as gathers. Only the chosen channels and times are read."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from taupaint import extras, limits, progress
from taupaint.arrays import Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.dataset import Description
from taupaint.io.fibre import patches
from taupaint.io.fibre.formats import LABEL, format_of
from taupaint.io.loaded import LoadedDataset, foreign_reader
from taupaint.io.offsets import given_offsets
from taupaint.io.options import NeedsDecision, ReadOptions, Spaced
from taupaint.wording import counted, seconds

# The window asks for a range before it reads more samples than this.
PREVIEW_SAMPLES = 25_000_000


@dataclass(frozen=True, eq=False)
class _Piece:
    """One patch of a file, of which only the axes have been read."""

    path: Path
    format: tuple[str, str]
    facts: dict[str, str]
    dimension: str
    places: Floats
    unit: str | None
    times: NDArray[Any]
    dt: float

    def follows(self, other: "_Piece") -> bool:
        if self.facts != other.facts or not np.array_equal(self.places, other.places):
            return False
        gap = float(patches.in_seconds(self.times[0] - other.times[-1]))
        return math.isclose(self.dt, other.dt, rel_tol=1e-4) and abs(gap / self.dt - 1) < 0.5

    def read(self, channels: range, samples: range) -> Floats:
        ranges = {
            self.dimension: _about(self.places, channels[0], channels[-1]),
            "time": _about(self.times, samples[0], samples[-1]),
        }
        with foreign_reader(self.path, LABEL):
            for patch in _read(self.path, self.format, ranges):
                if _facts(patch.attrs) == self.facts:
                    values = patch.transpose(self.dimension, "time").data
                    if values.shape == (channels[-1] - channels[0] + 1, len(samples)):
                        return np.asarray(values[:: channels.step])
            raise ValueError("its samples do not fit its axes")


class FibreDataset(LoadedDataset):
    """A gather for each record. Files or patches that follow each other in time are one record."""

    key_name = "Record"

    def __init__(self, paths: Sequence[Path], options: ReadOptions, preview: bool) -> None:
        super().__init__(paths, options, LABEL)
        if not isinstance(options.offsets, tuple | Spaced | None):
            message = "Give a fibre's offsets as values, or as the first and the spacing."
            raise NeedsDecision(message, "offsets")
        records = _records(paths)
        self.text_header = _account(records)
        chosen = [(self._channels(each[0]), self._samples(each)) for each in records]
        self._require_room(records[0], sum(len(a) * len(b) for a, b in chosen), preview)
        total = sum(len(channels) for channels, _ in chosen)
        for key, (record, (channels, samples)) in enumerate(zip(records, chosen, strict=True), 1):
            rows = self.trace_count + np.arange(len(channels))
            values, first = _joined(record, channels, samples), record[0]
            dt, t0 = self.overridden(first.dt, samples[0] * (options.dt or first.dt), "s")
            offsets = self._offsets(first, channels, rows, total)
            unit = options.unit or first.unit or "m"
            gather = Gather(values, dt, offsets, t0, unit=unit, key=key)
            self.add(gather, rows, {"channel": np.array(channels)})
        self._say_what_was_read(records, *chosen[0])

    def _channels(self, piece: _Piece) -> range:
        count, text = len(piece.places), self.options.channel or ":"
        found = re.fullmatch(r"(\d{0,9})(?::(\d{0,9})(?::(\d{0,9}))?)?", text.replace(" ", ""))
        if found and int(found[3] or 1):
            first, last = found[1], found[1] if found[2] is None else found[2]
            chosen = range(int(first or 0), min(int(last or count) + 1, count), int(found[3] or 1))
            if chosen:
                return chosen
        raise NeedsDecision(
            f"{self.name} has no channels {text[:40]}. Give FIRST:LAST or FIRST:LAST:STEP, "
            f"from 0 to {count - 1} (channel=).",
            "channel",
        )

    def _samples(self, record: list[_Piece]) -> range:
        count, dt = _length(record), self.options.dt or record[0].dt
        text = self.options.time_range or ":"
        try:
            start, end = (word.strip() for word in text.split(":"))
            first = math.ceil(float(start or 0) / dt - 1e-6)
            last = math.floor(float(end) / dt + 1e-6) if end else count
            if chosen := range(max(first, 0), min(last + 1, count)):
                return chosen
        except (ValueError, OverflowError):
            pass
        raise NeedsDecision(
            f"{self.name} has no times {text[:40]}. Give START:END in seconds, "
            f"from 0 to {(count - 1) * dt:g} (time_range=).",
            "time_range",
        )

    def _require_room(self, record: list[_Piece], size: int, preview: bool) -> None:
        unasked = preview and self.options.channel is None and self.options.time_range is None
        if size > (PREVIEW_SAMPLES if unasked else limits.GATHER_SAMPLES):
            fits = size <= limits.GATHER_SAMPLES
            raise NeedsDecision(
                f"{self.name} holds {_extent(record)}. Choose the channels (channel=) and times "
                f"(time_range=) to read{', or the times 0: for all' * fits}. That would be "
                f"{size:,} samples now, and the limit is {limits.GATHER_SAMPLES:,}.",
                "time_range",
            )

    def _offsets(self, piece: _Piece, channels: range, rows: Integers, total: int) -> Floats:
        given = self.options.offsets
        if isinstance(given, tuple | Spaced):
            return given_offsets(given, rows, total)
        return np.take(piece.places, channels)

    def _say_what_was_read(
        self, records: list[list[_Piece]], channels: range, samples: range
    ) -> None:
        first, options = records[0][0], self.options
        say = self.notes.append
        if options.offsets is None and first.dimension != "distance":
            self.ask(
                "offsets",
                f"The offsets are the file's {first.dimension} numbers. "
                "Give the first offset and the spacing.",
            )
        elif options.offsets is None:
            assumed = " Assumed metres." * (first.unit is None and options.unit is None)
            say(f"The offsets are distances along the fibre.{assumed}")
        if options.t0 is None:
            say(f"Time zero is each record's first sample, first at {first.times[0]}.")
        if joined := sum(len(each) for each in records if len(each) > 1):
            say(f"Joined {joined} pieces that follow each other in time.")
        if (len(channels), len(samples)) != (len(first.places), _length(records[0])):
            steps = f" in steps of {channels.step}" * (channels.step > 1)
            say(
                f"Read channels {channels[0]} to {channels[-1]}{steps}, and "
                f"{counted(len(samples), 'sample')} of each, out of {_extent(records[0])}."
            )


def describe_fibre(paths: Sequence[Path]) -> Description:
    records = _records(paths)
    places = records[0][0].places
    headers: dict[str, NDArray[Any]] = {"channel": np.arange(len(places)), "offset": places}
    return Description(LABEL, _account(records), headers)


def _records(paths: Sequence[Path]) -> list[list[_Piece]]:
    pieces = []
    for done, path in enumerate(paths):
        progress.report("Scanning the files", done, len(paths))
        pieces += _scan(path)
    records: list[list[_Piece]] = []
    for piece in sorted(pieces, key=lambda each: each.times[0].astype(float)):
        if begun := next((each for each in records if piece.follows(each[-1])), None):
            begun.append(piece)
        else:
            records.append([piece])
    return records


def _scan(path: Path) -> list[_Piece]:
    format, pieces = format_of(path), []
    with foreign_reader(path, LABEL):
        for attrs in _dascore(path).scan(path, *format, progress=None):
            dimension = patches.across(attrs.dim_tuple, path.name)
            places = _axis(path, format, attrs, dimension, "time")
            times = _axis(path, format, attrs, "time", dimension)
            unit = patches.offset_unit(attrs.coords[dimension].units)
            dt = patches.interval(times, path.name)
            pieces.append(_Piece(path, format, _facts(attrs), dimension, places, unit, times, dt))
    if not pieces:
        raise TaupaintError(f"{path} holds no fibre-optic record. It may be damaged.")
    return pieces


def _axis(path: Path, format: tuple[str, str], attrs: Any, name: str, other: str) -> NDArray[Any]:
    """The values along one dimension. If they are uneven, one row is read for them."""
    axis, beside = attrs.coords[name], attrs.coords[other]
    if axis.step is not None and axis.step == axis.step and axis.step:
        count = round(abs((axis.max - axis.min) / axis.step)) + 1
        limits.require_size(path.name, 1, count, limits.GATHER_SAMPLES, "Split it with DASCore.")
        start = axis.min if axis.step > 0 * axis.step else axis.max
        return np.asarray(start + axis.step * np.arange(count))
    ranges = {other: (beside.min, beside.min), name: (axis.min, axis.max)}
    return np.asarray(_read(path, format, ranges)[0].get_array(name))


def _read(path: Path, format: tuple[str, str], ranges: dict[str, Any]) -> list[Any]:
    # Not every one of DASCore's readers heeds the ranges.
    return [each.select(**ranges) for each in _dascore(path).read(path, *format, **ranges)]


def _dascore(path: Path) -> Any:
    return extras.require("dascore", f"Reading {path}")


def _about(values: NDArray[Any], first: int, last: int) -> tuple[Any, Any]:
    """Bounds that take in these values, however they were rounded, and no neighbour."""
    low, high = sorted((values[first], values[last]))
    margin = np.abs(np.diff(values)).min() / 3 if len(values) > 1 else 0 * low
    return low - margin, high + margin


def _joined(record: list[_Piece], channels: range, samples: range) -> Floats:
    values, start = np.empty((len(channels), len(samples)), np.float32), 0
    for done, piece in enumerate(record):
        progress.report("Reading the fibre", done, len(record))
        first, stop = max(samples.start, start), min(samples.stop, start + len(piece.times))
        if first < stop:
            part = piece.read(channels, range(first - start, stop - start))
            if part.dtype.kind == "c":
                raise TaupaintError(f"{piece.path} holds complex numbers. Take their real part.")
            values[:, first - samples.start : stop - samples.start] = part
        start += len(piece.times)
    return values


def _facts(attrs: Any) -> dict[str, str]:
    """What tells two patches of one time and place apart."""
    names = ("data_type", "network", "station", "tag")
    return {name: str(value) for name in names if (value := attrs.get(name))}


def _length(record: list[_Piece]) -> int:
    return sum(len(piece.times) for piece in record)


def _extent(record: list[_Piece]) -> str:
    first, length = record[0], _length(record)
    return (
        f"channels 0 to {len(first.places) - 1} ({first.places[0]:g} to {first.places[-1]:g}"
        f"{f' {first.unit}' if first.unit else ''}) and 0 to {(length - 1) * first.dt:g} s "
        f"at {seconds(first.dt)}"
    )


def _account(records: list[list[_Piece]]) -> str:
    lines = []
    for key, record in enumerate(records, 1):
        first = record[0]
        lines += [f"Record {key}: {_extent(record)}", f"  format: {' '.join(first.format)}"]
        lines += [f"  {name}: {value}" for name, value in first.facts.items()]
        lines += [f"  start: {first.times[0]}"]
    return "\n".join(lines)
