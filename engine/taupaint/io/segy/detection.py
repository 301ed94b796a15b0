"""The layout of a SEG-Y or SU file, worked out from evidence.

Any header field may be junk, so each reading that the headers allow is tried against the file. A
reading is right if trace headers turn up where it expects them, and if it accounts for the size.
"""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from taupaint import progress
from taupaint.errors import TaupaintError
from taupaint.io.options import NeedsDecision, ReadOptions
from taupaint.io.segy import samples
from taupaint.io.segy.layout import Layout, header_at, read_at, spread
from taupaint.io.segy.text import decode_text, is_text
from taupaint.io.segy.words import HEADER, PREAMBLE, TEXT, WORDS, Bytes, Order
from taupaint.io.stamp import Stamp
from taupaint.wording import counted

_PROBES = 24
_MOST_TEXTS = 10_000
_MOST_PADDING = 1 << 21


class NotSeismic(TaupaintError):
    """Nothing in the file suggests SEG-Y or SU."""


class _Evidence(NamedTuple):
    """For a layout; a better one compares greater."""

    lined_up: bool
    fits: bool
    plausible: bool


def find_layout(stream: BinaryIO, stamp: Stamp, options: ReadOptions) -> tuple[Layout, list[str]]:
    """The layout of a file and notes on it, or a refusal."""
    try:
        layout, notes = _find(stream, stamp, options)
    except TaupaintError:
        # Zeros that fill up a block of tape or disk may outnumber the traces of a small file.
        used = _before_zeros(stream, stamp.size)
        if not 0 < used < stamp.size - HEADER:
            raise
        with suppress(TaupaintError):
            layout, notes = _find(stream, replace(stamp, size=used), options)
            if layout.count > 1 and _in_step(stream, layout):
                return _unpadded(stream, replace(layout, end=stamp.size), notes)
        raise
    return _unpadded(stream, layout, notes) if layout.spare else (layout, notes)


def _unpadded(stream: BinaryIO, layout: Layout, notes: list[str]) -> tuple[Layout, list[str]]:
    """End the traces where nothing but zeros follows."""
    used = replace(layout, end=_before_zeros(stream, layout.end))
    end = used.end + -used.spare % layout.stride
    if end >= layout.end or not any(_timing(stream, layout, 0)):
        return layout, notes
    note = f"Skipped {counted(layout.end - end, 'byte')} of zeros after the last trace."
    return replace(layout, end=end), [*notes, note]


def _before_zeros(stream: BinaryIO, end: int) -> int:
    """Where the zeros that reach up to `end` begin, if that is within `_MOST_PADDING`."""
    start = max(end - _MOST_PADDING, 0)
    kept = len(read_at(stream, start, end - start).rstrip(b"\0"))
    return start + kept if kept else end


