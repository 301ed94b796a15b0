"""SEG-Y and SU files with new headers: from other formats, on new offsets, or of a panel."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from taupaint.arrays import Integers
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.gather import Gather
from taupaint.io.dataset import Dataset
from taupaint.io.segy import peer, samples, vertical
from taupaint.io.segy.headers import INSTEAD, TraceHeaders
from taupaint.io.segy.layout import Layout, read_at
from taupaint.io.segy.reader import SegyDataset
from taupaint.io.segy.words import BINARY, HEADER, PREAMBLE, TEXT, Order, Word, su_note
from taupaint.wording import seconds

PANEL_P = Word(233, "f8")
PANEL_UNIT = slice(216, 232)
# The words that every revision of the binary header has.
_COMMON = (
    *(Word(byte, "i4") for byte in range(3201, 3213, 4)),
    *(Word(byte, "u2") for byte in range(3213, 3261, 2)),
)


class TraceFile:
    """Writes IEEE floats to `stream`, a file that will become `target`.

    SEG-Y is big-endian. `su` is None for that, and else the byte order of the SU file.
    """

    def __init__(
        self, stream: BinaryIO, target: FileName, su: Order | None, like: Dataset | None
    ) -> None:
        self.notes = [su_note(su)] if su else []
        self._stream, self._target, self._like = stream, target, like
        self._su, self._order = su is not None, su or ">"
        self._name = "SU" if su else "SEG-Y"
        self._source = like if isinstance(like, SegyDataset) else None
        self._layout: Layout | None = None
        self._interval, self._moved = 0, False
        self._folds: dict[int, int] = {}
        self._lines: Sequence[str] = ()

    def put(self, index: int, gather: Gather, rows: Integers, moved: bool) -> None:
        """Write `gather` as traces `rows`. If `moved`, its offsets are not those of the input's."""
        assert self._like is not None
        headers, self._moved = self._headers(len(rows)), moved
        if self._source is None:
            headers.invent(self._like, index, gather, rows, moved)
        else:
            headers.inherit(self._source, index)
            if moved:
                headers.move(self._source, index, gather, rows)
            elif self._su:
                headers.set(ntr=0)  # The export may hold only some of the gathers.
        headers.set_offsets(gather)
        if gather.unit not in ("m", *(() if self._su else ("ft",))):
            self._note(f"{self._name} has no word for the offset unit, which is {gather.unit}.")
        self._write(headers, gather, rows)

    def put_panel(self, panel: Gather, key: float | None) -> None:
        """Write a panel, given as a gather whose offsets are its values of p."""
        p, count = panel.offsets, len(panel.offsets)
        headers = self._headers(count)
        far = float(np.abs(p).max())
        power = 6 - math.floor(math.log10(far)) if far > 1e-290 else 0
        numbers = np.arange(1, count + 1)
        headers.set(tracl=numbers, tracr=numbers, cdpt=numbers, trid=1)
        headers.set(cdp=math.floor(key or 0) if abs(key or 0) < 2**31 else 0)
        headers.set(offset=p * 10.0**power)
        PANEL_P.of(headers.raw, self._order)[:] = p
        if self._su:
            headers.set(d1=panel.dt, f1=panel.t0, d2=(p[-1] - p[0]) / max(count - 1, 1), f2=p[0])
            headers.set(delrt=round(panel.t0 * 1e3) * (abs(panel.t0) < 32.767))
            headers.raw[:, PANEL_UNIT] = list(panel.unit.encode()[:16].ljust(16, b"\0"))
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
        """Complete the file, and have it checked."""
        if self._layout is None:
            raise TaupaintError("There are no gathers to write. Give at least one.")
        layout = self._layout.holding(sum(self._folds.values()))
        fold = min(max(self._folds.values()), 32767).to_bytes(2)
        for name in () if self._su else ("fold", "cdp_fold"):
            if name == "fold" or (self._moved and layout.binary(name) and self._is_cmp()):
                self._stream.seek(BINARY[name].byte - 1)
                self._stream.write(fold)
        self._stream.flush()
        peer.confirm(Path(self._stream.name), self._target, layout, layout.end, self._interval)

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _headers(self, count: int) -> TraceHeaders:
        return TraceHeaders(count, self._su, self._order, self._note)

    def _is_cmp(self) -> bool:
        return self._like is not None and self._like.kind == "cmp"

    def _write(self, headers: TraceHeaders, gather: Gather, rows: Integers) -> None:
        length, unit = gather.samples.shape[1], _other_unit(gather)
        scale = 1 if unit is None else 1e6 if unit == "ns" else 1e-3
        interval = self._whole_interval(gather.dt * scale, length)
        if self._layout is None:
            self._interval = interval
            self._layout = self._begin(gather)
        if (length, interval) != (self._layout.length, self._interval):
            raise TaupaintError(
                f"The gathers differ in length or interval, and one {self._name} file cannot. "
                "Export them to separate files."
            )
        self._folds[int(rows[0])] = len(rows)
        headers.set(ns=length, dt=interval)
        headers.set_times(gather.dt * scale, gather.t0 * scale)
        if unit is not None:
            self._mark_axis(headers, gather, unit)
        body = samples.encode(gather.samples, samples.IEEE, self._order)
        traces = np.concatenate([headers.raw, body], axis=1)
        for position, part in self._layout.stretches(rows):
            self._stream.seek(position)
            self._stream.write(traces[part].data)

    def _mark_axis(self, headers: TraceHeaders, gather: Gather, unit: str) -> None:
        self._note(f"The vertical axis is in {unit}, and one {unit} is stored as a millisecond.")
        if self._su:
            headers.set(d1=gather.dt, f1=gather.t0)
        if unit != "ns":
            depth = vertical.SU_DEPTH if self._su else vertical.DEPTH
            codes, code = headers.get("trid"), vertical.SU_SPECTRUM if unit == "Hz" else depth
            headers.set(trid=np.where(np.isin(codes, (0, 1)), code, codes))

    def _begin(self, gather: Gather) -> Layout:
        """Write what comes before the traces."""
        length, texts = gather.samples.shape[1], self._inherited_texts()
        if self._su:
            return Layout(self._order, samples.IEEE, length, 0, 0)
        lines = ["WRITTEN BY TAUPAINT", *(self._lines or [f"OFFSET UNIT: {gather.unit}"])]
        lines += [f"VERTICAL UNIT: {unit}" for unit in [_other_unit(gather)] if unit]
        lines += [""] * (38 - len(lines)) + ["SEG Y REV1", "END TEXTUAL HEADER"]
        text = "".join(f"C{n:2} {line}"[:80].ljust(80) for n, line in enumerate(lines, 1))
        binary = dict.fromkeys(_COMMON, 0)
        if texts and self._source is not None:
            preamble = np.frombuffer(self._source.layout.preamble, np.uint8)
            binary = {word: int(word.of(preamble, self._source.layout.order)) for word in _COMMON}
        values = {"ns": length, "dt": self._interval, "format": 5, "major": 1, "fixed": 1}
        values["feet"] = {"m": 1, "ft": 2}.get(gather.unit, 0)
        values["texts"] = max(len(texts) // TEXT - 1, 0)
        values |= {"auxiliary": 0} if self._moved else {}
        values |= {"sorting": 2} if self._is_cmp() and not texts else {}
        path = Path(self._stream.name)
        peer.create(path, text, binary | {BINARY[name]: value for name, value in values.items()})
        # segyio would translate the input's text, and has no code for such as the 2 of s/m².
        first = texts[:TEXT] or (b"" if text.isascii() else text.encode("cp037", "replace"))
        for position, content in ((0, first), (PREAMBLE, texts[TEXT:])):
            self._stream.seek(position)
            self._stream.write(content)
        self._stream.flush()
        with path.open("rb") as made:
            start = PREAMBLE + len(texts[TEXT:])
            return Layout(">", samples.IEEE, length, start, start, HEADER, made.read(PREAMBLE))

    def _inherited_texts(self) -> bytes:
        """The text headers of a SEG-Y input, the extended ones too. Notes what is not inherited."""
        if self._source is None:
            return b""
        layout = self._source.layout
        if layout.format.width == 8 or (layout.format.integer and layout.format.width == 4):
            self._note(f"The {layout.format.label}s became 32-bit floats (7 significant digits).")
        trailer = layout.end < self._source.stamp.size and layout.binary("trailers") > 0
        if layout.header > HEADER or trailer:
            self._note("The input's extra trace headers and trailer are not in the export.")
        if self._su and not layout.su:
            self._note("SU has no text or binary header, so the input's are not in the export.")
        if self._su or layout.su:
            return b""
        with self._source.stamp.reading() as stream:
            extended = read_at(stream, PREAMBLE, (layout.start - PREAMBLE) // TEXT * TEXT)
        return layout.preamble[:TEXT] + extended

    def _whole_interval(self, dt: float, length: int) -> int:
        if length > 65535:
            raise TaupaintError(
                f"{self._name} holds at most 65,535 samples a trace, not {length:,}. {INSTEAD}"
            )
        whole = round(dt * 1e6)
        drift = abs(whole - dt * 1e6) * length / (dt * 1e6)
        if not 1 <= whole <= 65535 or drift > 0.5:
            raise TaupaintError(
                f"{self._name} cannot hold a sample interval of {seconds(dt)}: it must be a whole "
                f"number of microseconds up to 65,535. {INSTEAD}"
            )
        if drift > 1e-3:
            self._note(f"The sample interval {dt * 1e6:.9g} µs was rounded to {whole} µs.")
        if max(whole, length) > 32767:
            self._note("The sample count or interval is above 32,767, which some programs misread.")
        return whole


def _other_unit(gather: Gather) -> str | None:
    """The unit of a vertical axis that microseconds cannot count."""
    return gather.vertical if gather.vertical != "s" else "ns" if gather.dt < 6.5e-8 else None
