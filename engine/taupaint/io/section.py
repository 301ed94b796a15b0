"""Separate records made into sections: a gather for each component, at known distances."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from taupaint import extras
from taupaint.arrays import Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io import channels
from taupaint.io.dataset import Headers
from taupaint.io.loaded import LoadedDataset
from taupaint.io.offsets import given_offsets
from taupaint.io.options import Distances, NeedsDecision, Spaced
from taupaint.io.records import Record, on_one_grid
from taupaint.wording import counted, seconds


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
        far = max(np.abs(gather.offsets).max() for gather in self._gathers)
        if options.unit is None and unit == "deg" and far > 360:
            self.ask("unit", f"The distances reach {far:g}, which cannot be degrees.")

    def component(self, index: int) -> str:
        rows = self.rows(index)
        first = self.records[rows[self._gathers[index].live.argmax()]]
        return channels.component(first.channel) if len(self) > 1 else ""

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