def _find(stream: BinaryIO, stamp: Stamp, options: ReadOptions) -> tuple[Layout, list[str]]:
    orders: dict[str | None, tuple[Order, ...]] = {"big": (">",), "little": ("<",)}
    allowed = orders.get(options.byte_order, (">", "<"))
    chosen = samples.BY_NAME.get(options.sample_format or "")
    as_su = [_as_su(stream, stamp.size, order, chosen or samples.IEEE) for order in allowed]
    su = [layout for layout in as_su if layout is not None]
    ranked = [(_weigh(stream, layout), layout) for layout in su]
    sound = [layout for evidence, layout in ranked if evidence.lined_up]
    sound = [layout for layout in sound if not layout.spare] or sound
    if len(sound) == 2:
        layout = min(sound, key=lambda layout: _strangeness(stream, layout))
        order = "big" if layout.order == ">" else "little"
        return layout, [f"Both byte orders fit the file's size. The values suggest {order}-endian."]
    if sound:
        return sound[0], []

    preamble = read_at(stream, 0, PREAMBLE)
    blanks = [Layout(order, samples.IEEE, 0, 0, stamp.size, HEADER, preamble) for order in allowed]
    blanks = blanks if len(preamble) == PREAMBLE else []
    labelled = [blank for blank in blanks if blank.binary("format") in samples.BY_CODE]
    if preamble[3296:3300] == b"\2\1\4\3":
        raise TaupaintError(
            f"{stamp.path} has its bytes swapped in pairs. Convert it to big- or little-endian."
        )
    tried = [
        layout
        for blank in labelled or (blanks if chosen else [])
        for layout in _as_segy(stream, blank, chosen or samples.BY_CODE[blank.binary("format")])
    ]
    if tried and not _in_step(stream, tried[0]):
        tried[0] = joined(stream, stamp, tried[0])
    found = _best(stream, tried)
    for layout in () if found else (*su, *tried):
        require_one_length(stream, stamp, layout, 0)
    # Samples of another width may fit the size too, and then more headers line up.
    fewest = found.count if found and _weigh(stream, found).lined_up else 0
    widths = [samples.BY_CODE[code] for code in (5, 3, 8, 7, 6)]
    for blank, form in product(blanks, widths):
        if found and (chosen or blank.order != found.order or form.width == found.format.width):
            continue
        other = _best(stream, list(_as_segy(stream, blank, form)))
        if found and not (other and other.count > fewest and _in_step(stream, other)):
            continue
        if other and _weigh(stream, other).lined_up:
            said = chosen.name if chosen else f"code {blank.binary('format')}"
            raise NeedsDecision(
                f"The sample format of {stamp.path} ({said}) is unknown or does not fit: its "
                f"samples take {counted(form.width, 'byte')} each. Give the sample format "
                "(sample_format=).",
                "sample_format",
                tuple(each.name for each in samples.FORMATS if each.width == form.width),
            )
    if found:
        return found, _disagreements(stream, found)
    if options.byte_order or chosen:
        raise TaupaintError(
            f"{stamp.path} is not SEG-Y or SU with the byte order and sample format given. "
            "Leave them to be detected."
        )
    if any(_weigh(stream, replace(each, end=2 * each.stride)).lined_up for each in su):
        raise TaupaintError(
            f"{stamp.path} starts like SU, but its later traces are not where they should be. "
            "It is damaged, or joined from files that differ: get a new copy."
        )
    if labelled and (is_text(preamble[:80]) or not any(preamble[:80])):
        if tried and tried[0].count > 1:
            raise _junk_headers(stream, stamp, tried[0])
        raise TaupaintError(
            f"{stamp.path} starts like SEG-Y, but holds no whole trace that agrees with its "
            f"headers ({labelled[0].binary('ns')} samples a trace, in {stamp.size:,} bytes). "
            "It is damaged or cut short: get a new copy."
        )
    if re.match(rb"(?s).{4}SY[0-9]\.[0-9]RECORD", preamble):
        raise TaupaintError(f"{stamp.path} is SEG-Y after a tape label. Cut off those 128 bytes.")
    raise not_seismic(stamp)


def not_seismic(stamp: Stamp) -> NotSeismic:
    return NotSeismic(
        f"{stamp.path} is {'' if stamp.size else 'empty, so it is '}not seismic data that TauPaint "
        "knows. Choose a SEG-Y, SU, SEG-2, SAC, miniSEED, .mat, .npz or .npy file."
    )


def joined(stream: BinaryIO, stamp: Stamp, layout: Layout) -> Layout:
    """`layout`, with the joins if it is several SEG-Y files one after another, as `cat` makes."""
    row, joins = 0, list(layout.joins)
    while row := _first_stray(stream, layout, row):
        at = layout.position(row)
        other = replace(layout, preamble=read_at(stream, at, PREAMBLE))
        text = other.preamble[:80]
        if len(other.preamble) < PREAMBLE or not (is_text(text) or not any(text)):
            break
        turned = replace(other, order="<" if layout.order == ">" else ">")
        if not any(each.binary("format") in samples.BY_CODE for each in (other, turned)):
            break
        if any(other.binary(n) != layout.binary(n) for n in ("format", "ns", "dt", "texts")):
            raise TaupaintError(
                f"{stamp.path} is several SEG-Y files joined: a second file header comes after "
                f"trace {row:,}, with another sample format, count or interval. Open them singly."
            )
        joins.append(row)
        layout = replace(layout, joins=tuple(joins))
    return layout


def _timing(stream: BinaryIO, layout: Layout, row: int) -> bytes:
    """The sample count and interval in a trace's header, which are the same in all."""
    return read_at(stream, layout.position(row) + WORDS["ns"].byte - 1, 4)


