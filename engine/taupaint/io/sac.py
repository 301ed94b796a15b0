"""SAC files as a record section, and back."""

import io
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from taupaint import limits, progress, units
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.comparing import differing
from taupaint.io.dataset import Description
from taupaint.io.loaded import foreign_reader
from taupaint.io.offsets import ASK
from taupaint.io.options import NeedsDecision, ReadOptions
from taupaint.io.receivers import ready_options
from taupaint.io.section import (
    Record,
    SectionDataset,
    header_table,
    interpolated,
    obspy_module,
    station_names,
)
from taupaint.io.stamp import Stamp

HEADER = 632
MARKERS = ("a", "o", "f", *(f"t{number}" for number in range(10)))
MOVED_NOTE = (
    "The traces are at new distances, so their stations are unset. Their picks and azimuths are "
    "interpolated between those of the recorded traces, and unset where that cannot be done."
)
_UNSET = -12345
# The doubles after the samples of version 7, in order. The header has them only as floats.
_FOOTER = (
    *("delta", "b", "e", "o", "a", *(f"t{number}" for number in range(10)), "f"),
    *("evlo", "evla", "stlo", "stla", "sb", "sdelta"),
)
# By the header idep.
_QUANTITIES = {6: "displacement", 7: "velocity", 8: "acceleration", 50: "volts"}
_FLATTENING = 1 / 298.257
_PLACES = ("evla", "evlo", "stla", "stlo")
_UNITS = {"gcarc": "deg", "az": "deg", "baz": "deg", "dist": "km", "coordinates": "deg"}


def sac_order(head: bytes) -> str | None:
    """The byte order, if this is the start of a SAC file: its header version is 6 or 7."""
    for order in "<>" if len(head) >= HEADER else "":
        integers = np.frombuffer(head, order + "i4", 40, 280)
        if integers[6] in (6, 7) and integers[15] in (1, 2, 3, 4, 51, _UNSET):
            return order
    return None


def is_sac(head: bytes, size: int) -> bool:
    """Two words could match by chance, so the size or the mark of unset headers must agree too."""
    if (order := sac_order(head)) is None:
        return False
    count = int(np.frombuffer(head, order + "i4", 1, 316)[0])
    return size == HEADER + 4 * count or np.array(_UNSET, order + "f4").tobytes() in head[:280]


