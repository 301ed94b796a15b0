"""Separate records, each with its own start, length and rate, made into sections."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from taupaint import extras, limits
from taupaint.arrays import Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io import channels
from taupaint.io.dataset import Headers
from taupaint.io.loaded import LoadedDataset
from taupaint.io.offsets import given_offsets
from taupaint.io.options import Distances, NeedsDecision, Spaced
from taupaint.wording import counted, seconds

# A record this close to the grid, in samples, is put on it as it is. SAC times have 7 digits.
_ON_GRID = 0.02


@dataclass(frozen=True)
class Record:
    """One trace. `names` are those by which a table of distances may know it, the fullest first.

    Records that differ in `event` or `quantity` are kept apart. One not `live` gets weight zero.
    """

    samples: Floats
    dt: float
    start: float
    channel: str
    names: tuple[str, ...]
    headers: dict[str, Any]
    live: bool = True
    event: str = ""
    quantity: str = ""

    @property
    def end(self) -> float:
        return self.start + (len(self.samples) - 1) * self.dt

    def place(self, dt: float, t0: float) -> slice | None:
        """Its samples' place on a grid, or None if they fall between the grid's."""
        first = round((self.start - t0) / dt)
        last = first + len(self.samples) - 1
        misses = abs((self.start - t0) / dt - first), abs((self.end - t0) / dt - last)
        return slice(first, last + 1) if max(misses) <= _ON_GRID else None


class SectionDataset(LoadedDataset):
    """One gather for each component and kind of sensor."""

    key_name = "Section"
    records: list[Record]

    def chosen(self, records: Sequence[Record]) -> list[Record]:
        """The records of the channels that the options ask for."""
        wanted = self.options.channel
        kept = [each for each in records if wanted is None or channels.matches(each, wanted)]
        if not kept:
            held = tuple(sorted({channels.stream(each) for each in records} - {""}))
            way_out = f"Choose from {', '.join(held)}" if held else "It names none: leave that out"
            raise NeedsDecision(f"{self.name} has no channel {wanted}. {way_out}.", "channel", held)
        if left := len(records) - len(kept):
            self.notes.append(f"Left out {counted(left, 'trace')} of channels other than {wanted}.")
        return kept

    def fill(self, records: Sequence[Record], distances: Floats | None, unit: str) -> None:
        """Make the gathers. Offsets among the options come before `distances`."""
        options, given = self.options, self.options.offsets
        self.records = [self._checked(record) for record in records]
        if options.dt is not None:
            self.notes.append(f"The sample interval is {seconds(options.dt)}, as given.")
        if options.t0 is not None:
            self.notes.append(f"The first sample is at {options.t0:g} s, as given.")
        if isinstance(given, Distances):
            distances = look_up(given, records)
        together = str(options.gather_key or "").lower() == "none"
        if options.gather_key is not None and not together:
            raise NeedsDecision(
                f"{self.format} traces are gathered by component. Leave the gather key out, "
                "or give none to keep all traces together.",
                "gather_key",
                ("none",),
            )
        labels = np.array([""] * len(records) if together else channels.labels(records))
        # A dead or auxiliary trace that names no component makes no gather of its own.
        live = np.array([record.live for record in records])
        if live.any():
            labels[~np.isin(labels, labels[live])] = labels[live][0]
        # Plain components have the shortest names, and come before those of other sensors.
        names = sorted(dict.fromkeys(labels.tolist()), key=lambda name: name.count(" "))
        groups = [np.flatnonzero(labels == name) for name in names]
        self._say_what_is_apart(names, groups)
        for key, rows in enumerate(groups, 1):
            members = [self.records[row] for row in rows]
            if isinstance(given, tuple | Spaced):
                offsets = given_offsets(given, rows, len(records))
            else:
                offsets = np.zeros(len(rows)) if distances is None else distances[rows]
            samples, dt, t0 = on_one_grid(members, self.notes)
            weights = live[rows].astype(float)
            gather = Gather(samples, dt, offsets, t0, weights, unit=options.unit or unit, key=key)
            self.add(gather, rows, header_table([member.headers for member in members]))

    def _say_what_is_apart(self, names: list[str], groups: Sequence[Integers]) -> None:
        streams = [sorted({channels.stream(self.records[row]) for row in rows}) for rows in groups]
        if len(names) == 1:
            if len({name.rpartition(".")[2] for name in streams[0]}) > 1:
                self.notes.append(f"The section mixes the channels {', '.join(streams[0])}.")
            return
        listed = ", ".join(f"{key} is {name or 'unnamed'}" for key, name in enumerate(names, 1))
        if any(record.event for record in self.records):
            self.notes.append(f"Shots are kept apart: {listed}.")
            return
        self.key_name = "Component"
        self.notes.append(f"Components are kept apart: {listed}.")
        if any(" " in name for name in names) or max(map(len, streams)) > 1:
            held = "; ".join(f"{key}: {', '.join(each)}" for key, each in enumerate(streams, 1))
            self.notes.append(f"Their channels are {held}. Choose among them with channel=.")

    def _checked(self, record: Record) -> Record:
        if self.options.dt is not None:
            record = replace(record, dt=self.options.dt)
        if self.options.t0 is not None:
            record = replace(record, start=self.options.t0)
        where = f"{record.names[0]} in {self.name}"
        if not 1e-12 <= record.dt <= 1e9:
            raise NeedsDecision(
                f"{where} gives no sample interval. Give it (dt=, in seconds).", "dt"
            )
        if not abs(record.start) < 1e12 * record.dt:
            raise NeedsDecision(f"{where} has no sensible start time. Give it (t0=).", "t0")
        if not len(record.samples):
            raise TaupaintError(f"{where} holds no samples. Leave it out.")
        return record


def on_one_grid(records: list[Record], notes: list[str]) -> tuple[Floats, float, float]:
    """The finest interval and the whole span, so that nothing is aliased or cut off."""
    dt = min(record.dt for record in records)
    starts, ends = sorted(each.start for each in records), [each.end for each in records]
    anchor = starts[(len(starts) - 1) // 2]
    t0 = anchor - dt * math.ceil((anchor - starts[0]) / dt - _ON_GRID)
    span = (max(ends) - t0) / dt + 1
    way_out = "Its records may lie far apart in time: align them on a marker or their start."
    limits.require_size("The section", len(records), span, limits.GATHER_SAMPLES, way_out)
    samples = np.zeros((len(records), int(span + 2 * _ON_GRID)), np.float32)
    times, moved = t0 + dt * np.arange(samples.shape[1]), 0
    biased = False
    for trace, record in zip(samples, records, strict=True):
        place = record.place(dt, t0)
        with np.errstate(over="ignore", invalid="ignore"):
            if place is None:
                trace[:] = interpolated(record.samples, (times - record.start) / record.dt)
                moved += 1
                place = slice(*np.searchsorted(times, _with_margin(record)))
            else:
                trace[place] = record.samples
            if is_biased(record.samples):
                trace[: place.start] = level(record.samples)
                trace[place.stop :] = level(record.samples[::-1])
                biased = True
    coarsest = max(record.dt for record in records)
    if coarsest > dt * (1 + 1e-6):
        notes.append(
            f"Sample intervals differ, from {seconds(dt)} to {seconds(coarsest)}. "
            f"Interpolated {counted(moved, 'trace')} to {seconds(dt)}."
        )
    elif moved:
        notes.append(f"Interpolated {counted(moved, 'trace')} that fell between samples.")
    if max(starts[-1] - starts[0], max(ends) - min(ends)) > coarsest / 2:
        notes.append(
            "The traces differ in start or length. Padded them with "
            f"{'their own levels' if biased else 'zeros'} to {times[0]:g} to {times[-1]:g} s."
        )
    return samples, dt, t0


def _with_margin(record: Record) -> tuple[float, float]:
    return record.start - _ON_GRID * record.dt / 2, record.end + _ON_GRID * record.dt / 2


def is_biased(samples: Floats) -> bool:
    """Whether a trace lies clearly off zero, as raw counts do, so that zeros would be a step."""
    values = samples[:: len(samples) // 20_000 + 1].astype(np.float64)
    middle = np.median(values)
    return bool(abs(middle) > np.median(np.abs(values - middle)) * (0.2 + 8 / len(values) ** 0.5))


def level(samples: Floats) -> float:
    """Where a trace lies at its start. Raw counts drift, so the whole trace cannot say."""
    return float(np.median(samples[: max(len(samples) // 10, 50)]))


def interpolated(samples: Floats, positions: Floats) -> Floats:
    """A quintic spline through `samples` at fractional `positions`; zero beyond the ends."""
    from scipy.ndimage import map_coordinates

    inside = (positions > -_ON_GRID) & (positions < len(samples) - 1 + _ON_GRID)
    values = np.zeros(len(positions))
    values[inside] = map_coordinates(
        samples.astype(np.float64), [positions[inside]], order=5, mode="mirror"
    )
    return values


def header_table(headers: Sequence[dict[str, Any]]) -> Headers:
    """A column for each name; a trace without it has NaN or an empty text."""
    table = {}
    for name in dict.fromkeys(name for each in headers for name in each):
        if any(isinstance(each.get(name), str) for each in headers):
            table[name] = np.array([str(each.get(name, "")) for each in headers])
        else:
            table[name] = np.array([each.get(name, np.nan) for each in headers])
    return table


def look_up(table: Distances, records: Sequence[Record]) -> Floats:
    known: dict[str, float] = {}
    for name, distance in table.rows:
        if known.setdefault(name.upper(), distance) != distance:
            raise TaupaintError(f"The table gives two distances for {name}. Keep one.")
    # A table may name networks that the records do not.
    bare = [(name.split(".")[1], value) for name, value in known.items() if name.count(".") == 1]
    known |= {f".{name}": value for name, value in bare if [n for n, _ in bare].count(name) == 1}
    distances = []
    for record in records:
        found = [known[name.upper()] for name in record.names if name.upper() in known]
        if not found:
            if record.live:
                raise NeedsDecision(
                    f"The table has no distance for {record.names[0]}. Add it.", "offsets"
                )
            found = [0.0]
        distances.append(found[0])
    return np.array(distances)


def station_names(network: str, station: str, location: str, channel: str) -> tuple[str, ...]:
    site = f"{network}.{station}"
    return f"{site}.{location}.{channel}", f"{site}.{location}", site, station


def obspy_module(name: str, path: Path) -> Any:
    return extras.require(name, f"Reading {path}")
