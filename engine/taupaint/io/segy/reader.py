"""A SEG-Y or SU file as a dataset."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from taupaint import limits
from taupaint.arrays import Flags, Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.dataset import Dataset, Description, Headers
from taupaint.io.offsets import ASK, NO_UNIT, given_offsets
from taupaint.io.options import Distances, NeedsDecision, ReadOptions, Spaced
from taupaint.io.screening import blemish_notes, left_out, suspects, usable
from taupaint.io.segy import geometry, keys, meaning, samples, vertical, words
from taupaint.io.segy.detection import find_layout, joined
from taupaint.io.segy.index import Columns, read_columns
from taupaint.io.segy.layout import Layout, header_at, read_at
from taupaint.io.segy.text import card_lines
from taupaint.io.segy.words import HEADER, PREAMBLE, TEXT, WORDS, Bytes, Order, Word
from taupaint.io.stamp import Stamp

PEEK_BYTES = 32 << 20
SURVEY_SAMPLES_BELOW_BYTES = 16 << 20
_CARRIED = ("fldr", "tracf", "ep", "cdp", "trid", "year", "day", "hour", "minute", "sec")
_SCALARS = (0, *words.SCALARS)
_GLANCE = 100
_TEXTS_SHOWN = 32


class SegyDataset(Dataset):
    """Holds a few numbers for each trace, and reads samples when asked.

    With `preview`, only the gathers in the first `PEEK_BYTES` are found.
    """

    def __init__(self, path: Path, options: ReadOptions, preview: bool = False) -> None:
        self.stamp = Stamp.of(path)
        self.name, self.paths, self.options = path.name, (path,), options
        key, source = options.gather_key, options.offsets
        given = () if key is None else keys.parse(key)
        named = isinstance(source, str | int) and source != "coordinates"
        offset_word = words.find_word(str(source)) if named else None
        with self.stamp.reading() as stream:
            layout, self.notes = find_layout(stream, self.stamp, options)
            found = meaning.Findings(self.notes)
            if options.sample_format is None:
                layout = replace(layout, format=meaning.true_format(stream, layout, found))
            else:
                self.notes.append(f"The samples are read as {layout.format.label}s, as given.")
            more = [word for word in (*given, offset_word) if word]
            layout, columns = self._index(stream, layout, more, preview)
            count = len(columns[WORDS["ns"]])
            meaning.check_lengths(stream, self.stamp, layout, columns, found)
            self.text_header = _text_header(stream, layout)
        self.layout, self.complete, self._count = layout, count == layout.count, count
        self.format, self.suffix = ("SU", ".su") if layout.su else ("SEG-Y", ".sgy")
        self._find_times(columns, found)
        self._live = meaning.live_flags(columns, found)
        self.weighted = meaning.weighted(layout, columns, found)
        self.trace_intervals = np.flatnonzero(np.bincount(columns[WORDS["dt"]])[1:]) + 1
        self.key_words = keys.choose(layout, columns, found) if key is None else given
        self._find_gathers(columns, found)
        self._offsets = self._find_offsets(columns, offset_word, found)
        self.unit = options.unit or {1: "m", 2: "ft"}.get(layout.binary("feet"), "")
        if not self.unit and (stated := re.search(r"OFFSET UNIT: (\S+)", self.text_header)):
            self.unit = stated[1]
        if not self.unit:
            self.unit = "m"
            self.notes.append(NO_UNIT)
        self.undecided = tuple(found.undecided)
        self._surveyed = count * layout.stride < SURVEY_SAMPLES_BELOW_BYTES
        self._survey_samples()

    def _index(
        self, stream: BinaryIO, layout: Layout, more: list[Word], preview: bool
    ) -> tuple[Layout, Columns]:
        def read() -> Columns:
            most = max(PEEK_BYTES // layout.stride, 2) if preview else layout.count
            return read_columns(stream, self.stamp, layout, min(layout.count, most), more)

        columns = read()
        # A second file header that is a whole number of traces long shows only now.
        if not layout.su and np.ptp(columns[WORDS["ns"]]):
            before, layout = layout, joined(stream, self.stamp, layout)
            columns = columns if layout == before else read()
        if layout.joins:
            self.notes.append(
                f"It is {len(layout.joins) + 1} SEG-Y files joined, the second from trace "
                f"{layout.joins[0] + 1:,} on. Skipped the later files' text and binary headers."
            )
        return layout, columns

    def _find_times(self, columns: Columns, found: meaning.Findings) -> None:
        layout, options = self.layout, self.options
        self.vertical, self._intervals = "s", None
        if other := vertical.other_axis(layout, columns, self.text_header, options, found):
            self.vertical, self._dt, start = other
            self._starts = np.array([start])
            return
        self._dt, self._intervals = meaning.interval(self.stamp, layout, columns, options.dt, found)
        if options.t0 is None:
            self._starts = meaning.delays(layout, columns, found)
        else:
            self._starts = np.array([options.t0])
            self.notes.append(f"The first sample is at {options.t0:g} s, as given.")

    def _survey_samples(self) -> None:
        """Note what is odd in the samples: of a small file all, and else the first few traces."""
        rows = np.arange(self._count) if self._surveyed else self.rows(0)[:_GLANCE]
        rows = rows[self._live[rows]]
        if not len(rows):
            return
        traces = self.decode(self.read_traces(rows))
        if self._surveyed and (unusable := usable(traces)[1]):
            self.notes.append(left_out(unusable))
        places = rows[suspects(traces)]
        if self._order is not None and len(places):
            places = np.argsort(self._order)[places]
        indices = np.searchsorted(self._bounds, places, "right") - 1
        said = []
        for index in list(dict.fromkeys(indices[indices < len(self)].tolist()))[:4]:
            with suppress(TaupaintError):  # Whoever reads that gather will be told.
                said += blemish_notes(self[index], f"{self.key_name} {self.keys[index]}")
        self.notes += {note[:12]: note for note in reversed(said)}.values()

    def _find_gathers(self, columns: Columns, found: meaning.Findings) -> None:
        key = self.key_words
        self.keys, self._bounds, self._order = keys.group(keys.numbers(columns, key, self.notes))
        self.key_name, self.kind = keys.named(key)
        if not key and keys.is_one_shot(columns):
            self.kind = "shot"
        self.compound = len(key) > 1
        if key != (WORDS["cdp"],) and columns[WORDS["cdp"]].any():
            self.trace_cdps = columns[WORDS["cdp"]]
        firsts = self._bounds[:-1] if self._order is None else self._order[self._bounds[:-1]]
        self._bins = keys.bins(columns, self.layout.su, firsts) if self.kind == "cmp" else None
        if self.options.gather_key is not None:
            keys.check(columns, key, found)
        else:
            keys.check_repeats(columns, self.rows(0)[self.marked_live(0)], self.kind, found)
            if (self.kind == "shot" or not key) and "gather_key" not in found.undecided:
                keys.check_sources(columns, key, self._live, found)
        if self._order is not None:
            self.notes.append(
                f"The traces of each {self.key_name} are not stored together. They are collected "
                "for reading, and exported in the file's order."
            )
        elif not self.complete and len(self.keys) > 1:  # The last may go on past the preview.
            self.keys, self._bounds = self.keys[:-1], self._bounds[:-1]

    def _find_offsets(
        self, columns: Columns, word: Word | None, found: meaning.Findings
    ) -> NDArray[Any] | tuple[float, ...] | Spaced:
        given = self.options.offsets
        if given is None:
            offsets = geometry.header_offsets(columns, self._live, found)
            if self.kind == "shot":
                geometry.check_sides(columns, offsets, self.rows(0)[self.marked_live(0)], found)
            return offsets
        if isinstance(given, Distances):
            raise NeedsDecision(f"{self.format} traces have no station names. {ASK}", "offsets")
        if isinstance(given, tuple | Spaced):
            sizes = np.diff(self._bounds if self.complete else self._bounds[:1])
            for index in np.unique(sizes, return_index=True)[1]:
                given_offsets(given, self.rows(index), self.layout.count)
            self.notes.append("The offsets are as given, not from the headers.")
            return given
        offsets = (
            meaning.finite_column(columns, word) if word else geometry.coordinate_offsets(columns)
        )
        self.notes.append(f"The offsets are from {words.word_name(word) if word else given}.")
        if len(offsets) > 1 and (offsets == offsets[0]).all():
            found.ask("offsets", f"Every trace has the offset {offsets[0]:g}. {ASK}")
        return offsets

    @property
    def trace_count(self) -> int:
        return self.layout.count

    def rows(self, index: int) -> Integers:
        index = self.position(index)
        start, stop = self._bounds[index : index + 2]
        return np.arange(start, stop) if self._order is None else self._order[start:stop]

    def bins(self, index: int) -> int | None:
        return None if self._bins is None else int(self._bins[self.position(index)])

    def component(self, index: int) -> str:
        return keys.COMPONENTS.get(self.component_code(index), "")

    def component_code(self, index: int) -> int:
        """The trace identification code of a gather, or zero unless that is part of the key."""
        if WORDS["trid"] not in self.key_words:
            return 0
        codes = WORDS["trid"].of(self.read_headers(index), self.layout.order)
        return max(int(codes[self.marked_live(index).argmax()]), 1)

    def read_traces(self, rows: Integers) -> Bytes:
        """`raw[trace, byte]`, headers and all."""
        layout = self.layout
        way_out = "Choose a gather key that makes smaller gathers."
        limits.require_size("The gather", len(rows), layout.length, limits.GATHER_SAMPLES, way_out)
        raw = np.empty((len(rows), layout.stride), np.uint8)
        with self.stamp.reading() as stream:
            for position, part in layout.stretches(rows):
                stream.seek(position)
                if stream.readinto(raw[part].data) != raw[part].size:  # type: ignore[attr-defined]
                    raise TaupaintError(f"{self.stamp.path} ended early. Open it again.")
        return raw

    def read_headers(self, index: int) -> Bytes:
        """The standard 240 bytes of each trace of a gather."""
        starts = map(self.layout.position, self.rows(index).tolist())
        with self.stamp.reading() as stream:
            return np.array([header_at(stream, start) for start in starts])

    def decode(self, raw: Bytes) -> Floats:
        layout = self.layout
        values = samples.decode(raw[:, layout.header :], layout.format, layout.order)
        if self.weighted:
            values = np.ldexp(
                values, -WORDS["trwf"].of(raw, layout.order).astype(np.int32)[:, None]
            )
        return values

    def time_grid(self, rows: Integers) -> tuple[float, float, Integers]:
        """A gather's `dt` and `t0`, and the sample at which each of its traces starts."""
        dt = self._dt
        if self._intervals is not None:
            own = np.setdiff1d(self._intervals[rows], [0])
            dt = int(own[0]) / 1e6 if len(own) == 1 else dt
        if len(self._starts) == 1:
            return dt, float(self._starts[0]), np.zeros(len(rows), np.int64)
        starts, live = self._starts[rows], self._live[rows]
        t0 = float(starts[live].min() if live.any() else starts[0])
        shifts = np.where(live, np.rint((starts - t0) / dt), 0)
        limits.require_size(
            "With its differing recording delays, the gather",
            len(rows),
            shifts.max() + self.layout.length,
            limits.GATHER_SAMPLES,
            "If the delays are junk, give the time of the first sample (t0=).",
        )
        return dt, t0, shifts.astype(np.int64)

    def marked_live(self, index: int) -> Flags:
        """Which traces of a gather the headers call neither dead nor auxiliary."""
        return self._live[self.rows(index)]

    def offsets(self, rows: Integers) -> Floats:
        if isinstance(self._offsets, np.ndarray):
            return self._offsets[rows].astype(np.float64)
        return given_offsets(self._offsets, rows, self.layout.count)

    def _read(self, index: int) -> Gather:
        rows = self.rows(index)
        traces = self.decode(self.read_traces(rows))
        sound, unusable = usable(traces)
        if unusable and not self._surveyed and not sound[self._live[rows]].all():
            self._surveyed = True
            where = f"{unusable} in {self.key_name} {self.keys[index]}, and any like them elsewhere"
            self.notes.append(left_out(where))
        dt, t0, shifts = self.time_grid(rows)
        if shifts.any():
            padded = np.zeros((len(rows), self.layout.length + shifts.max()), traces.dtype)
            np.put_along_axis(padded, shifts[:, None] + np.arange(self.layout.length), traces, 1)
            traces = padded
        weights, key = sound & self._live[rows], self.keys[index].item()
        return Gather(
            traces,
            dt,
            self.offsets(rows),
            t0,
            weights,
            unit=self.unit,
            key=key,
            vertical=self.vertical,
            cdp=self._middle_cdp(rows),
        )

    def _middle_cdp(self, rows: Integers) -> float | None:
        if self.trace_cdps is None or self.key_name == "CDP":
            return None
        cdps = np.sort(self.trace_cdps[rows])
        cdps = cdps[cdps != 0]  # Auxiliary traces often have no number.
        return float(cdps[len(cdps) // 2]) if len(cdps) else None

    def trace_headers(self, index: int) -> Headers:
        return _named(self.read_headers(index), self.layout.order, self.layout.su)

    def standard_words(self, index: int) -> Headers:
        own = self.trace_headers(index)
        known = {name: own[name] for name in _CARRIED if own[name].any()}
        for scalar, names in words.PLACES.items():
            if any(own[name].any() for name in names) and np.isin(own[scalar], _SCALARS).all():
                known |= {name: words.scaled(own[name], own[scalar]) for name in names}
        return known

    def _storage(self) -> list[tuple[str, str]]:
        return [
            ("Byte order", "big-endian" if self.layout.order == ">" else "little-endian"),
            ("Sample format", self.layout.format.label),
        ]


def describe_segy(path: Path, options: ReadOptions, traces: int = 100) -> Description:
    stamp = Stamp.of(path)
    with stamp.reading() as stream:
        try:
            layout, _ = find_layout(stream, stamp, options)
        except NeedsDecision as open_question:
            fitting = options.replace(sample_format=open_question.choices[0])
            layout, _ = find_layout(stream, stamp, fitting)
        rows = range(min(layout.count, traces))
        headers = np.array([header_at(stream, layout.position(row)) for row in rows])
        named = _named(headers, layout.order, layout.su)
        return Description("SU" if layout.su else "SEG-Y", _text_header(stream, layout), named)


def _named(headers: Bytes, order: Order, su: bool) -> Headers:
    known = WORDS
    if su:
        known = {name: word for name, word in WORDS.items() if word.byte < 181} | words.SU_WORDS
    return {
        name: word.of(headers[:, :HEADER], order).astype(word.type) for name, word in known.items()
    }


def _text_header(stream: BinaryIO, layout: Layout) -> str:
    if layout.su:
        return ""
    extended = read_at(stream, PREAMBLE, min(layout.start - PREAMBLE, _TEXTS_SHOWN * TEXT))
    return card_lines(layout.preamble[:TEXT] + extended)
