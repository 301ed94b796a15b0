"""Which traces make a gather, and the number that each gather goes by.

A key of several words is still one number, so that recipes, tables and the command line can name
it: the first word, with the others as its decimals. CDP 1010 of component 12 is 1010.012, which
finds the velocities of CDP 1010. An inline and a crossline are one word, the bin.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from taupaint.arrays import Flags, Integers
from taupaint.io.dataset import Kind
from taupaint.io.segy.index import Columns
from taupaint.io.segy.layout import Layout
from taupaint.io.segy.meaning import Findings, finite_column
from taupaint.io.segy.words import BINS, SU_BINS, WORDS, Word, find_word, spelt, word_name

Key = tuple[Word, ...]

_CDP, _CODE = WORDS["cdp"], WORDS["trid"]
_NAMES: dict[Word, tuple[str, Kind]] = {
    _CDP: ("CDP", "cmp"),
    WORDS["fldr"]: ("Shot", "shot"),
    WORDS["ep"]: ("Source point", "shot"),
    WORDS["iline"]: ("Inline", "section"),
    WORDS["xline"]: ("Crossline", "section"),
    _CODE: ("Component", "section"),
}
# Trace identification codes: SEG-Y's up to 41, and Seismic Unix's own from 143 on.
COMPONENTS = {
    1: "seismic",
    **dict(enumerate(("pressure", "vertical", "crossline", "inline"), 11)),
    **dict(enumerate(("rotated vertical", "transverse", "radial"), 15)),
    **dict.fromkeys(range(27, 33), "electric"),
    **dict.fromkeys(range(33, 39), "magnetic"),
    **dict(enumerate(("pitch", "roll", "yaw"), 39)),
    **dict(enumerate(("vertical", "horizontal 1", "horizontal 2", "radial", "transverse"), 143)),
}
BINS_AN_INLINE = 1_000_000
_CENTRES = WORDS["cdpx"], WORDS["cdpy"]


def parse(given: str | int) -> Key:
    """The words of "fldr", 9 or "iline,xline", with the CDP first and the component last."""
    if str(given).strip().lower() == "none":
        return ()
    words = dict.fromkeys(find_word(part) for part in str(given).replace("+", ",").split(","))
    return tuple(sorted(words, key=lambda word: (word != _CDP) + (word == _CODE)))


def named(key: Key) -> tuple[str, Kind]:
    """What a gather is called, and its kind."""
    if not key:
        return "Gather", "section"
    if key[:2] in (BINS, SU_BINS, _CENTRES) or key[:2] == BINS[::-1]:
        return "Bin", "cmp"
    return _NAMES.get(key[0]) or (word_name(key[0]), "cmp")


def choose(layout: Layout, columns: Columns, found: Findings) -> Key:
    """The words that make gathers of several traces, each of one bin and one component."""
    parts = components(columns)
    one = columns
    if parts is not None:  # To the other words, each component looks like a repeat of the survey.
        first = parts == np.bincount(parts).argmax()
        one = {word: column[first] for word, column in columns.items()}
    word, cause = _ensemble(layout, one)
    key: Key = (word,) if word else ()
    if binned := _binned(layout, one, word):
        key, cause = binned, "The traces are in 3-D bins, which the CDP word does not tell apart"
    if cause:
        action = f"Gathered by {_listed(key)}" if key else "Read all traces as one gather"
        found.notes.append(f"{cause}. {action}; another gather key can be chosen.")
    if parts is not None and _splits(columns, key, parts):
        key = (*key, _CODE)
        found.notes.append(f"Components are kept apart, by trid: {_components_listed(parts)}.")
    return key


def check(columns: Columns, key: Key, found: Findings) -> None:
    """Question a key that the user gave, if it mixes components."""
    parts = components(columns)
    if parts is not None and _CODE not in key and _splits(columns, key, parts):
        found.ask(
            "gather_key",
            f"Each gather mixes components ({_components_listed(parts)}). To keep them apart, give "
            f"the gather key {','.join(map(spelt, (*key, _CODE)))}.",
        )


def is_one_shot(columns: Columns) -> bool:
    """Whether the coordinates put all traces at one source, and at more than one receiver."""
    sx, sy, gx, gy = (np.ptp(columns[WORDS[name]]) for name in ("sx", "sy", "gx", "gy"))
    placed = columns[WORDS["sx"]].any() or columns[WORDS["sy"]].any()
    return bool(placed and not (sx or sy) and (gx or gy))


def check_sources(columns: Columns, key: Key, live: Flags, found: Findings) -> None:
    """Question gathers that hold several shots, as when the record numbers start again."""
    gathers = numbers(columns, key)[live]
    if not len(gathers) or not (columns[WORDS["sx"]].any() or columns[WORDS["sy"]].any()):
        return
    shots = _paired(gathers, _paired(*(columns[WORDS[name]][live] for name in ("sx", "sy"))))
    # A few auxiliary traces may lack the source, and in a profile it moves at every trace.
    starts = run_starts(shots)
    starts = starts[np.diff(starts, append=len(shots)) >= 6]
    if len(np.unique(shots[starts])) > len(np.unique(gathers[starts])):
        moving = "sx" if np.ptp(columns[WORDS["sx"]]) else "sy"
        found.ask(
            "gather_key",
            "A gather holds traces from several source positions, so it may mix shots. To keep "
            f"them apart, give the gather key {','.join([*map(spelt, key), moving])}.",
        )


def check_repeats(columns: Columns, rows: Integers, kind: Kind, found: Findings) -> None:
    """Question a shot in which every receiver comes several times, as unmarked components do.

    Other gathers get only a note, since they may be supergathers.
    """
    places = np.stack([columns[WORDS[name]][rows] for name in ("offset", "gx", "gy")])
    counts = np.unique(places, axis=1, return_counts=True)[1]
    # Without coordinates, the two sides of a split spread may share their offsets.
    least = 2 if len(rows) and np.ptp(places[1:], axis=1).any() else 3
    if len(counts) >= 4 and least <= counts.min() == counts.max():
        others = "cables or repeated shots" if kind == "shot" else "bins or surveys"
        note = (
            f"Each offset comes {counts[0]} times in a gather, so it may mix components, {others}. "
            "Add the header word that tells them apart to the gather key."
        )
        found.ask("gather_key", note) if kind == "shot" else found.notes.append(note)


def numbers(columns: Columns, key: Key, notes: list[str] | None = None) -> NDArray[Any]:
    """For each trace, the number of its gather. `notes` is told how to read such a number."""
    if not key:
        return np.ones(len(columns[_CDP]), np.int8)
    parts = components(columns) if _CODE in key else None
    values = [parts if w == _CODE and parts is not None else finite_column(columns, w) for w in key]
    if len(key) == 1:
        return values[0]
    labels = [word_name(word) for word in key]
    if key[:2] in (BINS, SU_BINS) and all(_fits(each, BINS_AN_INLINE) for each in values[:2]):
        values[:2] = [values[0].astype(np.int64) * BINS_AN_INLINE + values[1]]
        labels[:2] = ["the inline times a million plus the crossline"]
    whole: NDArray[Any] = values[0].astype(np.float64)
    digits = 0
    exact = values[0].dtype.kind != "f"
    for place, column in enumerate(values[1:], 1):
        width = 3 if labels[place] == "trid" else 5
        if not _fits(column, 10**width):
            column, labels[place] = _counted_within(whole, column), "a count"
            width = max(3, len(str(column.max())))
        whole, digits = whole * 10**width + column, digits + width
        labels[place] += f" in {width} digits"
        exact &= bool(np.abs(whole).max() < 1e15)
    if not exact:
        said = "in order of appearance"
        whole, digits = np.zeros(len(whole)), 0
        for column in values:
            whole = _counted_within(np.zeros(len(whole)), _paired(whole, column))
    else:
        said = f"by {labels[0]}" + f", with {' and '.join(labels[1:])} after the point" * (
            digits > 0
        )
    if notes is not None:
        notes.append(f"The gathers are numbered {said}.")
    return whole / 10**digits if digits else whole.astype(np.int64)


def bins(columns: Columns, su: bool, rows: Integers) -> Integers | None:
    """The inline times a million plus the crossline of some traces, if the headers have both."""
    inline, crossline = (columns[word][rows] for word in (SU_BINS if su else BINS))
    if all(each.any() and _fits(each, BINS_AN_INLINE) for each in (inline, crossline)):
        return np.asarray(inline.astype(np.int64) * BINS_AN_INLINE + crossline)
    return None


def components(columns: Columns) -> Integers | None:
    """Each trace's component, or None if there is but one.

    A dead or auxiliary trace has lost its code, and takes the one that its place suggests.
    """
    codes = columns[_CODE]
    if (codes == codes[0]).all():
        return None
    codes = np.where(codes == 0, 1, codes)
    counts = np.bincount(codes[np.isin(codes, list(COMPONENTS))])
    if len(present := np.flatnonzero(counts > 1)) < 2:
        return None
    known, head = np.isin(codes, present), codes[:10_000]
    # Components come in blocks, or take turns.
    periods = range(1, min(len(present), len(head) - 1) + 1)
    period = max(periods, key=lambda step: (head[step:] == head[:-step]).mean())
    for turn in range(period):
        own, sure = codes[turn::period], known[turn::period]
        latest = np.maximum.accumulate(np.where(sure, np.arange(len(own)), sure.argmax()))
        own[:] = own[latest] if sure.any() else present[0]
    return codes.astype(np.int64)


def _ensemble(layout: Layout, columns: Columns) -> tuple[Word | None, str]:
    """The word that makes gathers, if possible as they are stored, and why it is not the CDP."""
    offsets = columns[WORDS["offset"]]
    total = len(offsets)
    names = ["cdp", "fldr", "ep"]
    if not layout.su and (offsets == offsets[0]).all():
        names.insert(0 if columns[WORDS["iline"]].all() else 3, "iline")
    runs, groups = {}, {}
    for name in names:
        if (column := columns[WORDS[name]]).any():
            runs[name], groups[name] = _tally(column)
    single = [name for name in groups if groups[name] == 1 and name != "iline"]
    several = [name for name in groups if 1 < groups[name] <= 0.7 * total]
    several.sort(key=lambda name: runs[name] > 1.5 * groups[name])
    if single and several and len(np.unique(offsets)) > 0.9 * total:
        # No offset repeats, so this may be one gather, which another word cuts into scraps.
        several = [name for name in several if "cdp" not in single and total >= 3 * groups[name]]
    chosen = next(iter(several + single), None)
    if chosen == "cdp" or total == 1:
        cause = ""
    elif groups.get("cdp", 0) > 0.7 * total:
        cause = "The CDP word only counts traces"
    elif groups.get("cdp", 0) > 1:
        cause = "The traces are not sorted by CDP"
    else:
        cause = "The CDP word does not tell gathers apart"
    return WORDS[chosen] if chosen else None, cause


def _binned(layout: Layout, columns: Columns, word: Word | None) -> Key:
    """The key of 3-D bins, if the gathers of `word` would merge or scatter them."""
    offsets, cdps = columns[WORDS["offset"]], columns[_CDP]
    ends = (columns[WORDS[f"g{axis}"]] - columns[WORDS[f"s{axis}"]] for axis in "xy")
    receivers = columns[WORDS["gx"]].any() or columns[WORDS["gy"]].any()
    if not (np.ptp(offsets) or (receivers and any(map(np.ptp, ends)))):
        return ()  # It is stacked.
    gathers = columns[word] if word else np.zeros(len(offsets), np.int8)
    if word != _CDP and word and _are_shots(columns, gathers):
        return ()
    for pair in (SU_BINS, BINS) if layout.su else (BINS, _CENTRES):
        first, second = (columns[each] for each in pair)
        lines = pair == _CENTRES or all(
            _fits(np.abs(each), BINS_AN_INLINE) for each in (first, second)
        )
        if not (first.any() and second.any() and lines):
            continue
        places = _paired(first, second)
        (runs, count), (own_runs, own) = _tally(places), _tally(gathers)
        stored, fold = runs <= 1.5 * count, len(places) / count
        if count == 1 or _tally(_paired(gathers, places))[1] == own:
            return ()
        nested = _tally(_paired(cdps, places))[1] == count
        # Centres may be each trace's own midpoint, so they only part what is stored apart.
        apart = own == 1 or own_runs > own
        if pair == _CENTRES and not (stored and fold >= 3 and apart and (word != _CDP or own > 1)):
            continue
        within = (word == _CDP or apart) and _tally(_paired(gathers, places))[1] == count
        if fold < 1.4 or not (stored or within):
            continue
        if not (nested and np.ptp(cdps)):
            return pair
        for key in ((_CDP,), (_CDP, pair[0]), (_CDP, pair[1]), (_CDP, *pair)):
            if _tally(numbers(columns, key))[1] == count:
                return key
    return ()


def _are_shots(columns: Columns, gathers: NDArray[Any]) -> bool:
    sources = _paired(columns[WORDS["sx"]], columns[WORDS["sy"]])
    return bool(sources.any()) and _tally(_paired(gathers, sources))[1] == _tally(gathers)[1]


def _splits(columns: Columns, key: Key, parts: Integers) -> bool:
    gathers = numbers(columns, key)
    return _tally(_paired(gathers, parts))[1] > _tally(gathers)[1]


def _listed(key: Key) -> str:
    return " and ".join(map(word_name, key))


def _components_listed(parts: Integers) -> str:
    return ", ".join(f"{code} is {COMPONENTS[code]}" for code in np.unique(parts).tolist())


def _fits(column: NDArray[Any], limit: int) -> bool:
    return bool(column.dtype.kind != "f" and column.min() >= 0 and int(column.max()) < limit)


def _paired(first: NDArray[Any], second: NDArray[Any]) -> Integers:
    """Numbers that are equal where both columns are, and all zero if those are constant."""
    starts = np.union1d(run_starts(first), run_starts(second))
    a, b = (np.unique(column[starts], return_inverse=True)[1] for column in (first, second))
    return np.repeat(a * (int(b.max()) + 1) + b, np.diff(starts, append=len(first)))


def _counted_within(outer: NDArray[Any], inner: NDArray[Any]) -> Integers:
    """Numbers the values of `inner` from 1 as they appear, anew for each value of `outer`."""
    _, firsts, pair = np.unique(_paired(outer, inner), return_index=True, return_inverse=True)
    order = np.lexsort((firsts, outer[firsts]))
    starts = run_starts(outer[firsts][order])
    counts = np.empty(len(order), np.int64)
    counts[order] = np.arange(len(order)) - np.repeat(starts, np.diff(starts, append=len(order)))
    return np.asarray(counts[pair] + 1)


def _tally(column: NDArray[Any]) -> tuple[int, int]:
    """How many runs of equal values there are, and how many values."""
    heads = column[run_starts(column)]
    return len(heads), len(np.unique(heads))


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
