"""SEG-Y and SU files with new headers: from other formats, on new offsets, or of a panel."""

import math
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from taupaint.arrays import Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.dataset import Dataset, seconds
from taupaint.io.segy import samples
from taupaint.io.segy.reader import SegyDataset, runs
from taupaint.io.segy.words import (
    BINARY,
    HEADER,
    PREAMBLE,
    SCALARS,
    SU_WORDS,
    TEXT,
    WORDS,
    Bytes,
    Order,
    Word,
    scaled,
    swapped,
)

PANEL_P = Word(233, "f8")
PANEL_UNIT = slice(216, 232)
_INSTEAD = "Export to .npz or .mat, which hold any axes."
_SORTING = Word(3229, "i2")


class TraceFile:
    """Writes IEEE floats: big-endian in SEG-Y, and in SU as the input was, else little-endian."""

    def __init__(self, stream: BinaryIO, su: bool, like: Dataset | None) -> None:
        self.notes: list[str] = []
        self._stream, self._su, self._like = stream, su, like
        self._name = "SU" if su else "SEG-Y"
        self._source = like if isinstance(like, SegyDataset) else None
        self._order: Order = "<" if su else ">"
        if su and self._source is not None and self._source.layout.su:
            self._order = self._source.layout.order
        self._grid: tuple[int, int] | None = None
        self._unit, self._fold = "", 0
        self._lines: Sequence[str] = ()

    def put(self, index: int, gather: Gather, rows: Integers, moved: bool) -> None:
        """Write `gather` as traces `rows`. If `moved`, its offsets are not those of the input's."""
        if self._source is None:
            headers = self._invented(index, gather, rows)
        else:
            headers = self._inherited(self._source, index)
            if moved:
                headers = self._moved(self._source, index, headers, gather, rows)
            if self._set_offsets(headers, gather.offsets):
                self._note(f"{self._name} offsets are whole numbers, so they were rounded.")
        self._write(headers, gather, rows)

    def put_panel(self, panel: Gather, key: float | None) -> None:
        """Write a panel, given as a gather whose offsets are its values of p."""
        p, count = panel.offsets, len(panel.offsets)
        headers = np.zeros((count, HEADER), np.uint8)
        far = float(np.abs(p).max())
        power = 6 - math.floor(math.log10(far)) if far > 1e-290 else 0
        numbers = np.arange(1, count + 1)
        self._set(headers, tracl=numbers, tracr=numbers, cdpt=numbers, trid=1)
        self._set(headers, cdp=round(key or 0), offset=np.rint(p * 10.0**power))
        PANEL_P.of(headers, self._order)[:] = p
        if self._su:
            step = (p[-1] - p[0]) / max(count - 1, 1)
            for name, value in {"d1": panel.dt, "f1": panel.t0, "d2": step, "f2": p[0]}.items():
                SU_WORDS[name].of(headers, self._order)[:] = value
            headers[:, PANEL_UNIT] = list(panel.unit.encode()[:16].ljust(16, b"\0"))
        self._lines = (
            "RADON PANEL: ONE TRACE FOR EACH P, WITH TAU AS ITS TIME",
            f"TAU: FIRST {panel.t0!r} S, STEP {panel.dt!r} S",
            f"P: FIRST {float(p[0])!r}, LAST {float(p[-1])!r}",
            f"P UNIT: {panel.unit}",
            "P OF EACH TRACE: 8-BYTE IEEE FLOAT IN BYTES 233-240",
            f"THE OFFSET WORD HOLDS P TIMES 1E{power}",
        )
        where = "f2 and d2" if self._su else "the text header"
        self._note(f"The p axis is in {where}, and exactly in trace header bytes 233 to 240.")
        self._write(headers, panel, np.arange(count))

    def close(self) -> None:
        if self._grid is None:
            raise TaupaintError("There are no gathers to write. Give at least one.")
        if self._unit not in ("m", *(() if self._su else ("ft",))) and not self._lines:
            self._note(f"{self._name} has no word for the offset unit, which is {self._unit}.")
        if self._su:
            return
        lines = ["WRITTEN BY TAUPAINT", *(self._lines or [f"OFFSET UNIT: {self._unit}"])]
        lines += [""] * (38 - len(lines)) + ["SEG Y REV1", "END TEXTUAL HEADER"]
        text = "".join(f"C{n:2} {line}"[:80].ljust(80) for n, line in enumerate(lines, 1))
        preamble = np.zeros(PREAMBLE, np.uint8)
        preamble[:TEXT] = list(text.encode("cp037", "replace"))
        if self._source is not None and not self._source.layout.su:
            kept = 3260 if self._source.layout.order == ">" else TEXT
            preamble[:kept] = list(self._source.layout.preamble[:kept])
        elif self._like is not None and self._like.kind == "cmp":
            _SORTING.of(preamble, ">")[...] = 2
        length, interval = self._grid
        feet = {"m": 1, "ft": 2}.get(self._unit, 0)
        values = {"ns": length, "dt": interval, "format": 5, "major": 1, "fixed": 1, "feet": feet}
        for name, value in (values | {"fold": min(self._fold, 32767)}).items():
            BINARY[name].of(preamble, ">")[...] = value
        self._stream.seek(0)
        self._stream.write(preamble.data)

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _set(self, headers: Bytes, **values: ArrayLike) -> None:
        for name, value in values.items():
            word = WORDS[name].of(headers, self._order)
            room, given = np.iinfo(word.dtype), np.asarray(value, np.float64)
            if given.min() < room.min or given.max() > room.max:
                raise TaupaintError(
                    f"{np.abs(given).max():g} does not fit in the {self._name} word {name}. "
                    + _INSTEAD
                )
            word[:] = given

    def _get(self, headers: Bytes, name: str) -> Floats:
        return WORDS[name].of(headers, self._order).astype(np.float64)

    def _set_offsets(self, headers: Bytes, offsets: Floats) -> bool:
        """Whether that rounded them."""
        self._set(headers, offset=np.rint(offsets))
        return bool(np.abs(offsets - np.rint(offsets)).max() > 1e-6)

    def _invented(self, index: int, gather: Gather, rows: Integers) -> Bytes:
        assert self._like is not None
        headers = np.zeros((len(rows), HEADER), np.uint8)
        key, numbers = self._like.keys[index], np.arange(1, len(rows) + 1)
        if (self._like.keys % 1).any():
            key = index + 1
            self._note("The gather keys are not whole numbers, so the gathers were numbered anew.")
        self._set(headers, tracl=rows + 1, tracr=rows + 1, trid=np.where(gather.live, 1, 2))
        if self._like.kind == "cmp":
            self._set(headers, cdp=key, cdpt=numbers)
        else:
            self._set(headers, fldr=key, tracf=numbers)
        if self._set_offsets(headers, gather.offsets):
            far = np.abs(gather.offsets).max()
            scale = max(scale for scale in SCALARS if scale * far < 2**31)
            self._set(headers, gx=np.rint(gather.offsets * scale), scalco=-scale, counit=1)
            self._note(
                f"{self._name} offsets are whole numbers, so they were rounded. The receiver "
                f"coordinate gx holds them to {1 / scale:g} {gather.unit}."
            )
        return headers

    def _inherited(self, source: SegyDataset, index: int) -> Bytes:
        headers, layout = source.read_headers(index), source.layout
        if layout.order != self._order:
            headers = swapped(headers)
        if layout.su and not self._su and headers[:, 180:].any():
            headers[:, 180:] = 0
            self._note("Cleared trace header bytes 181 to 240, which mean other things in SEG-Y.")
        if not layout.su and self._su:
            self._note("SU has no text or binary header, so the input's are not in the export.")
        elif layout.header > HEADER or layout.start > PREAMBLE:
            self._note("The input's extended text and trace headers are not in the export.")
        if layout.format.width == 8 or (layout.format.integer and layout.format.width == 4):
            self._note(f"The {layout.format.label}s became 32-bit floats (7 significant digits).")
        return headers

    def _moved(
        self, source: SegyDataset, index: int, headers: Bytes, gather: Gather, rows: Integers
    ) -> Bytes:
        """The header of the nearest trace, moved about its midpoint, or from its shot."""
        seismic = np.flatnonzero(source.marked_live(index))
        usable = seismic if len(seismic) else np.arange(len(headers))
        headers, old, new = (
            headers[usable],
            source.offsets(source.rows(index))[usable],
            gather.offsets,
        )
        near = nearest(old, new)
        # A short offset is too coarsely rounded to give the line's direction.
        guide = np.where(np.abs(old[near]) > np.abs(new) / 2, near, np.abs(old).argmax())
        scalars = self._get(headers, "scalco")
        scales = scaled(np.ones(len(headers)), np.where(np.isin(scalars, SCALARS), scalars, 1))
        moved = headers[near]
        for axis in "xy" if old.any() else "":
            s, g = (self._get(headers, end + axis) * scales for end in "sg")
            step = (g - s)[guide] / old[guide] * new
            start = s[near] if source.kind == "shot" else (s + g)[near] / 2 - step / 2
            ends = {f"s{axis}": start / scales[near], f"g{axis}": (start + step) / scales[near]}
            self._set(moved, **{name: np.rint(values) for name, values in ends.items()})
        counter = "tracf" if source.kind == "shot" else "cdpt"
        codes = self._get(moved, "trid") if len(seismic) else 1
        self._set(moved, tracl=rows + 1, tracr=rows + 1, trid=np.where(gather.live, codes, 2))
        self._set(moved, **{counter: np.arange(1, len(rows) + 1)})
        return moved

    def _write(self, headers: Bytes, gather: Gather, rows: Integers) -> None:
        length = gather.samples.shape[1]
        grid = length, self._interval(gather.dt, length)
        if grid != (self._grid or grid):
            raise TaupaintError(
                f"The gathers differ in length or interval, and one {self._name} file cannot. "
                "Export them to separate files."
            )
        self._grid, self._unit, self._fold = grid, gather.unit, max(self._fold, len(rows))
        self._set(headers, ns=length, dt=grid[1])
        self._set_delay(headers, gather.t0)
        body = samples.encode(gather.samples, samples.IEEE, self._order)
        traces = np.concatenate([headers, body], axis=1)
        for row, part in runs(rows):
            self._stream.seek((0 if self._su else PREAMBLE) + row * traces.shape[1])
            self._stream.write(traces[part].data)

    def _interval(self, dt: float, length: int) -> int:
        if length > 65535:
            raise TaupaintError(
                f"{self._name} holds at most 65,535 samples a trace, not {length:,}. {_INSTEAD}"
            )
        whole = round(dt * 1e6)
        drift = abs(whole - dt * 1e6) * length / (dt * 1e6)
        if not 1 <= whole <= 65535 or drift > 0.5:
            raise TaupaintError(
                f"{self._name} cannot hold a sample interval of {seconds(dt)}: it must be a whole "
                f"number of microseconds up to 65,535. {_INSTEAD}"
            )
        if drift > 1e-3:
            self._note(f"The sample interval {dt * 1e6:.9g} µs was rounded to {whole} µs.")
        if max(whole, length) > 32767:
            self._note("The sample count or interval is above 32,767, which some programs misread.")
        return whole

    def _set_delay(self, headers: Bytes, t0: float) -> None:
        delay = t0 * 1e3
        stored = self._get(headers, "delrt")
        scalars = self._get(headers, "sctrh") * (not self._su)
        if np.isin(scalars, (0, *SCALARS)).all() and np.allclose(scaled(stored, scalars), delay, 0):
            return
        forms = []
        for scalar in (1,) if self._su else SCALARS:
            factor = scalar if scalar > 0 else -1 / scalar
            if abs(count := round(delay / factor)) <= 32767:
                forms.append((round(abs(count * factor - delay), 6), abs(scalar), scalar, count))
        if not forms:
            raise TaupaintError(f"{self._name} cannot hold a start time of {t0:g} s. {_INSTEAD}")
        miss, _, scalar, count = min(forms)
        self._set(headers, delrt=count)
        if not self._su:
            self._set(headers, sctrh=scalar)
        if miss:
            self._note(f"The start time {t0:.9g} s was rounded by {miss:g} ms.")


def nearest(old: Floats, new: Floats) -> Integers:
    """For each of `new`, the index of the closest of `old`."""
    order = np.argsort(old, kind="stable")
    ranked = old[order]
    return order[np.searchsorted((ranked[1:] + ranked[:-1]) / 2, new)]
