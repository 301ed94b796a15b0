"""Automatic picking along a line of gathers, with lateral smoothing."""

from typing import Protocol

import numpy as np

from taupaint import progress
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.velocity.function import Velocity, VelocityField
from taupaint.velocity.picking import check_corridor, pick_gather
from taupaint.velocity.spectra import SemblanceSettings, supergather

_STAGE = "Picking velocities"
_CONTROLS = 40
# A smoothed function keeps a pick only if it would change by more than this fraction without it.
_TOLERANCE = 0.003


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
    """Picks on the first gather, the last and every `every`-th between; by default on about 40.

    `settings` give the range of velocities and the supergather. Each function is then smoothed
    with `smoothing` others on either side. With a `guide`, picks stay within the fraction
    `corridor` of it. A gather that cannot be read or picked is left out and named in `.notes`.
    Only one supergather is held at a time.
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
    indices = sorted({*range(0, count, every), count - 1})
    found: dict[float, Velocity] = {}
    notes = []
    for done, index in enumerate(indices):
        progress.report(_STAGE, done, len(indices))
        try:
            with progress.watched(None):
                gather = gathers[index]
                key = _key(gather, count, found)
                near = guides.at(key) if guides else None
                found[key] = _pick(gathers, index, gather, settings, near, corridor)
        except TaupaintError as error:
            notes.append(f"Left out gather {index + 1} of {count}. {error}")
    if not found:
        raise TaupaintError(f"No gather could be picked. {notes[0]}")
    progress.report(_STAGE, len(indices), len(indices))
    field = smooth_laterally(VelocityField(tuple(found.items())), smoothing)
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


def _pick(
    gathers: Gathers,
    index: int,
    gather: Gather,
    settings: SemblanceSettings,
    guide: Velocity | None,
    corridor: float,
) -> Velocity:
    first = index - settings.supergather // 2
    members = range(max(first, 0), min(first + settings.supergather, len(gathers)))
    joined = supergather(gather if each == index else gathers[each] for each in members)
    return pick_gather(joined, *settings.limits(joined), guide, corridor)


def smooth_laterally(field: VelocityField, reach: int = 2) -> VelocityField:
    """Each function refitted from itself and `reach` others on either side.

    At each time the fit is a straight line against CDP, by medians (Theil-Sen). That keeps a
    steady trend up to the ends of the line, and drops a function that strayed on to multiples.
    """
    _require_count("The lateral smoothing", reach, 0)
    functions, size = field.functions, min(2 * reach + 1, len(field.functions))
    if size < 3:
        return VelocityField(functions)
    smoothed = []
    for index, (cdp, _) in enumerate(functions):
        first = min(max(index - reach, 0), len(functions) - size)
        keys, near = zip(*functions[first : first + size], strict=True)
        # To the microsecond, so that no two picks all but coincide.
        times = np.unique(np.concatenate([each.times for each in near]).round(6))
        # In logarithms, so that no line can lead to a velocity below zero.
        logs, distances = np.log([each(times) for each in near]), np.array(keys)[:, None] - cdp
        left, right = np.triu_indices(size, 1)
        slopes = (logs[right] - logs[left]) / (distances[right] - distances[left])
        values = np.exp(np.median(logs - np.median(slopes, axis=0) * distances, axis=0))
        smoothed.append((cdp, _fewest_picks(times, values)))
    return VelocityField(tuple(smoothed))


def _fewest_picks(times: Floats, values: Floats) -> Velocity:
    """Take the pick that is missed most, until none is."""
    kept = np.zeros(len(times), bool)
    kept[[values.argmin(), values.argmax()]] = True
    while True:
        miss = np.abs(np.interp(times, times[kept], values[kept]) / values - 1)
        if miss.max() <= _TOLERANCE:
            return Velocity(tuple(times[kept].tolist()), tuple(values[kept].tolist()))
        kept[miss.argmax()] = True


def _require_count(name: str, value: int, least: int) -> None:
    if not isinstance(value, int | np.integer) or value < least:
        raise TaupaintError(f"{name} must be a whole number, {least} or more, not {value!r}.")
