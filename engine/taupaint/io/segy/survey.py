"""What the header words mean: the interval, the start times, the offsets and the gathers.

Each function makes one decision, and tells `Findings` whatever it assumed.
"""

from dataclasses import dataclass, field
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from taupaint.arrays import Flags, Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.io.dataset import Stamp, counted, left_out, seconds
from taupaint.io.offsets import ASK, along_line
from taupaint.io.options import NeedsDecision
from taupaint.io.segy import samples
from taupaint.io.segy.index import Columns
from taupaint.io.segy.layout import Layout, read_at, require_one_length, spread
from taupaint.io.segy.words import SCALARS, WORDS, Word, scaled, word_name

_DEAD = (2, 3)
_AUXILIARY = (*range(4, 11), *range(18, 23))


@dataclass
class Findings:
    notes: list[str]
    undecided: list[str] = field(default_factory=list)

    def ask(self, option: str, note: str) -> None:
        self.notes.append(note)
        self.undecided.append(option)


def true_format(stream: BinaryIO, layout: Layout, found: Findings) -> samples.Format:
    """IBM writers normalise every word; IEEE floats look unnormalised about one time in twelve."""
    if layout.format not in (samples.IBM, samples.IEEE):
        return layout.format
    size = min(layout.length, 1 << 14) * 4
    starts = (layout.start + row * layout.stride for row in spread(layout.count, 64))
    raw = b"".join(read_at(stream, start + layout.header, size) for start in starts)
    words = np.frombuffer(raw, layout.order + "u4")
    words = words[words & 0xFFFFFF != 0]  # IBM zeros may carry any exponent.
    share = samples.unnormalised(words).mean() if len(words) else 0.0
    if layout.format == samples.IBM and share > 0.01 and round(share * len(words)) > 1:
        note = (
            f"The samples are labelled IBM floats, but {share:.0%} of them are not normalised as "
            "IBM floats would be. Read as IEEE floats."
        )
        if share > 0.3:
            found.ask("sample_format", f"{note} They may be IBM after all: compare the two.")
        else:
            found.notes.append(note)
        return samples.IEEE
    varied = layout.format == samples.IEEE and share == 0 and len(np.unique(words)) > 1000
    if varied and len(np.unique(words >> 24 & 0x7F)) > 2:
        note = "The samples were read as IEEE floats, but look like IBM floats. Compare the two."
        found.ask("sample_format", note)
    return layout.format


def check_lengths(
    stream: BinaryIO, stamp: Stamp, layout: Layout, columns: Columns, found: Findings
) -> None:
    """Refuse a file whose traces stop lining up; note a last trace that is cut short."""
    lengths, intervals = columns[WORDS["ns"]], columns[WORDS["dt"]]
    odd = np.flatnonzero(lengths != lengths[0])
    whole = len(lengths) == layout.count
    if len(odd):
        require_one_length(stream, stamp, layout, int(odd[0]))
        lost = (lengths != lengths[0]) & ((intervals != intervals[0]) | (intervals == 0))
        lost &= lengths != layout.length
        junk = (lengths[lost] != 0).sum() > 1
        if lengths[0] and (junk or (whole and lost[-1] and layout.spare)):
            raise TaupaintError(
                f"{stamp.path} is damaged: from trace {np.argmax(lost) + 1} on, the headers are "
                "not where they should be. Bytes are missing or added, or it has traces of "
                "different lengths. Get a new copy, or cut the file before that trace."
            )
        found.notes.append(
            f"The sample count differs in {counted(len(odd), 'trace header')}. "
            f"Used {layout.length} throughout, which fits the file's size."
        )
    if whole and layout.spare:
        require_one_length(stream, stamp, layout, layout.count)
        found.notes.append(
            f"The last trace is cut short ({layout.spare:,} of {layout.stride:,} bytes). "
            f"Read the {counted(layout.count, 'whole trace')} before it."
        )


