"""SEG-2 shots, as engineering seismographs and radars write them (Pullan 1990).

ObsPy unpacks the samples. It is not left to parse the date or the numbers in the headers, where it
refuses a whole file over a spelling.
"""

import re
import struct
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from taupaint import limits, units
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.io.dataset import Description, Headers
from taupaint.io.loaded import foreign_reader
from taupaint.io.offsets import ASK, NO_UNIT, along_line
from taupaint.io.options import NeedsDecision, ReadOptions
from taupaint.io.records import Record
from taupaint.io.screening import left_out
from taupaint.io.section import SectionDataset, header_table, obspy_module
from taupaint.io.stamp import Stamp
from taupaint.wording import counted

# The kinds of trace that take no part in a transform, with their codes in SEG-Y.
_NOT_SEISMIC = {
    "DEAD": 2, "TEST": 3, "TIME": 4, "TRIG": 4, "UPHOLE": 5, "SWEEP": 6, "PILOT": 6, "AUX": 9,
}  # fmt: skip
_COUNTERS = {
    "fldr": "SHOT_SEQUENCE_NUMBER",
    "tracf": "CHANNEL_NUMBER",
    "ep": "SOURCE_STATION_NUMBER",
    "nvs": "STACK",
}
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTHS_ABROAD = {"mrz": 3, "mai": 5, "okt": 10, "dez": 12}
_FOR_OBSPY = ("ACQUISITION_DATE", "SAMPLE_INTERVAL", "DELAY", "DESCALING_FACTOR")
_AS_WRITTEN = "AS_WRITTEN_"


def is_seg2(head: bytes) -> bool:
    if head[:2] not in (b"\x55\x3a", b"\x3a\x55") or len(head) < 32:
        return False
    revision, room, count = struct.unpack_from("<>"[head[0] == 0x3A] + "3H", head, 2)
    return revision == 1 or (
        revision in (0, 2, 256) and 0 < 4 * count <= room and head[8] in (1, 2)
    )


class Seg2Dataset(SectionDataset):
    """A gather for each source position and component."""

    kind, key_name = "shot", "Shot"

    def __init__(self, paths: Sequence[Path], options: ReadOptions) -> None:
        super().__init__(paths, options, "SEG-2")
        records = [self._record(*each, n) for n, each in enumerate(_read(self.stamps[0]), 1)]
        records = self._by_shot(self.chosen(records))
        first = records[0].headers
        self.text_header = "\n".join(f"{name} {value}" for name, value in first.items())
        if any("DESCALING_FACTOR" in record.headers for record in records):
            self.notes.append("The samples are multiplied by their descaling factor.")
        if len({record.headers.get("POLARITY", "").startswith("-") for record in records}) > 1:
            self.notes.append("The traces differ in POLARITY, which is not applied.")
        if records[0].start and options.t0 is None:
            start = units.Vertical.sampled(records[0].dt or 1).text(records[0].start)
            self.notes.append(f"The first sample is at {start}, the recording delay.")
        if marked := [record.headers["TRACE_TYPE"] for record in records if not record.live]:
            kinds = " or ".join(dict.fromkeys(marked))
            self.notes.append(left_out(f"{counted(len(marked), 'trace')} marked {kinds}"))
        unit = units.symbol(first.get("UNITS", ""))
        if not (unit or options.unit):
            self.notes.append(NO_UNIT)
        self._located = False
        self.fill(records, self._offsets(records), unit or "m")
        microseconds = self[0].dt * 1e6
        whole = round(microseconds) and abs(microseconds - round(microseconds)) < 1e-6
        self.suffix = ".sgy" if whole else ".npz"

    def standard_words(self, index: int) -> Headers:
        headers = [self.records[row].headers for row in self.rows(index)]
        words: Headers = {}
        for word, name in _COUNTERS.items():
            found = [re.fullmatch(r"([0-9]{1,9})(\.0*)?", each.get(name, "")) for each in headers]
            if all(found):
                words[word] = np.array([int(each[1]) for each in found if each])
        if "fldr" in words and self._shares_shot_numbers():
            del words["fldr"]  # Its components would come back from an export as one gather.
        if "nvs" in words and words["nvs"].max() > 32767:
            del words["nvs"]
        words["trid"] = np.where(self[index].live, 1, [_code(each) or 2 for each in headers])
        if self._located:
            ends = {"SOURCE": ("sx", "sy", "selev"), "RECEIVER": ("gx", "gy", "gelev")}
            for end, names in ends.items():
                places = np.array([self._place(each, end) or [0.0] * 3 for each in headers])
                words |= dict(zip(names, places.T, strict=True))
        return words | {name: np.full(len(headers), at) for name, at in _when(headers[0]).items()}

    def _shares_shot_numbers(self) -> bool:
        firsts = (self.records[rows[0]].headers for rows in self._rows)
        return len({each.get(_COUNTERS["fldr"]) for each in firsts}) < len(self)

    def _record(self, samples: Floats, headers: dict[str, Any], number: int) -> Record:
        scale = self._numbers(headers, "DESCALING_FACTOR") or [1.0]
        # What an option overrides need not be legible.
        delay = self._numbers(headers if self.options.t0 is None else {}, "DELAY") or [0.0]
        dt = self._numbers({} if self.options.dt else headers, "SAMPLE_INTERVAL") or [0.0]
        with np.errstate(over="ignore", invalid="ignore"):
            samples = (samples * np.float64(scale[0] or 1.0)).astype(np.float32)
        channel = headers.get("REGISTRATION_DIRECTION", "").upper()
        if not channel:
            sensor = headers.get("RECEIVER", "").upper()
            known = re.search(r"VERTICAL|HORIZONTAL|RADIAL|TRANSVERSE|HYDROPHONE|ACCEL", sensor)
            channel = known[0] if known else ""
        live = not _code(headers)
        return Record(samples, dt[0], delay[0], channel, (str(number),), headers, live)

    def _by_shot(self, records: list[Record]) -> list[Record]:
        """Name the shots of a file that holds several. A profile's source moves at every trace."""
        for name in ("SHOT_SEQUENCE_NUMBER", "SOURCE_LOCATION"):
            shots = [record.headers.get(name, "") for record in records]
            live = [shot for shot, record in zip(shots, records, strict=True) if record.live]
            if len(set(live)) > 1 and min(map(live.count, set(live))) >= 3:
                return [
                    replace(record, event=f"{name} {shot if shot in live else live[0]}")
                    for record, shot in zip(records, shots, strict=True)
                ]
        return records

    def _numbers(self, headers: dict[str, Any], name: str) -> list[float]:
        text = headers.get(name, "")
        listed = "." in text or ", " in text or text.count(",") > len(text.split())
        parts = text.replace(",", " " if listed else ".").split()
        scale = 1.0
        if len(parts) > 1 and (unit := units.symbol(parts[-1])):
            parts, scale = parts[:-1], units.SECONDS.get(unit, 1.0)
        with suppress(ValueError):
            values = [float(part) * scale for part in parts]
            if all(abs(value) < 1e30 for value in values):
                return values
        raise TaupaintError(
            f"{self.paths[0]} has {name} {text!r}, which is not a number. Correct it."
        )

    def _place(self, headers: dict[str, Any], end: str) -> list[float]:
        """A location is a distance along the line, or x, y and perhaps a height."""
        given = self._numbers(headers, f"{end}_LOCATION")
        return [*given, 0.0, 0.0][:3] if given else []

    def _offsets(self, records: list[Record]) -> Floats | None:
        given = self.options.offsets
        if given is None or given == "coordinates":
            steps = np.zeros((len(records), 3))
            for step, record in zip(steps, records, strict=True):
                source, receiver = (self._place(record.headers, e) for e in ("SOURCE", "RECEIVER"))
                if source and receiver:
                    step[:] = np.subtract(receiver, source)
                elif record.live:
                    self.ask("offsets", f"Source or receiver locations are missing. {ASK}")
                    return None
            self._located = True
            self.notes.append("The offsets are from the source and receiver locations.")
            return along_line(steps[:, 0], steps[:, 1])
        if not isinstance(given, str | int):
            return None
        name = str(given).upper()
        values = [self._numbers(record.headers, name) for record in records]
        if not all(values):
            raise NeedsDecision(f"Not every trace of {self.paths[0]} has {name}. {ASK}", "offsets")
        return np.array([each[0] for each in values])


