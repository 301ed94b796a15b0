"""SAC files as a record section: their components, time zero and distances."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from taupaint import limits, progress, units
from taupaint.arrays import Floats
from taupaint.io.dataset import Description
from taupaint.io.offsets import ASK
from taupaint.io.options import NeedsDecision, ReadOptions
from taupaint.io.receivers import ready_options
from taupaint.io.records import Record
from taupaint.io.sac.file import MARKERS, column, read_record
from taupaint.io.section import SectionDataset, header_table, obspy_module
from taupaint.io.stamp import Stamp

# By the header idep.
_QUANTITIES = {6: "displacement", 7: "velocity", 8: "acceleration", 50: "volts"}
_FLATTENING = 1 / 298.257
_PLACES = ("evla", "evlo", "stla", "stlo")
_UNITS = {"gcarc": "deg", "az": "deg", "baz": "deg", "dist": "km", "coordinates": "deg"}


class SacDataset(SectionDataset):
    suffix = ""

    def __init__(self, paths: Sequence[Path], options: ReadOptions) -> None:
        super().__init__(paths, options, "SAC")
        sizes = sum(stamp.size for stamp in self.stamps) / 4 / len(paths)
        limits.require_size("The section", len(paths), sizes, limits.GATHER_SAMPLES, "Open fewer.")
        records = []
        for done, stamp in enumerate(self.stamps):
            progress.report("Reading SAC files", done, len(paths))
            records.append(read_record(stamp))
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
        begins = column(headers, "b")
        if begins is None:
            self.notes.append("Some files have no begin time b. Took it as zero.")
            begins = np.array([each.get("b", 0.0) for each in headers])
        markers = {name: at for name in MARKERS if (at := column(headers, name)) is not None}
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
                _arcs(headers, self.paths[0]) if name == "coordinates" else column(headers, name)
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
        choices = tuple(name for name in headers[0] if column(headers, name) is not None)
        if given is not None:
            raise NeedsDecision(
                f"The header {given!r} is not set in every file of {self.name}. "
                f"Choose from {', '.join(choices)}.",
                "offsets",
                choices,
            )
        self.ask("offsets", f"Neither gcarc, dist nor coordinates are set in every file. {ASK}")
        return None, "deg"


def describe_sac(paths: Sequence[Path]) -> Description:
    headers = [read_record(Stamp.of(path)).headers for path in paths[:100]]
    return Description("SAC", "", header_table(headers))


def _arcs(headers: list[dict[str, Any]], path: Path) -> Floats | None:
    """As SAC makes gcarc: on a sphere, between geocentric latitudes."""
    places = [values for name in _PLACES if (values := column(headers, name)) is not None]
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
