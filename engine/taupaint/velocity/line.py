"""Automatic picking along a line of gathers, with lateral smoothing."""

import math
from itertools import groupby
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from taupaint import progress
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.velocity.function import Velocity, VelocityField
from taupaint.velocity.picking import check_corridor, pick_gather
from taupaint.velocity.spectra import SemblanceSettings, supergather

_STAGE = "Picking velocities"
_CONTROLS = 40
# A smoothed function keeps a pick only if it would change by more than this fraction without it.
_TOLERANCE = 0.003
# Gathers more than this many CDPs apart are no longer neighbours.
_FAR = 5


class Gathers(Protocol):
    """An open file, a list, or anything else that gives gathers by index."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Gather: ...


def autopick_line(
    gathers: Gathers,
    settings: SemblanceSettings | None = None,
    every: int | None = None,
    smoothing: int = 2,
    guide: Velocity | VelocityField | None = None,
    corridor: float = 0.15,
) -> VelocityField:
    """Velocities along a line, picked on its first gather, its last and some between.

    A gather that cannot be read or picked is left out and named in `.notes`. Neither supergathers
    nor smoothing reach across a gap in the CDP numbers, and the gathers on both sides of one are
    picked. Only one supergather is held at a time.

    Args:
        gathers: A dataset or a list of CMP gathers that have not had NMO.
        settings: The range of velocities and the supergather.
        every: The step between picked gathers; by default, that which picks about 40.
        smoothing: How many functions on either side each is smoothed with.
        guide: Velocities that the picks must stay near.
        corridor: How near, as a fraction of the guide.

    Example:
        >>> recipe = recipe.replace(picks=tp.autopick_line(tp.open("line.sgy"), every=25))
    """
    count = len(gathers)
    every = usual_step(count) if every is None else every
    _require_count("The step between picked gathers", every, 1)
    _require_count("The lateral smoothing", smoothing, 0)
    check_corridor(corridor)
    if not count:
        raise TaupaintError("There are no gathers to pick. Open a file of CMP gathers.")
    settings = settings or SemblanceSettings()
    guides = VelocityField(((1, guide),)) if isinstance(guide, Velocity) else guide
    found: dict[float, Velocity] = {}
    notes = []
    line = _Stretches(gathers, every)
    indices = sorted({*range(0, count, every), count - 1, *line.ends})
    cut = []
    for done, index in enumerate(indices):
        progress.report(_STAGE, done, len(indices))
        try:
            with progress.watched(None):
                gather = gathers[index]
                key = _key(gather, count, found)
                near = guides.for_offsets(gather.unit).at(key) if guides else None
                joined, parted = _joined(gathers, index, gather, settings.supergather, line.step)
                found[key] = pick_gather(joined, *settings.limits(joined), near, corridor)
                cut += [key] * parted
        except TaupaintError as error:
            notes.append(f"Left out gather {index + 1} of {count}. {error}")
    if not found:
        raise TaupaintError(f"No gather could be picked. {notes[0]}")
    progress.report(_STAGE, len(indices), len(indices))
    functions: list[tuple[float, Velocity]] = []
    for _, stretch in groupby(sorted(found.items()), lambda pick: line.number(pick[0])):
        functions += smooth_laterally(VelocityField(tuple(stretch)), smoothing).functions
    field = VelocityField(tuple(functions))
    if cut:
        notes.append(
            f"Supergathers stop at gaps in the CDP numbers, as at CDP {cut[0]:.10g}, so "
            f"{len(cut)} of them hold fewer gathers."
        )
    if settings.supergather > 1 and line.step > _FAR:
        notes.append(
            f"Supergathers join gathers that lie {line.step:.10g} CDPs apart, which blurs any "
            "change of velocity between them. Set the supergather to 1 to keep them apart."
        )
    field.notes.extend(notes)
    return field


def usual_step(count: int) -> int:
    """The step between picked gathers on a line of `count`, unless another is given."""
    return max(count // _CONTROLS, 1)


def _key(gather: Gather, count: int, taken: dict[float, Velocity]) -> float:
    if gather.key is None and count > 1:
        raise TaupaintError("It has no CDP number. Make each gather with key=.")
    if gather.key in taken:
        raise TaupaintError(f"An earlier gather is also CDP {gather.key:g}. Sort the file by CDP.")
    return 1.0 if gather.key is None else gather.key


def known_keys(gathers: Gathers) -> ArrayLike | None:
    """The key of each gather; None if they would all have to be read to tell."""
    if isinstance(gathers, list | tuple):
        return [math.nan if gather.key is None else gather.key for gather in gathers]
    return getattr(gathers, "keys", None)


class _Stretches:
    """A line cut where the CDP numbers jump by more than lies between two picked gathers."""

    def __init__(self, gathers: Gathers, every: int) -> None:
        known = known_keys(gathers)
        keys = np.asarray(range(len(gathers)) if known is None else known, np.float64)
        self.step = key_step(keys)
        order = np.argsort(keys, kind="stable")
        gaps = np.flatnonzero(np.diff(keys[order]) > max(2 * every, _FAR) * self.step)
        self.ends: list[int] = order[np.concatenate([gaps, gaps + 1])].tolist()
        self._starts = keys[order[gaps + 1]]

    def number(self, key: float) -> int:
        return int(np.searchsorted(self._starts, key, side="right"))


def key_step(keys: ArrayLike) -> float:
    """The usual step from one gather's number to the next: the lower quartile, which gaps spare."""
    steps = np.diff(np.unique(np.floor(np.asarray(keys, np.float64))))
    steps = steps[np.isfinite(steps)]
    return float(np.quantile(steps, 0.25, method="lower")) if len(steps) else 1.0