def describe_seg2(path: Path) -> Description:
    headers = [each for _, each in _read(Stamp.of(path))[:100]]
    return Description("SEG-2", "", header_table(headers))


def _read(stamp: Stamp) -> list[tuple[Floats, dict[str, Any]]]:
    path = stamp.path
    limits.require_size(str(path), 1, stamp.size / 4, limits.GATHER_SAMPLES, "Split it.")
    reader = obspy_module("obspy.io.seg2.seg2", path).SEG2()
    parse = reader.parse_free_form

    def parse_unread(block: bytes, strings: Any) -> None:
        parse(block, strings)
        for name in _FOR_OBSPY:
            if name in strings:
                strings[_AS_WRITTEN + name] = strings.pop(name)
        strings["SAMPLE_INTERVAL"] = "1"

    reader.parse_free_form = parse_unread
    with stamp.reading() as stream, foreign_reader(path, "SEG-2"):
        traces = list(reader.read_file(stream))
        stream.seek(reader.trace_pointers[-1] + 8)
        (claimed,) = struct.unpack(reader.endian + b"L", stream.read(4))
    if len(traces[-1].data) < claimed:
        raise TaupaintError(f"{path} is cut short in its last trace. Get a new copy.")
    return [
        (
            trace.data,
            {
                name.removeprefix(_AS_WRITTEN): "; ".join(v) if isinstance(v, list) else str(v)
                for name, v in trace.stats.seg2.items()
                if name != "SAMPLE_INTERVAL"
            },
        )
        for trace in traces
    ]


def _code(headers: dict[str, Any]) -> int:
    kind = headers.get("TRACE_TYPE", "").upper()
    return next((code for name, code in _NOT_SEISMIC.items() if kind.startswith(name)), 0)


def _when(headers: dict[str, Any]) -> dict[str, int]:
    """SEG-Y's words for the date and time. A date such as 03/04/2020 is left out, not guessed."""
    text = headers.get("ACQUISITION_DATE", "").lower()
    numbers = [int(part) for part in re.findall("[0-9]{1,4}", text)]
    months = {name: number for number, name in enumerate(_MONTHS, 1)} | _MONTHS_ABROAD
    named = [number for name, number in months.items() if name in text]
    words = {}
    with suppress(ValueError):
        if named:
            day, year = sorted(numbers) if max(numbers) > 31 else numbers
            month = named[0]
        elif numbers and numbers[0] > 31:
            year, month, day = numbers
        else:
            *pair, year = numbers
            month, day = sorted(pair)
            day = day if day > 12 or day == month else 0
        year += 0 if year > 99 else 1900 if year >= 70 else 2000
        words = {"year": year, "day": date(year, month, day).timetuple().tm_yday}
    if clock := re.match(r"(\d\d?):(\d\d?):(\d\d?)", headers.get("ACQUISITION_TIME", "")):
        words |= dict(zip(("hour", "minute", "sec"), map(int, clock.groups()), strict=True))
    return words
