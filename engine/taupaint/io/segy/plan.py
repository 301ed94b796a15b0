"""The bytes of an export that keeps its input's headers, worked out apart from any writing."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.gather import Gather
from taupaint.io.comparing import differing, require_like
from taupaint.io.segy import peer, samples
from taupaint.io.segy.layout import header_at, read_at
from taupaint.io.segy.reader import SegyDataset
from taupaint.io.segy.words import BINARY, HEADER, PREAMBLE, SU_WORDS, TEXT, WORDS, Bytes, su_note
from taupaint.wording import seconds

Piece = tuple[int, bytes]


class NeedsFloat(TaupaintError):
    """Samples changed, and the plan was made for an export in which none do."""


class CopyPlan:
    """Says which bytes go where. Picklable, and it knows nothing of the target.

    The export is `size` bytes: the pieces of `frame`, which are `preamble` and `trailer`, and those
    that `encode` gives for each gather, in any order and from any process.

    If samples may have `changed`, integers become floats and whatever would mislead another reader
    is corrected; `notes` says so. Without that the export is the input byte for byte, and `encode`
    raises `NeedsFloat` for a change that calls for the other plan. `exact` says whether the two are
    the same. Revision 2's extra trace headers and trailers stay if `keep_extra_headers`.
    """

    def __init__(
        self, data: SegyDataset, changed: bool = True, keep_extra_headers: bool = True
    ) -> None:
        self.data = data
        source = self.layout = data.layout
        self.notes = [su_note(source.order)] if source.su else []
        self.interval: int | None = None
        with data.stamp.reading() as stream:
            self.preamble = read_at(stream, 0, source.start)
            after = source.end - source.spare
            self.trailer = read_at(stream, after, data.stamp.size - after)
        if changed:
            self._mend_traces(keep_extra_headers)
            self._mend_interval()
            self._mend_counts()
        elif source.spare:
            self.notes.append("The last trace, which is cut short, is copied as it is.")
        whole = len(self.trailer) == data.stamp.size - after
        self.exact = self.layout == source and self.interval is None and whole
        self._frozen = not changed and not CopyPlan(data).exact
        given = {"offsets": data.options.offsets, "start time": data.options.t0}
        given["interval"] = None if changed and self._given_interval() else data.options.dt
        if lacking := " or ".join(name for name, value in given.items() if value is not None):
            self.notes.append(
                f"The headers are the input's own: they do not hold the {lacking} given when it "
                "was opened."
            )
        self.size = self.layout.end - self.layout.spare + len(self.trailer)

    def encode(self, index: int, gather: Gather | None = None) -> list[Piece]:
        """File positions and bytes for one gather. None passes the input's own through."""
        rows = self.data.rows(index)
        raw = self.data.read_traces(rows)
        if gather is not None or not self.exact:
            raw = self._recoded(index, raw, gather)
        return [(at, raw[part].tobytes()) for at, part in self.layout.stretches(rows)]

    def frame(self) -> Iterator[Piece]:
        """The pieces that belong to no gather."""
        yield 0, self.preamble
        for row in self.layout.joins:
            at = self.layout.position(row) - self.layout.start
            with self.data.stamp.reading() as stream:
                yield at, read_at(stream, at, self.layout.start)
        yield self.size - len(self.trailer), self.trailer

    def keep_only(self, count: int) -> "CopyPlan":
        """A plan whose frame is that of a file with just `count` of the traces."""
        part = copy.copy(self)
        if self.layout.binary("traces") == self.layout.count:
            part._put("traces", count)
        part.layout = part.layout.holding(count)
        part.size = part.layout.end + len(self.trailer)
        return part

    def confirm(self, path: Path, target: FileName, first: int = 0) -> None:
        """Have the complete export at `path` checked. It begins with trace `first` of the input."""
        source = self.data.layout
        with self.data.stamp.reading() as stream:
            own = WORDS["dt"].of(header_at(stream, source.position(first)), source.order)
        peer.confirm(path, target, self.layout, self.size, self.interval or int(own))

    def _mend_traces(self, keep_extra_headers: bool) -> None:
        source = self.layout
        form = samples.IEEE if source.format.integer or source.su else source.format
        if form != source.format:
            self.notes.append(
                f"The input holds {source.format.label}s. To avoid clipping or rounding the "
                f"filtered samples, the export holds {form.label}s (7 significant digits)."
            )
        elif not source.su and source.binary("format") != form.code:
            self.notes.append(f"The format code now says what the samples are: {form.label}s.")
        if self.data.weighted:
            self.notes.append("The trace weighting factors are applied, and so are set to zero.")
        if source.spare:
            self.trailer = self.trailer[source.spare :]
            self.notes.append("The last trace, which is cut short, is left out.")
        if self.trailer and not any(self.trailer):
            self.trailer = b""
            self._put("trailers", 0)
            self.notes.append("The zeros after the last trace are left out.")
        source = replace(source, preamble=self.layout.preamble)
        if source.joins:
            self.notes.append("Of the joined files' text and binary headers, the first are kept.")
        header = source.header if keep_extra_headers else HEADER
        self.layout = replace(source, format=form, header=header).holding(source.count)
        self._put("format", form.code)
        parts = {"extra trace headers": source.header > HEADER, "trailer": bool(self.trailer)}
        extras = " and ".join(name for name, there in parts.items() if there)
        if extras and keep_extra_headers:
            self.notes.append(f"Kept the {extras}, so segyio 1.9 cannot read the export.")
        elif extras:
            self.trailer = b""
            self._put("long_extras", 0)
            self._put("trailers", 0)
            self.notes.append(
                f"Left out the {extras} of revision 2, which segyio cannot read. To keep them, "
                "give --keep-extra-headers, or keep_extra_headers=True in Python."
            )

    def _given_interval(self) -> int | None:
        """The interval given on opening, in microseconds, if a header can hold it."""
        micro = (self.data.options.dt or 0) * 1e6 * (self.data.vertical == "s")
        return round(micro) if 1 <= micro <= 65535 and abs(micro - round(micro)) < 1e-6 else None

    def _mend_interval(self) -> None:
        in_binary, in_traces = self.layout.binary("dt"), self.data.trace_intervals
        given = self._given_interval()
        if given and {in_binary, *in_traces} - {0} != {given}:
            self.interval = given
            self._put("dt", given)
            if self.layout.revision_2:
                self._put("long_dt", 0)
            self.notes.append(f"The headers now hold the interval given, {seconds(given / 1e6)}.")
        elif in_binary and len(in_traces) == 1 and in_binary not in in_traces:
            self._put("dt", int(in_traces[0]))
            self.notes.append("The binary header now has the sample interval of the traces.")

    def _mend_counts(self) -> None:
        before = self.layout
        if before.su:
            return
        texts = -((PREAMBLE - before.start) // TEXT)
        self.preamble = self.preamble.ljust(PREAMBLE + texts * TEXT, b" ")
        self.layout = replace(before, start=len(self.preamble)).holding(before.count)
        self._put("texts", texts)
        if before.binary("start") == before.start:
            self._put("start", self.layout.start)
        if self.data.layout.joins:
            self._put("traces", 0)
        if before.length <= 65535:
            self._put("ns", before.length)
            if not peer.counts_samples(self.layout):
                self._put("long_ns", 0)
        if self.layout != before:
            self.notes.append("The binary header's counts of samples and headers were corrected.")

    def _put(self, name: str, value: int) -> None:
        """Set a word of the binary header, if there is one."""
        if not self.layout.su:
            preamble = np.frombuffer(self.preamble, np.uint8).copy()
            BINARY[name].of(preamble, self.layout.order)[...] = value
            self.preamble = preamble.tobytes()
            self.layout = replace(self.layout, preamble=self.preamble[:PREAMBLE])

    def _recoded(self, index: int, raw: Bytes, gather: Gather | None) -> Bytes:
        data, layout = self.data, self.layout
        new = old = data.decode(raw)
        if gather is not None:
            rows = data.rows(index)
            dt, t0, shifts = data.time_grid(rows)
            require_like(gather, data.offsets(rows), layout.length + int(shifts.max()), dt, t0)
            new = gather.samples
            if shifts.any():
                new = np.take_along_axis(new, shifts[:, None] + np.arange(layout.length), 1)
        if self.interval:
            WORDS["dt"].of(raw, layout.order)[:] = self.interval
            if layout.su:
                steps = SU_WORDS["d1"].of(raw, layout.order)
                steps[steps != 0] = self.interval / 1e6
        if layout.format != data.layout.format:
            if data.weighted:
                WORDS["trwf"].of(raw, layout.order)[:] = 0
            body = samples.encode(new, layout.format, layout.order)
            return np.concatenate([raw[:, : layout.header], body], axis=1)
        if layout.header != data.layout.header:
            raw = np.delete(raw, np.s_[layout.header : data.layout.header], axis=1).copy("C")
        changed = differing(old, new)
        if changed.any():
            if self._frozen:
                raise NeedsFloat("The samples have changed. Plan the export with changed=True.")
            which = slice(None) if changed.all() else changed
            raw[which, layout.header :] = samples.encode(new[which], layout.format, layout.order)
        return raw
