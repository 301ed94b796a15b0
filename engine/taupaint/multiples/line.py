"""The sea floor and the velocities along a line, which may be of one gather."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from taupaint import progress
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io import Dataset
from taupaint.multiples.findings import Findings, examine, fold
from taupaint.multiples.step import SurfaceMultiples
from taupaint.recipe.apertures import FEWEST_OFFSETS
from taupaint.velocity import Velocity, VelocityField, autopick_line
from taupaint.velocity.line import Gathers
from taupaint.velocity.picking import continued, pick_confidence

Table = tuple[tuple[float, float], ...]

# Picks need the primaries uncovered, not the last decibel.
_FOR_PICKS = SurfaceMultiples(iterations=4)
# Gathers at the ends of a line, with less than this share of the fold, follow their neighbours.
_LEAST_FOLD = 0.5
_DOUBTFUL = 0.3


@dataclass(frozen=True)
class Survey:
    """By gather key: the two-way time of the sea floor, and where multiples can start."""

    picks: VelocityField
    floors: Table
    starts: Table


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


def uncovered(gather: Gather, findings: Findings) -> Gather:
    """The gather without its surface multiples, if it is marine and raw."""
    return _FOR_PICKS.apply(gather) if findings.floor else gather


def surveyed(
    line: Gathers, findings: Findings, velocity: Velocity | VelocityField | None, predict: bool
) -> Survey:
    """With `predict`, velocities are picked once the surface multiples are gone."""
    controls = _Controls(line, findings, predict)
    if findings.corrected or velocity:
        controls.examine_some()
        picks = _given(velocity, findings)
    else:
        found = autopick_line(controls, findings.scan, _step(len(line)), smoothing=1)
        functions = list(found.functions)
        if len(line) == 1:  # Along a line, neighbours bear each other out.
            functions = [(key, _confident(line[0], each)) for key, each in functions]
        functions = [(key, _rounded(continued(each, findings.end))) for key, each in functions]
        picks = found.replace(functions=functions)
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
    return Survey(picks, _steadied(floors), _steadied(starts))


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


def _confident(gather: Gather, velocity: Velocity) -> Velocity:
    """The first pick, and those that the gather plainly shows."""
    kept = pick_confidence(gather, velocity) >= _DOUBTFUL
    kept[0] = True
    return Velocity(*(tuple(np.array(each)[kept]) for each in (velocity.times, velocity.values)))


def _rounded(velocity: Velocity) -> Velocity:
    times = [float(f"{time:.7g}") for time in velocity.times]
    return velocity.replace(times=times, values=[float(f"{v:.5g}") for v in velocity.values])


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


class _Controls:
    """A line whose gathers are examined, and rid of surface multiples, as they are asked for."""

    def __init__(self, line: Gathers, findings: Findings, predict: bool) -> None:
        self._line, self._findings, self._predict = line, findings, predict
        self.keys = getattr(line, "keys", None)
        if isinstance(line, list | tuple):
            self.keys = [np.nan if gather.key is None else gather.key for gather in line]
        self.seen: dict[float, Findings] = {}

    def __len__(self) -> int:
        return len(self._line)

    def __getitem__(self, index: int) -> Gather:
        gather = self._examined(index)
        return uncovered(gather, self._findings) if self._predict else gather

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
        self.seen[1.0 if gather.key is None else gather.key] = found
        return gather
