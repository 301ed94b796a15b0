"""The bytes of an export that keeps its input's headers, worked out apart from any writing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.dataset import differing, require_like
from taupaint.io.segy import samples
from taupaint.io.segy.layout import read_at
from taupaint.io.segy.reader import SegyDataset, runs
from taupaint.io.segy.words import BINARY, Bytes

Piece = tuple[int, bytes]


class NeedsFloat(TaupaintError):
    """Samples changed, and the plan was made for an export in which none do."""


class CopyPlan:
    """Says which bytes go where. Picklable, and it knows nothing of the target.

    The export is `size` bytes: `preamble`, the pieces that `encode` gives for each gather, in any
    order and from any process, and `trailer` at the very end.

    If samples may have `changed`, integers become floats and a wrong format code is corrected;
    `notes` says so. Without that the export is the input byte for byte, and `encode` raises
    `NeedsFloat` for a change that such a file cannot hold.
    """

    def __init__(self, data: SegyDataset, changed: bool = True) -> None:
        self.data = data
        self.notes: list[str] = []
        source = self.layout = data.layout
        with data.stamp.reading() as stream:
            preamble = np.frombuffer(read_at(stream, 0, source.start), np.uint8).copy()
            after = source.start + source.count * source.stride
            self.trailer = read_at(stream, after, data.stamp.size - after)
        form = samples.IEEE if source.format.integer else source.format
        relabel = not source.su and source.binary("format") != form.code
        self._frozen = (relabel or form != source.format) and not changed
        if changed and form != source.format:
            stride = source.header + source.length * form.width
            self.layout = replace(source, format=form, end=source.start + source.count * stride)
            self.trailer = self.trailer[source.spare :]
            self.notes.append(
                f"The input holds {source.format.label}s. To avoid clipping or rounding the "
                f"filtered samples, the export holds {form.label}s (7 significant digits)."
            )
        elif changed and relabel:
            self.notes.append(f"The format code now says what the samples are: {form.label}s.")
        if changed and relabel:
            BINARY["format"].of(preamble, source.order)[...] = form.code
        if source.spare:
            fate = "copied as it is" if self.layout is source else "left out"
            self.notes.append(f"The last trace, which is cut short, is {fate}.")
        options = data.options
        if any(given is not None for given in (options.dt, options.offsets, options.t0)):
            self.notes.append(
                "The headers are the input's own: they do not hold the interval, offsets or start "
                "time given when it was opened."
            )
        self.preamble = preamble.tobytes()
        self.size = source.start + source.count * self.layout.stride + len(self.trailer)

    def encode(self, index: int, gather: Gather | None = None) -> list[Piece]:
        """File positions and bytes for one gather. None passes the input's own through."""
        data, layout = self.data, self.layout
        rows = data.rows(index)
        raw = data.read_traces(rows)
        if gather is not None or layout.format != data.layout.format:
            raw = self._recoded(index, raw, gather)
        return [
            (layout.start + row * layout.stride, raw[part].tobytes()) for row, part in runs(rows)
        ]

    def frame(self) -> Iterator[Piece]:
        """The pieces that belong to no gather."""
        yield 0, self.preamble
        yield self.size - len(self.trailer), self.trailer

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
        if layout.format != data.layout.format:
            body = samples.encode(new, layout.format, layout.order)
            return np.concatenate([raw[:, : layout.header], body], axis=1)
        changed = differing(old, new)
        if changed.any():
            if self._frozen:
                raise NeedsFloat("The samples have changed. Plan the export with changed=True.")
            which = slice(None) if changed.all() else changed
            raw[which, layout.header :] = samples.encode(new[which], layout.format, layout.order)
        return raw