class SacDataset(SectionDataset):
    suffix = ""

    def __init__(self, paths: Sequence[Path], options: ReadOptions) -> None:
        super().__init__(paths, options, "SAC")
        sizes = sum(stamp.size for stamp in self.stamps) / 4 / len(paths)
        limits.require_size("The section", len(paths), sizes, limits.GATHER_SAMPLES, "Open fewer.")
        records = []
        for done, stamp in enumerate(self.stamps):
            progress.report("Reading SAC files", done, len(paths))
            records.append(_read(stamp))
        records = self._told_apart(records)
        kept = self.chosen(records)
        ids = {id(record) for record in kept}
        self.stamps = [s for s, each in zip(self.stamps, records, strict=True) if id(each) in ids]
        records = kept
        headers = [record.headers for record in records]
        starts = self._starts(headers)
        self.distance_from: str | None = None
        distances, unit = self._distances(headers)
        aligned = [replace(each, start=at) for each, at in zip(records, starts, strict=True)]
        self.fill(aligned, distances, unit)
        if (ready := ready_options(self)).offsets != options.offsets:
            self.notes.append(
                f"These seem to be receiver functions, with the ray parameter in {ready.offsets}. "
                "It can be chosen for the offsets."
            )

    def _told_apart(self, records: list[Record]) -> list[Record]:
        """Find the components of files that name none, and name what each record measures."""
        if not any(each.channel for each in records):
            ways = [_direction(each.headers) for each in records]
            if all(ways) and len(set(ways)) > 1:
                self.notes.append("No file names its component, so cmpinc and cmpaz tell them.")
                records = [replace(r, channel=way) for r, way in zip(records, ways, strict=True)]
        measured = [_QUANTITIES.get(each.headers.get("idep", 0), "") for each in records]
        if len(set(measured) - {""}) > 1:
            records = [replace(r, quantity=q) for r, q in zip(records, measured, strict=True)]
        if len({each.headers.get("scale") or 1.0 for each in records}) > 1:
            self.notes.append("The files differ in their scale header. As in SAC, it is not used.")
        return records

    def _starts(self, headers: list[dict[str, Any]]) -> list[float]:
        """The time of each first sample, counted from the chosen zero."""
        begins = _column(headers, "b")
        if begins is None:
            self.notes.append("Some files have no begin time b. Took it as zero.")
            begins = np.array([each.get("b", 0.0) for each in headers])
        markers = {name: at for name in MARKERS if (at := _column(headers, name)) is not None}
        zeros = {**markers, "start": begins, "reference": np.zeros(len(headers))}
        clocks = np.array([_clock(each) for each in headers])
        if np.isfinite(clocks).all():
            clocks -= clocks[0]
            zeros["clock"] = (clocks + begins).min() - clocks
        align = (self.options.align or "").lower()
        if not align:
            spans = [each["npts"] * each.get("delta", 0) for each in headers]
            # Records cut about their first arrival, like receiver functions, should meet there.
            other = zeros.get("o", zeros["reference"])
            if "a" in zeros and np.ptp(begins - zeros["a"]) <= np.ptp(begins - other) + 1e-3:
                align = "a"
            elif "o" in zeros:
                align = "o"
            elif "clock" in zeros and clocks.any() and np.ptp(clocks + begins) < max(spans):
                align = "clock"
            else:
                align = "reference"
        if align not in zeros:
            raise NeedsDecision(
                f"Cannot align on {align!r}: it is not set in every file of {self.name}. "
                f"Choose from {', '.join(zeros)}.",
                "align",
                tuple(zeros),
            )
        meaning = {
            "start": "each file's first sample",
            "reference": "each file's reference time",
            "clock": "the earliest first sample, by the clock",
            "o": "the origin time o",
        }
        self.notes.append(f"Time zero is {meaning.get(align, f'the marker {align}')}.")
        return [round(start, 9) for start in (begins - zeros[align]).tolist()]

    def _distances(self, headers: list[dict[str, Any]]) -> tuple[Floats | None, str]:
        given = self.options.offsets
        if given is not None and not isinstance(given, str | int):
            if self.options.unit is None:
                self.notes.append("The distances are as given. Assumed degrees.")
            return None, "deg"
        usual = ["gcarc", "dist", "coordinates"]
        if self.options.unit == "km":
            usual.insert(0, "dist")
        for name in usual if given is None else [str(given).lower()]:
            values = (
                _arcs(headers, self.paths[0]) if name == "coordinates" else _column(headers, name)
            )
            blank = given is None and values is not None and len(values) > 1 and not values.any()
            if values is not None and not blank:
                unit = self.options.unit or _unit(name, headers[0], values)
                self.distance_from = name
                self.notes.append(f"The distances are from {name}, taken to be in {unit}.")
                return values, unit
        if given is None and (mixed := _either_distance(headers)) is not None:
            self.distance_from = "gcarc"
            self.notes.append("The distances are from gcarc, in deg, and from dist where it lacks.")
            return mixed, "deg"
        choices = tuple(name for name in headers[0] if _column(headers, name) is not None)
        if given is not None:
            raise NeedsDecision(
                f"The header {given!r} is not set in every file of {self.name}. "
                f"Choose from {', '.join(choices)}.",
                "offsets",
                choices,
            )
        self.ask("offsets", f"Neither gcarc, dist nor coordinates are set in every file. {ASK}")
        return None, "deg"

    def rewritten(self, row: int, old: Gather, new: Gather, trace: int) -> bytes:
        """File `row` with the samples of a trace of `new`, put back at the file's own times."""
        with self.stamps[row].reading() as stream:
            content = bytearray(stream.read())
        if not differing(old.samples[trace, None], new.samples[trace, None]).any():
            return bytes(content)
        record, samples = self.records[row], new.samples[trace]
        if (place := record.place(old.dt, old.t0)) is not None:
            samples = samples[place]
        else:
            # Only the change is interpolated, so that what the filter left alone is not blurred.
            positions = (
                record.start + record.dt * np.arange(len(record.samples)) - old.t0
            ) / old.dt
            positions = positions.clip(0, len(samples) - 1)
            if np.isfinite(record.samples).all() and np.std(samples - old.samples[trace]) < np.std(
                samples
            ):
                samples = record.samples + interpolated(samples - old.samples[trace], positions)
            else:
                samples = interpolated(samples, positions)
        body = np.asarray(samples, f"{sac_order(bytes(content[:HEADER]))}f4").tobytes()
        content[HEADER : HEADER + len(body)] = body
        _set(content, self.stamps[row].path, _extremes(samples))
        return bytes(content)

    def made_like(self, row: int, gather: Gather, trace: int) -> bytes:
        """A new file for a trace at a distance where nothing was recorded, from file `row`."""
        with self.stamps[row].reading() as stream:
            content = bytearray(stream.read(HEADER))
        record, samples = self.records[row], gather.samples[trace]
        begin = record.headers.get("b", 0.0) - record.start + gather.t0
        name = self.distance_from
        if name in (None, "coordinates"):
            name = {"deg": "gcarc", "km": "dist"}.get(gather.unit, "user9")
        changes = {
            **dict.fromkeys(("stla", "stlo", "stel", "stdp", "gcarc", "dist"), _UNSET),
            **self._between(row, float(gather.offsets[trace])),
            **_extremes(samples),
            "b": begin,
            "e": begin + gather.dt * (len(samples) - 1),
            "delta": gather.dt,
            "npts": len(samples),
            "nvhdr": 6,
            "lcalda": 0,
            str(name): gather.offsets[trace],
        }
        _set(content, self.stamps[row].path, changes)
        content[440:448] = f"X{trace + 1:04}".ljust(8).encode()  # kstnm, the first text.
        return bytes(content) + np.asarray(samples, f"{sac_order(bytes(content))}f4").tobytes()

    def _between(self, row: int, distance: float) -> dict[str, float]:
        """The headers that change with distance, for a new trace on the clock of file `row`."""
        index = next(n for n in range(len(self)) if row in self.rows(n))
        order = np.argsort(self._gathers[index].offsets)
        offsets = self._gathers[index].offsets[order]
        records = [self.records[each] for each in self.rows(index)[order]]
        # A file's marker less this is a time in the section.
        zeros = np.array([each.headers.get("b", 0.0) - each.start for each in records])
        own = self.records[row]
        found = {}
        for name in (*MARKERS, "az", "baz", "gcarc", "dist", *(f"user{n}" for n in range(10))):
            values = _column([each.headers for each in records], name)
            found[name] = float(_UNSET)
            if values is None:
                continue
            if name in MARKERS:
                values = values - zeros + own.headers.get("b", 0.0) - own.start
            elif name in ("az", "baz"):
                values = np.unwrap(values, period=360)
            if offsets[0] <= distance <= offsets[-1] or np.ptp(values) < 1e-3 * own.dt:
                value = float(np.interp(distance, offsets, values))
                found[name] = value % 360 if name in ("az", "baz") else value
        return found


