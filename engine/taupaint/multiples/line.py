"""The sea floor and the velocities along a line, which may be of one gather."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from taupaint import progress
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io import Dataset
from taupaint.multiples.findings import Findings, examine, fold
from taupaint.multiples.ringing import without_ringing
from taupaint.multiples.step import PARTLY_MATCHED, SurfaceMultiples
from taupaint.recipe.apertures import FEWEST_OFFSETS
from taupaint.velocity import Velocity, VelocityField, autopick_line, smooth_laterally
from taupaint.velocity.line import Gathers, known_keys
from taupaint.velocity.picking import continued, pick_confidence

Table = tuple[tuple[float, float], ...]

# Picks need the primaries uncovered, not the last decibel.
_FOR_PICKS = SurfaceMultiples(iterations=4)
# Gathers at the ends of a line, with less than this share of the fold, follow their neighbours.
_LEAST_FOLD = 0.5
_DOUBTFUL = 0.3


@dataclass(frozen=True)
class Survey:
    """By gather key: the two-way time of the sea floor, and where multiples can start.

    `matches` tell, for each gather on which it was tried, whether the prediction matched.
    """

    picks: VelocityField
    floors: Table
    starts: Table
    matches: tuple[bool, ...]


class Selection:
    """Some gathers of an open file, by index, as a line of their own."""

    def __init__(self, data: Dataset, indices: Sequence[int]) -> None:
        self._data, self._indices = data, indices
        self.keys = data.keys[list(indices)]

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: int) -> Gather:
        return self._data[self._indices[index]]


def fullest(line: Gathers) -> Gather:
    """Of a few gathers along the line, one of the greatest fold, and the furthest offset."""
    found, refusal = [], None
    for index in dict.fromkeys(int(share * len(line)) for share in (0.5, 0.3, 0.7, 0.1, 0.9)):
        try:
            found.append(line[index])
        except TaupaintError as error:
            refusal = error
    if refusal and not found:
        raise refusal
    return max(found, key=lambda gather: (fold(gather), gather.geometry.far))


class Uncovered(NamedTuple):
    """A gather without its surface multiples, and whether their prediction matched at all."""

    gather: Gather
    matched: bool
    wholly: bool


def uncovered(gather: Gather, findings: Findings) -> Uncovered:
    if findings.floor is None:
        return Uncovered(gather, False, False)
    done = _FOR_PICKS.result(gather)
    return Uncovered(done.filtered, done.warnings in ((), (PARTLY_MATCHED,)), not done.warnings)


def surveyed(
    line: Gathers, findings: Findings, velocity: Velocity | VelocityField | None, predict: bool
) -> Survey:
    """With `predict`, velocities are picked once the surface multiples are gone."""
    controls = _Controls(line, findings, predict)
    if findings.corrected or velocity:
        controls.examine_some()
        picks = _given(velocity, findings)
    else:
        found = autopick_line(controls, findings.scan, _step(len(line)), smoothing=0)
        smooth = smooth_laterally(found, 1)
        picks = found.replace(
            functions=[
                (key, _trusted(controls.picked[key], own, smooth.at(key), findings.end))
                for key, own in found.functions
            ]
        )
        picks.notes.extend(found.notes)
    floors, starts = {}, {}
    for key, each in controls.seen.items():
        if each.floor is not None:
            floors[key] = each.floor.time
            starts[key] = 2 * each.floor.time + each.floor.delay
        elif each.first is not None and findings.corrected:
            starts[key] = 2 * each.first
    if not starts and picks and not velocity:
        starts = {key: 2 * function.times[0] for key, function in picks.functions}
    # The wavelet begins before its peak, and parabolas put a multiple's apex early.
    starts = {key: time - 2 * findings.period for key, time in starts.items()}
    return Survey(picks, _steadied(floors), _steadied(starts), tuple(controls.matches))


def _step(count: int) -> int:
    """Between the gathers that are analysed: some 25 on a long line, and 5 on a short one."""
    return max(count // 24, min(count // 4, 10), 1)


def _given(velocity: Velocity | VelocityField | None, findings: Findings) -> VelocityField:
    if findings.corrected or velocity is None:
        picks = VelocityField()
        if findings.fold >= FEWEST_OFFSETS:
            unused = ", and the velocities given are not used" * bool(velocity)
            picks.notes.append(f"The data has had NMO already, so none is applied{unused}.")
        return picks
    return VelocityField(((1, velocity),)) if isinstance(velocity, Velocity) else velocity


def _trusted(gather: Gather, own: Velocity, smooth: Velocity, end: float) -> Velocity:
    """A gather's picks, on the line's `smooth` function, where the gather plainly shows them."""
    times = np.array(own.times)
    values = np.append(own.values[0], smooth(times[1:]))
    kept = pick_confidence(gather, own.replace(values=values)) >= _DOUBTFUL
    kept[0] = True
    whole = continued(own.replace(times=times[kept], values=values[kept]), end)
    return whole.replace(
        times=[float(f"{time:.7g}") for time in whole.times],
        values=[float(f"{value:.5g}") for value in whole.values],
    )


def _steadied(times: dict[float, float]) -> Table:
    """The times in order of key, without any that stray far from those about them."""
    keys = sorted(times)
    kept = []
    for place, key in enumerate(keys):
        first = max(min(place - 1, len(keys) - 3), 0)
        usual = np.median([times[near] for near in keys[first : first + 3]])
        if len(keys) < 3 or abs(times[key] - usual) <= 0.3 * abs(usual):
            kept.append((key, round(times[key], 4)))
    return tuple(kept)


def _key(gather: Gather) -> float:
    return 1.0 if gather.key is None else gather.key


class _Controls:
    """A line whose gathers are examined, and rid of surface multiples, as they are asked for."""

    def __init__(self, line: Gathers, findings: Findings, predict: bool) -> None:
        self._line, self._findings, self._predict = line, findings, predict
        self.keys = known_keys(line)
        self.seen: dict[float, Findings] = {}
        self.picked: dict[float, Gather] = {}
        self.matches: list[bool] = []

    def __len__(self) -> int:
        return len(self._line)

    def __getitem__(self, index: int) -> Gather:
        gather = self._examined(index)
        if self._predict:
            gather, matched, _ = uncovered(gather, self._findings)
            self.matches.append(matched)
        # Picks are sought on a clearer gather, but must stand on the one that the user sees.
        self.picked[_key(gather)] = gather
        return without_ringing(gather, self._findings)

    def examine_some(self) -> None:
        indices = sorted({*range(0, len(self), _step(len(self))), len(self) - 1})
        for done, index in enumerate(indices):
            progress.report("Finding the sea floor", done, len(indices))
            try:
                self._examined(index)
            except TaupaintError:
                continue

    def _examined(self, index: int) -> Gather:
        gather = self._line[index]
        if fold(gather) < _LEAST_FOLD * self._findings.fold:
            raise TaupaintError("Its fold is low, so it follows its neighbours.")
        found = self._findings if len(self) == 1 else examine(gather)
        self.seen[_key(gather)] = found
        return gather
