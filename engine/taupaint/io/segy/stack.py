"""A stacked section as SEG-Y or SU: one trace for each gather, placed at its midpoint."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from taupaint import progress
from taupaint.arrays import Floats
from taupaint.files import FileName
from taupaint.gather import Gather
from taupaint.io.dataset import Dataset, Headers
from taupaint.io.segy.fresh import TraceFile
from taupaint.io.segy.keys import BINS_AN_INLINE
from taupaint.io.segy.reader import SegyDataset
from taupaint.io.segy.words import BINARY, SU_BINS, Order, scaled, sound_scalars

_ARC_SECONDS, _SEXAGESIMAL = 2, 4
_STACKED = 4
_SCALES = (1, 10, 100, 1000, 10000)
_INHERITED_LINES = 28


@dataclass(frozen=True, slots=True)
class Place:
    """Where a gather's stack lies. Zero stands for what the headers do not say.

    `x` and `y` have their scalar applied, and `units` is SEG-Y's code for what they measure.
    """

    cdp: int = 0
    x: float = 0.0
    y: float = 0.0
    units: int = 0
    inline: int = 0
    crossline: int = 0


def place_of(data: Dataset, index: int, gather: Gather) -> Place:
    """The CDP coordinates if the headers have them, and else the mean midpoint."""
    live = gather.live if gather.live.any() else np.ones(len(gather.live), bool)
    words = (
        data.trace_headers(index) if isinstance(data, SegyDataset) else data.standard_words(index)
    )
    words = {name: values[live] for name, values in words.items() if len(values) == len(live)}
    cdps = data.cdps(index)
    cdp = 0 if cdps is None else int(np.sort(cdps[live])[live.sum() // 2])
    units = int(words["counit"][0]) if "counit" in words else 0
    x, y = _midpoint(words, units, data.kind == "cmp")
    inline, crossline = divmod(data.bins(index) or 0, BINS_AN_INLINE)
    return Place(cdp, x, y, _ARC_SECONDS if units == _SEXAGESIMAL else units, inline, crossline)


def _midpoint(words: Headers, units: int, cmp: bool) -> tuple[float, float]:
    def pair(end: str) -> Floats:
        values = np.array(
            np.broadcast_arrays(*(words.get(end + axis, [0]) for axis in "xy")), float
        )
        if "scalco" in words:
            values = scaled(values, sound_scalars(words["scalco"]))
        if units == _SEXAGESIMAL:  # DDDMMSS cannot be averaged as it stands.
            degrees, rest = np.divmod(np.abs(values), 10_000)
            values = np.sign(values) * (3600 * degrees + 60 * (rest // 100) + rest % 100)
        return values

    centres, sources, receivers = pair("cdp"), pair("s"), pair("g")
    if not centres.any():
        # A shot may well lie at zero, but a CMP's sources cannot all: then gx only holds offsets.
        unplaced = not receivers.any() or (cmp and sources.shape[1] > 1 and not sources.any())
        centres = (sources + receivers) / 2 * (not unplaced)
    x, y = centres.mean(axis=1).tolist()
    return x, y


class StackFile(TraceFile):
    """A `TraceFile` of stacked traces, whose headers say where they lie and nothing of shots."""

    def __init__(self, stream: BinaryIO, target: FileName, su: Order | None, data: Dataset) -> None:
        super().__init__(stream, target, su, None)
        self._data = data

    def put_all(
        self, traces: Sequence[Gather], places: Sequence[Place], folds: Sequence[int]
    ) -> None:
        """Each of `traces` is a gather of one trace, with the key of the gather that it stacks."""
        data, scale = self._data, _scale(np.array([(each.x, each.y) for each in places]))
        self._lines = self._text(traces[0].unit)
        if not any(place.x or place.y for place in places):
            self._note("The input has no coordinates, so the stack has none.")
        if anew := not data.compound and bool((data.keys % 1).any()):
            self._note("The gather keys are not whole numbers, so the stacks were numbered anew.")
        indices = {key: index for index, key in enumerate(data.keys.tolist())}
        for row, (trace, place, fold) in enumerate(zip(traces, places, folds, strict=True)):
            progress.report("Writing the stack", row, len(traces))
            headers, key = self._headers(1), trace.key or 0
            number = row + 1 if anew or data.compound else key
            cdp = place.cdp if not anew and (place.cdp or data.key_name == "CDP") else number
            x, y = scale * place.x, scale * place.y
            headers.set(tracl=row + 1, tracr=row + 1, cdp=cdp, cdpt=1, nhs=min(fold, 32767))
            code = data.component_code(indices[key]) if isinstance(data, SegyDataset) else 0
            headers.set(trid=(code or 1) if fold else 2, scalco=-scale if scale > 1 else 1)
            headers.set(sx=x, sy=y, gx=x, gy=y, counit=place.units)
            if data.kind == "shot":
                headers.set(fldr=number)
            if self._su:
                for word, value in zip(SU_BINS, (place.inline, place.crossline), strict=True):
                    word.of(headers.raw, self._order)[:] = value
            else:
                headers.set(cdpx=x, cdpy=y, iline=place.inline, xline=place.crossline)
            self._write(headers, trace, np.array([row]))
        for name, value in () if self._su else (("sorting", _STACKED), ("cdp_fold", 1)):
            self._stream.seek(BINARY[name].byte - 1)
            self._stream.write(value.to_bytes(2))

    def _text(self, unit: str) -> list[str]:
        """The input's own lines follow, since they name the survey and its map projection."""
        data = self._data
        cards = (line[4:] if line[:1] == "C" else line for line in data.text_header.splitlines())
        own = [line.rstrip() for line in cards if line.strip()][:_INHERITED_LINES]
        return [
            f"STACK: ONE TRACE FOR EACH {data.key_name.upper()} OF {data.name}",
            "CDP: BYTES 21-24. TRACES STACKED: 33-34. COORDINATE SCALAR: 71-72",
            "CDP X, Y: 181-188, AND AS SOURCE AND RECEIVER. INLINE, CROSSLINE: 189-196",
            f"OFFSET UNIT: {unit}",
            *(["FROM THE TEXT HEADER OF THE INPUT:", *own] if own else []),
        ]


def _scale(coordinates: Floats) -> int:
    """One scalar for the file: the coarsest that loses nothing, or else the finest that fits."""
    fitting = [each for each in _SCALES if each * np.abs(coordinates).max() < 2**31] or [1]
    exact = (s for s in fitting if np.abs(s * coordinates - np.rint(s * coordinates)).max() < 1e-5)
    return next(exact, fitting[-1])