def describe_sac(paths: Sequence[Path]) -> Description:
    headers = [_read(Stamp.of(path)).headers for path in paths[:100]]
    return Description("SAC", "", header_table(headers))


def _read(stamp: Stamp) -> Record:
    path = stamp.path
    arrayio, names = (obspy_module(f"obspy.io.sac.{name}", path) for name in ("arrayio", "header"))
    with stamp.reading() as stream:
        content = stream.read()
    order = sac_order(content)
    if order is None:
        raise TaupaintError(f"{path} is not a SAC file. Open it apart from the others.")
    with foreign_reader(path, "SAC"):
        floats, integers, texts, _ = arrayio.read_sac(
            io.BytesIO(content), headonly=True, byteorder="big" if order == ">" else "little"
        )
    headers: dict[str, Any] = {"file": path.name}
    for name, value in zip(names.FLOATHDRS, floats, strict=True):
        if value != _UNSET and np.isfinite(value):
            headers[name] = float(str(value))  # 0.025, and not 0.025000000373.
    headers |= {n: int(v) for n, v in zip(names.INTHDRS, integers, strict=True) if v != _UNSET}
    for name, value in zip(names.STRHDRS, texts, strict=True):
        text = bytes(value).partition(b"\0")[0].decode("latin-1").strip()
        if text and not text.startswith(str(_UNSET)):
            headers[name] = text
    if headers.get("leven") == 0 or headers.get("iftype") in (2, 3, 51):
        raise TaupaintError(f"{path} is not an evenly sampled time series. Leave it out.")
    count, spare = headers.get("npts", 0), len(content) - HEADER
    if count < 0 or spare - 4 * count not in (0, 176):  # Version 7 ends with 22 doubles.
        raise TaupaintError(
            f"{path} should hold {count:,} samples, but its size says {spare // 4:,}. "
            "It is damaged or cut short: get a new copy, or leave it out."
        )
    headers["npts"] = count
    if spare > 4 * count and headers["nvhdr"] == 7:
        doubles = np.frombuffer(content, order + "f8", len(_FOOTER), HEADER + 4 * count)
        for name, value in zip(_FOOTER, doubles.tolist(), strict=True):
            # A program that knows only version 6 may have changed the header and not the footer.
            if name in headers and abs(value - headers[name]) <= 2e-7 * abs(headers[name]):
                headers[name] = value
    samples = np.frombuffer(content, order + "f4", count, HEADER).astype(np.float32)
    codes = [headers.get(name, "") for name in ("knetwk", "kstnm", "khole", "kcmpnm")]
    known_as = (path.name, *station_names(*codes))
    return Record(samples, headers.get("delta", 0.0), 0.0, codes[3], known_as, headers)


