"""What the header words mean: the format, the interval, the start times and the live traces.

Each function makes one decision, and tells `Findings` whatever it assumed.
"""

from dataclasses import dataclass, field
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from taupaint.arrays import Flags, Floats, Integers
from taupaint.errors import TaupaintError
from taupaint.io.options import NeedsDecision
from taupaint.io.screening import left_out
from taupaint.io.segy import samples
from taupaint.io.segy.detection import require_one_length
from taupaint.io.segy.index import Columns
from taupaint.io.segy.layout import Layout, read_at, spread
from taupaint.io.segy.words import SCALARS, SU_WORDS, WORDS, Word, scaled, word_name
from taupaint.io.stamp import Stamp
from taupaint.wording import counted, seconds

_DEAD = (2, 3)
_INTEGERS = samples.BY_CODE[2]
_HEAVIEST = 60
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
    if layout.format not in (samples.IBM, samples.IEEE, _INTEGERS):
        return layout.format
    size = min(layout.length, 1 << 14) * 4
    starts = map(layout.position, spread(layout.count, 64))
    raw = b"".join(read_at(stream, start + layout.header, size) for start in starts)
    words = np.frombuffer(raw, layout.order + "u4")
    words = words[words & 0xFFFFFF != 0]  # IBM zeros may carry any exponent.
    if (other := _other_kind(words, layout.format)) != layout.format:
        found.ask(
            "sample_format",
            f"The samples are labelled {layout.format.label}s, but make sense only as "
            f"{other.label}s, and were read so. Compare the two.",
        )
        return other
    if layout.format.integer:
        return layout.format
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


def _other_kind(words: NDArray[np.uint32], label: samples.Format) -> samples.Format:
    """Whether words that are not zero hold floats labelled as integers, or the reverse.

    As floats, small integers are next to nothing or next to infinity. As integers, floats are
    huge and never pass through zero.
    """
    tops = words >> 24
    if len(np.unique(words)) < 30 or not (tops >= 0x80).any() or not (tops < 0x80).any():
        return label
    if not label.integer:
        return _INTEGERS if np.isin(tops, (0, 0xFF)).mean() > 0.99 else label
    if (np.abs((tops & 0x7F) - 64.0) <= 20).mean() <= 0.99:
        return label
    return samples.IEEE if samples.unnormalised(words).mean() > 0.01 else samples.IBM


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
    if (step := su_step(layout, columns)) and given is None:
        if not stated or 1e-6 * stated < abs(step * 1e6 - stated) < 1:
            found.notes.append(f"The sample interval is {seconds(step)}, from d1; dt is {stated}.")
            return step, None
        if abs(step * 1e6 - stated) >= 1 and np.count_nonzero(tally) == 1:
            found.notes.append(
                f"The sample intervals disagree: {seconds(stated / 1e6)} in dt and {step:g} in d1. "
                "Used dt."
            )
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


def delays(layout: Layout, columns: Columns, found: Findings) -> Floats:
    """The recording delay of each trace in seconds. SU has no scalar for it, but a float, f1."""
    delays, scalars = columns[WORDS["delrt"]], columns[WORDS["sctrh"]]
    if (firsts := _su_firsts(layout, columns)) is not None:
        miss = np.abs(firsts - delays / 1e3).max()
        if miss > 1e-6 and (miss < 1e-3 or not delays.any()):
            one = (firsts == firsts[0]).all()
            where = f"at {seconds(firsts[0])}" if one else "at each trace's own time"
            found.notes.append(f"The first sample is {where}, from f1.")
            return firsts[:1].copy() if one else firsts
        if miss >= 1e-3:
            found.notes.append(f"The start times disagree: f1 has {firsts[0]:g}. Used delrt.")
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


def su_step(layout: Layout, columns: Columns) -> float:
    """SU's d1, or zero if it is not one number that could be an interval."""
    steps = su_floats(layout, columns, "d1")
    return float(steps[0]) if steps is not None and steps[0] > 0 and not np.ptp(steps) else 0.0


def _su_firsts(layout: Layout, columns: Columns) -> Floats | None:
    blank = layout.su and not columns[SU_WORDS["d1"]].view(np.int32).any()
    return su_floats(layout, columns, "f1") if blank or su_step(layout, columns) else None


def su_floats(layout: Layout, columns: Columns, name: str) -> Floats | None:
    """To the digits that were meant. None if zero, or junk such as SEG-Y's integers would be."""
    if not layout.su:
        return None
    with np.errstate(invalid="ignore"):
        values, inverse = np.unique(columns[SU_WORDS[name]], return_inverse=True)
        sizes = np.abs(values[values != 0])
        if not len(sizes) or not ((sizes > 1e-11) & (sizes < 1e6)).all():
            return None
    return np.array([float(str(value)) for value in values])[inverse]


def weighted(layout: Layout, columns: Columns, found: Findings) -> bool:
    """Whether samples are to be multiplied by 2 to the minus trace weighting factor.

    It is the worth of an integer's last bit. Floats have mostly had it applied, and kept the word,
    so Seismic Unix too leaves them alone.
    """
    powers = columns[WORDS["trwf"]]
    if not powers.any():
        return False
    low, high = int(powers.min()), int(powers.max())
    said = f"{low}" if low == high else f"{low} to {high}"
    if not layout.format.integer or max(-low, high) > _HEAVIEST:
        cause = "cannot be true" if layout.format.integer else "are meant for integer samples"
        found.notes.append(f"Ignored the trace weighting factors ({said}), which {cause}.")
        return False
    found.notes.append(f"Applied the trace weighting factors: 2 to the minus N, with N {said}.")
    return True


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


def finite_column(columns: Columns, word: Word) -> NDArray[Any]:
    if not np.isfinite(columns[word]).all():
        raise TaupaintError(f"The header word at {word_name(word)} holds NaN. Choose another.")
    return columns[word]