def interval(
    stamp: Stamp, layout: Layout, columns: Columns, given: float | None, found: Findings
) -> tuple[float, Integers | None]:
    """The interval in seconds, and each trace's in microseconds if they differ."""
    words = columns[WORDS["dt"]]
    tally = np.bincount(words, minlength=2)
    tally[0] = 0
    in_traces: float = int(tally.argmax())
    in_binary = layout.binary("dt")
    long = layout.binary("long_dt") if layout.revision_2 else 0.0
    stated = in_traces or in_binary
    if 1e-3 < long < 1e10 and (not stated or abs(long - stated) < 1 or long > 65535):
        stated = in_traces = in_binary = long
    if given is not None:
        said = f"; the file says {seconds(stated / 1e6)}" if stated else ""
        found.notes.append(f"The sample interval is {seconds(given)}, as given{said}.")
        return given, None
    if not stated:
        raise NeedsDecision(
            f"{stamp.path} gives no sample interval in any header. Give it (dt=, in seconds).", "dt"
        )
    used = seconds(stated / 1e6)
    if in_traces and in_binary and in_traces != in_binary:
        found.notes.append(
            f"The sample intervals disagree: {seconds(in_binary / 1e6)} ({in_binary} µs) in the "
            f"binary header and {used} ({in_traces} µs) in the trace headers. Used {used}."
        )
    elif not (in_traces and in_binary) and not layout.su:
        blank = "binary header" if in_traces else "trace headers"
        found.notes.append(f"The sample interval is zero in the {blank}. Used the other, {used}.")
    if len(others := np.flatnonzero(tally)) > 1:
        found.ask(
            "dt",
            f"The traces' sample intervals disagree, from {seconds(others[0] / 1e6)} to "
            f"{seconds(others[-1] / 1e6)}. A gather uses its own if its traces agree, else {used}.",
        )
        return stated / 1e6, words
    return stated / 1e6, None


def start_times(layout: Layout, columns: Columns, found: Findings) -> Floats:
    """The recording delay of each trace in seconds. SU has no scalar for it."""
    delays, scalars = columns[WORDS["delrt"]], columns[WORDS["sctrh"]]
    if not delays.any():
        return np.zeros(1)
    valid = np.isin(scalars, (0, *SCALARS))
    if not layout.su and not valid.all():
        junk = scalars[~valid][0]
        found.notes.append(f"Ignored the time scalar {junk}, which is not a power of ten.")
    starts = scaled(delays, np.where(valid & (not layout.su), scalars, 1)) / 1e3
    if (starts == starts[0]).all():
        found.notes.append(f"The first sample is at {seconds(starts[0])}, the recording delay.")
        return starts[:1].copy()
    found.notes.append(
        f"Recording delays differ, from {seconds(starts.min())} to {seconds(starts.max())}. Within "
        "a gather, traces are put at their own times to the nearest sample, and padded with zeros."
    )
    return starts


def live_flags(columns: Columns, found: Findings) -> Flags:
    codes = columns[WORDS["trid"]]
    dead, auxiliary = np.isin(codes, _DEAD), np.isin(codes, _AUXILIARY)
    if auxiliary.any() and (dead | auxiliary).all():
        found.notes.append(f"All traces are marked auxiliary (code {codes[0]}). Read as seismic.")
        auxiliary[:] = False
    for kind, flags in (("dead trace", dead), ("auxiliary trace", auxiliary)):
        if flags.any():
            found.notes.append(left_out(counted(int(flags.sum()), kind)))
    return ~(dead | auxiliary)


def header_offsets(columns: Columns, found: Findings) -> NDArray[Any]:
    """The offset word; if that is all zero, the distance between source and receiver."""
    offsets = columns[WORDS["offset"]]
    if offsets.any():
        if len(offsets) > 1 and (offsets == offsets[0]).all():
            found.ask("offsets", f"Every trace has the offset {offsets[0]}. {ASK}")
        if not any(columns[WORDS[name]].any() for name in ("sx", "sy", "gy")):
            # The offset word is whole, so fractions can only be stored as a coordinate.
            finer = scaled(columns[WORDS["gx"]], columns[WORDS["scalco"]])
            if np.abs(finer - offsets).max() <= 0.5 and (finer != offsets).any():
                found.notes.append("The offsets are rounded. Used their fractions from gx.")
                return finer
        return offsets
    try:
        distances = coordinate_offsets(columns)
    except TaupaintError as cause:
        found.ask("offsets", f"The offsets are all zero. {cause}")
        return offsets
    found.notes.append("The offsets are all zero. Used the source and receiver coordinates.")
    return distances