def _set(content: bytearray, path: Path, changes: dict[str, Any]) -> None:
    names = obspy_module("obspy.io.sac.header", path)
    order = sac_order(bytes(content[:HEADER]))
    for name, value in changes.items():
        kind = "f4" if name in names.FLOATHDRS else "i4"
        at = 4 * (*names.FLOATHDRS, *names.INTHDRS).index(name)
        content[at : at + 4] = np.array(value).astype(f"{order}{kind}").tobytes()


def _extremes(samples: Floats) -> dict[str, Any]:
    return {"depmin": samples.min(), "depmax": samples.max(), "depmen": samples.mean()}


def _column(headers: list[dict[str, Any]], name: str) -> Floats | None:
    values = [each.get(name) for each in headers]
    return np.array(values, float) if all(isinstance(v, int | float) for v in values) else None


def _arcs(headers: list[dict[str, Any]], path: Path) -> Floats | None:
    """As SAC makes gcarc: on a sphere, between geocentric latitudes."""
    places = [values for name in _PLACES if (values := _column(headers, name)) is not None]
    if len(places) < len(_PLACES):
        return None
    for at in (0, 2):
        places[at] = np.degrees(np.arctan((1 - _FLATTENING) ** 2 * np.tan(np.radians(places[at]))))
    return np.asarray(obspy_module("obspy.geodetics", path).locations2degrees(*places), float)


def _either_distance(headers: list[dict[str, Any]]) -> Floats | None:
    kilometres = units.METRES["deg"] / 1e3
    arcs = np.array([each.get("gcarc", each.get("dist", np.nan) / kilometres) for each in headers])
    return arcs if np.isfinite(arcs).all() and arcs.any() else None


def _direction(header: dict[str, Any]) -> str:
    """A component's letter, from its angles from the vertical and from north."""
    if "cmpinc" not in header:
        return ""
    if not 45 < header["cmpinc"] % 180 < 135:
        return "Z"
    azimuth = header.get("cmpaz", 0.0)
    # Rotated components point along or across the path, whichever way that runs.
    turn = (azimuth - header.get("baz", np.nan)) % 180
    if azimuth % 90 and abs(turn - 90 * round(np.nan_to_num(turn) / 90)) < 1:
        return "T" if 45 < turn < 135 else "R"
    return "E" if 45 < azimuth % 180 < 135 else "N"


def _unit(name: str, header: dict[str, Any], values: Floats) -> str:
    label = str(header.get(f"k{name}", "")).lower()
    if name.startswith("user") and any(word in label for word in ("ray", "slow")):
        # Body waves have 0.04 to 0.16 s/km, which is 4 to 18 s/deg and 250 to 1000 s/rad.
        size = np.abs(values).max()
        return "s/km" if size < 1 else "s/deg" if size < 50 else "s/rad"
    return _UNITS.get(name, name)


def _clock(header: dict[str, Any]) -> float:
    """The reference time in seconds since 1970, or NaN."""
    try:
        day, hour, minute, second, milli = (
            header[f"nz{name}"] for name in ("jday", "hour", "min", "sec", "msec")
        )
        since = timedelta(day - 1, second, 0, milli, minute, hour)
        return (datetime(header["nzyear"], 1, 1, tzinfo=UTC) + since).timestamp()
    except (KeyError, ValueError, OverflowError):
        return np.nan