def _in_step(stream: BinaryIO, layout: Layout) -> bool:
    return len({_timing(stream, layout, row) for row in spread(layout.count, _PROBES)}) < 2


def _first_stray(stream: BinaryIO, layout: Layout, start: int) -> int:
    """The first trace after `start` whose header is not where it should be, or zero."""
    usual = _timing(stream, layout, 0)
    for row in range(start + 1, layout.count):
        if not row % 4096:
            progress.report("Looking for joined files", row, layout.count)
        if _timing(stream, layout, row) != usual:
            return row
    return 0


def _junk_headers(stream: BinaryIO, stamp: Stamp, layout: Layout) -> TaupaintError:
    fits = "to the byte" if not layout.spare else f"with {layout.spare:,} bytes over"
    return TaupaintError(
        f"{stamp.path} is damaged. By its binary header it holds {layout.count:,} traces of "
        f"{layout.length:,} samples, {fits}, but the trace headers are junk or out of place from "
        f"trace {(_first_stray(stream, layout, 0) or 1) + 1:,} on. Get a new copy."
    )


def require_one_length(stream: BinaryIO, stamp: Stamp, layout: Layout, first: int) -> None:
    """Refuse the file if, from trace `first` on, it is a chain of traces of their own lengths."""
    position = layout.position(first)
    interval = WORDS["dt"].of(header_at(stream, layout.start), layout.order)
    lengths = [layout.length] if first else []
    while position + HEADER <= layout.end:
        header = header_at(stream, position)
        length = int(WORDS["ns"].of(header, layout.order))
        if not length or WORDS["dt"].of(header, layout.order) != interval:
            return
        lengths.append(length)
        position += layout.header + length * layout.format.width
        if len(lengths) > 10_000 or (len(lengths) > 8 and length != lengths[0] and interval):
            break
    if len(set(lengths)) > 1 and (position == layout.end or len(lengths) > 3):
        raise TaupaintError(
            f"{stamp.path} has traces of different lengths ({min(lengths)} and {max(lengths)} "
            "samples). Pad them to one length first, for example with suvlength."
        )


def _looks_like_header(header: Bytes) -> bool:
    """Trace headers have zero bytes, unlike text, and do not repeat, unlike a flat picture."""
    repeats = header.any() and (header[108:-12] == header[120:]).all() and header[114:116].any()
    return bool(np.count_nonzero(header) <= HEADER - 12 and not repeats)


def _as_su(stream: BinaryIO, size: int, order: Order, form: samples.Format) -> Layout | None:
    header = header_at(stream, 0)
    length = int(WORDS["ns"].of(header, order))
    sound = length and _looks_like_header(header) and not is_text(header[:40].tobytes())
    return Layout(order, form, length, 0, size) if sound else None


def _as_segy(stream: BinaryIO, blank: Layout, form: samples.Format) -> Iterator[Layout]:
    """Each reading that the binary header allows, the most literal first."""
    word = blank.binary
    starts = [PREAMBLE + TEXT * max(word("texts"), 0), PREAMBLE]
    starts.insert(0 if word("texts") < 0 else 2, _after_texts(stream, word("texts") < 0))
    if blank.revision_2 and word("start") >= PREAMBLE:
        starts.insert(0, word("start"))
    ends = [blank.end]
    if blank.revision_2 and word("trailers") > 0:
        last = blank.end - TEXT * word("trailers")
        ends = [last] if last > 0 and is_text(read_at(stream, last, 80)) else [blank.end, last]
    for start in dict.fromkeys(start for start in starts if start < blank.end):
        header = header_at(stream, start)
        if not _looks_like_header(header):
            continue
        named = decode_text(read_at(stream, start + 2 * HEADER - 8, 8)) == "SEG00001"
        declared = [n for n in (word("extras"), word("long_extras")) if 0 < n < 256]
        extras = (declared or [1]) if named else [*declared, 0] if blank.revision_2 else [0]
        lengths = [word("ns"), int(WORDS["ns"].of(header, blank.order))]
        if blank.revision_2:
            lengths.append(word("long_ns"))
        for extra, length, end in product(extras, dict.fromkeys(lengths), ends):
            if length > 0:
                size = HEADER * (1 + extra)
                yield replace(blank, format=form, length=length, start=start, end=end, header=size)