def coordinate_offsets(columns: Columns) -> Floats:
    """Offsets from the source and receiver coordinates and their scalar."""
    scalars = columns[WORDS["scalco"]]
    sx, sy, gx, gy = (columns[WORDS[name]].astype(float) for name in ("sx", "sy", "gx", "gy"))
    east, north = scaled(gx - sx, scalars), scaled(gy - sy, scalars)
    distances = np.hypot(east, north)
    one_ended = not ((sx.any() or sy.any()) and (gx.any() or gy.any()))
    if not distances.any() or (one_ended and distances.min() > 50_000):
        raise TaupaintError(f"Source or receiver coordinates are missing. {ASK}")
    if len(junk := scalars[~np.isin(scalars, (0, *SCALARS))]):
        raise TaupaintError(f"The coordinate scalar {junk[0]} is not a power of ten. {ASK}")
    if np.isin(columns[WORDS["counit"]], (2, 3, 4)).any():
        raise TaupaintError(f"The coordinates are angles, not lengths. {ASK}")
    return along_line(east, north)


def finite_column(columns: Columns, word: Word) -> NDArray[Any]:
    if not np.isfinite(columns[word]).all():
        raise TaupaintError(f"The header word at {word_name(word)} holds NaN. Choose another.")
    return columns[word]


def gather_key(layout: Layout, columns: Columns, found: Findings) -> Word | None:
    """The word that makes gathers of several traces, if possible in the order they are stored."""
    offsets = columns[WORDS["offset"]]
    total = len(offsets)
    names = ["cdp", "fldr", "ep"]
    if not layout.su and (offsets == offsets[0]).all():
        names.insert(0 if columns[WORDS["iline"]].all() else 3, "iline")
    runs, groups = {}, {}
    for name in names:
        column = columns[WORDS[name]]
        if column.any():
            heads = column[run_starts(column)]
            runs[name], groups[name] = len(heads), len(np.unique(heads))
    single = [name for name in groups if groups[name] == 1 and name != "iline"]
    several = [name for name in groups if 1 < groups[name] <= 0.7 * total]
    several.sort(key=lambda name: runs[name] > 1.5 * groups[name])
    if single and several and len(np.unique(offsets)) > 0.9 * total:
        # No offset repeats, so this may be one gather, which another word cuts into scraps.
        several = [name for name in several if "cdp" not in single and total >= 3 * groups[name]]
    chosen = next(iter(several + single), None)
    if chosen != "cdp" and total > 1:
        if groups.get("cdp", 0) > 0.7 * total:
            cause = "The CDP word only counts traces"
        elif groups.get("cdp", 0) > 1:
            cause = "The traces are not sorted by CDP"
        else:
            cause = "The CDP word does not tell gathers apart"
        action = f"Gathered by {chosen}" if chosen else "Read all traces as one gather"
        found.notes.append(f"{cause}. {action}; another gather key can be chosen.")
    return WORDS[chosen] if chosen else None


def run_starts(column: NDArray[Any]) -> Integers:
    return np.flatnonzero(np.concatenate([[True], column[1:] != column[:-1]]))


def group(column: NDArray[Any]) -> tuple[NDArray[Any], Integers, Integers | None]:
    """Keys in order of appearance, and bounds: gather i is `order[bounds[i]:bounds[i + 1]]`.

    `order` is None if gathers are stored whole, one after another.
    """
    starts = run_starts(column)
    keys = column[starts].astype(np.float64 if column.dtype.kind == "f" else np.int64)
    values, firsts, of_run = np.unique(keys, return_index=True, return_inverse=True)
    bounds = np.append(starts, len(column))
    if len(values) == len(keys):
        return keys, bounds, None
    gather_of = np.repeat(np.argsort(np.argsort(firsts))[of_run], np.diff(bounds))
    bounds = np.append(0, np.cumsum(np.bincount(gather_of)))
    return keys[np.sort(firsts)], bounds, np.argsort(gather_of, kind="stable")