def supergather_members(keys: ArrayLike, index: int, count: int) -> list[int]:
    """The places of up to `count` gathers round gather `index`, leaving out any beyond a gap.

    Args:
        keys: The number of each gather of the line, such as `data.keys`.
        index: The place of the gather that the supergather is for.
        count: How many gathers it should have. At an end of the line it reaches further inwards.
    """
    numbers = np.asarray(keys, np.float64)
    first = max(min(index - count // 2, len(numbers) - count), 0)
    step = key_step(numbers)
    places = range(first, min(first + count, len(numbers)))
    return [at for at in places if _adjacent(numbers[index], numbers[at], count, step)]


def _adjacent(key: float | None, other: float | None, count: int, step: float) -> bool:
    if key is None or other is None:
        return True
    # The fraction of a key tells the components of one CDP apart.
    return abs(other - key) <= count * step and abs(math.remainder(other - key, 1)) < 1e-6


def _joined(
    gathers: Gathers, index: int, gather: Gather, count: int, step: float
) -> tuple[Gather, bool]:
    """The supergather, and whether a gap has kept some of its gathers out."""
    first = index - count // 2
    places = range(max(first, 0), min(first + count, len(gathers)))
    near = (gather if place == index else gathers[place] for place in places)
    members = [each for each in near if _adjacent(gather.key, each.key, count, step)]
    return supergather(members), len(members) < len(places)


def smooth_laterally(field: VelocityField, reach: int = 2) -> VelocityField:
    """Each function refitted from itself and `reach` others on either side.

    At each time the fit is a straight line against CDP, by medians (Theil-Sen). That keeps a
    steady trend up to the ends of the line, and drops a function that strayed on to multiples.
    """
    _require_count("The lateral smoothing", reach, 0)
    functions, size = field.functions, min(2 * reach + 1, len(field.functions))
    if size < 3:
        return field.replace(functions=functions)
    smoothed = []
    for index, (cdp, own) in enumerate(functions):
        first = min(max(index - reach, 0), len(functions) - size)
        keys, near = zip(*functions[first : first + size], strict=True)
        near = tuple(each.for_offsets(own.unit or "") for each in near)
        # To the microsecond, so that no two picks all but coincide.
        times = np.unique(np.concatenate([each.times for each in near]).round(6))
        # In logarithms, so that no line can lead to a velocity below zero.
        logs, distances = np.log([each(times) for each in near]), np.array(keys)[:, None] - cdp
        left, right = np.triu_indices(size, 1)
        slopes = (logs[right] - logs[left]) / (distances[right] - distances[left])
        values = np.exp(np.median(logs - np.median(slopes, axis=0) * distances, axis=0))
        smoothed.append((cdp, fewest_picks(own.replace(times=times, values=values))))
    return field.replace(functions=smoothed)


def fewest_picks(velocity: Velocity, tolerance: float = _TOLERANCE) -> Velocity:
    """Take the pick that is missed most, until none is by more than the fraction `tolerance`."""
    times, values = np.array(velocity.times), np.array(velocity.values)
    kept = np.zeros(len(times), bool)
    kept[[values.argmin(), values.argmax()]] = True
    while True:
        miss = np.abs(np.interp(times, times[kept], values[kept]) / values - 1)
        if miss.max() <= tolerance:
            return velocity.replace(times=times[kept], values=values[kept])
        kept[miss.argmax()] = True


def _require_count(name: str, value: int, least: int) -> None:
    if not isinstance(value, int | np.integer) or value < least:
        raise TaupaintError(f"{name} must be a whole number, {least} or more, not {value!r}.")