def _after_texts(stream: BinaryIO, until_stanza: bool) -> int:
    """The end of the extended text headers, going by their content."""
    after_text = PREAMBLE
    for start in range(PREAMBLE, PREAMBLE + _MOST_TEXTS * TEXT, TEXT):
        block = read_at(stream, start, TEXT)
        if len(block) < TEXT:
            break
        squeezed = (block.decode("latin-1") + block.decode("cp037")).replace(" ", "").lower()
        if "((seg:endtext))" in squeezed or "((endtext))" in squeezed:
            return start + TEXT
        if after_text == start and is_text(block[:HEADER]):
            after_text += TEXT
        elif not until_stanza:
            break
    return after_text


def _weigh(stream: BinaryIO, layout: Layout) -> _Evidence:
    if layout.count == 0:
        return _Evidence(False, False, False)
    fits = layout.spare == 0
    rows = spread(layout.count + (layout.spare >= HEADER), _PROBES)
    headers = np.array([header_at(stream, layout.position(row)) for row in rows])
    lengths, intervals = (WORDS[name].of(headers, layout.order) for name in ("ns", "dt"))
    if len(rows) == 1:
        agreed = lengths[0] == layout.length
        return _Evidence(fits and bool(agreed), fits, fits or (bool(agreed) and not layout.su))
    alike = (headers[1:] == headers[0]).mean(axis=1)
    if lengths[0] or intervals[0]:
        same_length = (lengths[1:] == lengths[0]) & (lengths[0] > 0)
        same_interval = (intervals[1:] == intervals[0]) & (intervals[0] > 0)
        found = same_length if layout.su else same_length | same_interval
        lined_up = (found & (alike > 0.3)).mean() > 0.6
    else:
        lined_up = headers.any(axis=1).all() and alike.min() > 0.8
    return _Evidence(bool(lined_up), fits, bool(lined_up or (fits and np.median(alike) > 0.7)))


def _best(stream: BinaryIO, layouts: list[Layout]) -> Layout | None:
    def merit(pair: tuple[_Evidence, Layout]) -> tuple[Any, ...]:
        evidence, layout = pair
        # Headers also line up at a multiple of the true stride, and from a later trace on.
        return evidence.lined_up, layout.count if evidence.lined_up else 0, evidence.fits

    weighed = [(_weigh(stream, layout), layout) for layout in layouts]
    plausible = [pair for pair in weighed if pair[0].plausible]
    return max(plausible, key=merit)[1] if plausible else None


def _strangeness(stream: BinaryIO, layout: Layout) -> tuple[float, bool]:
    """In the wrong byte order, header words are huge and sample exponents jump about."""
    rows = spread(layout.count, _PROBES)
    raw = b"".join(read_at(stream, row * layout.stride, layout.stride) for row in rows)
    traces = np.frombuffer(raw, np.uint8).reshape(len(rows), -1)
    words = traces[:, :28].view(layout.order + "i4").astype(float)
    score = float(np.log2(1 + np.abs(words)).mean())
    score += 2 * bool(WORDS["dt"].of(traces[0], layout.order) % 25)
    if layout.format.width == 4:
        stored = traces[:, HEADER:].view(layout.order + "u4")
        exponents = (stored[stored != 0] >> 23 & 0xFF).astype(float)
        score += float(np.abs(exponents - 127).mean()) / 4 if exponents.size else 0
        score += float(exponents.std()) if exponents.size else 0
    return score, (layout.order == "<") != (sys.byteorder == "little")


def _disagreements(stream: BinaryIO, layout: Layout) -> list[str]:
    notes = []
    in_trace = int(WORDS["ns"].of(header_at(stream, layout.start), layout.order))
    if layout.length < 65536 and {layout.binary("ns"), in_trace or layout.length} != {
        layout.length
    }:
        notes.append(
            f"The sample counts disagree: {layout.binary('ns')} in the binary header and "
            f"{in_trace} in the trace headers. Used {layout.length}, which fits the file's size."
        )
    texts = (layout.start - PREAMBLE) // TEXT
    if texts and layout.binary("texts") not in (texts, -1):
        notes.append(f"Found {texts} extended text headers that the binary header does not count.")
    return notes
