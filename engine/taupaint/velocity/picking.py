"""Automatic picking: the best path through the events of a velocity spectrum.

Multiples may be stronger and more numerous than primaries, but they are slower. So a path earns
for each event on it, pays double for each that it leaves on its fast side, and pays for every
pick and every unlikely interval velocity. Dynamic programming finds the best path. On marine data
it starts at the sea floor.
"""

import math

import numpy as np

from taupaint.arrays import Flags, Floats, Integers
from taupaint.cores import kernel
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.velocity.events import Events, evidence, find_events
from taupaint.velocity.function import Velocity
from taupaint.velocity.seafloor import SeaFloor, sea_floor
from taupaint.velocity.spectra import Spectrum

_MOST_PICKS = 20
_PICK_COST = 0.2
_FASTER_COST = 2.0
_ON_PATH = 0.008
# What shows only once other events are subtracted may be what their subtraction left. The first
# and last picks need more evidence, as none beyond bears them out and they set all that lies there.
_LEAST_EVIDENCE, _LAST_EVIDENCE = 0.15, 0.25
# With this confidence it is no remnant, but a primary that lay under a multiple.
_UNCOVERED = 0.8
# The most that the interval velocity below the last pick is taken to be, over that pick.
_FASTEST_BELOW = 1.3


def autopick(spectrum: Spectrum, guide: Velocity | None = None, corridor: float = 0.15) -> Velocity:
    """A few picks on the primaries, within the spectrum's range of velocities.

    On marine data the first is the sea floor. None rests on empty semblance, so the function is
    constant below the last clear event. `pick_confidence` says how far each can be trusted.

    Args:
        spectrum: The semblance of a gather that has not had NMO.
        guide: A function that the picks stay near, in offset units a second.
        corridor: How near, as a fraction of the guide.

    Example:
        >>> velocity = tp.autopick(tp.semblance(gather))
    """
    if not isinstance(spectrum, Spectrum):
        raise TaupaintError(
            f"Picking needs a velocity spectrum, not a value of type {type(spectrum).__name__}. "
            "Make one with semblance(gather)."
        )
    slowest, fastest = float(spectrum.velocities.min()), float(spectrum.velocities.max())
    if slowest == fastest:
        raise TaupaintError("Picking needs a spectrum of more than one velocity. Scan a range.")
    return pick_gather(spectrum.gather, slowest, fastest, guide, corridor)


def check_corridor(corridor: float) -> None:
    if not (math.isfinite(corridor) and corridor > 0):
        raise TaupaintError(f"The corridor is a fraction above zero, such as 0.15, not {corridor}.")


def pick_gather(
    gather: Gather, slowest: float, fastest: float, guide: Velocity | None, corridor: float
) -> Velocity:
    """`autopick` with no spectrum at hand: it scans the gather in its own way."""
    check_corridor(corridor)
    events, floor = find_events(gather, slowest, fastest), sea_floor(gather)
    guide = guide and guide.for_offsets(gather.unit)
    start = _first_pick(floor, events, slowest, fastest, guide, corridor)
    if start:
        events = _below(events, *start)
    allowed = (events.evidence >= _LEAST_EVIDENCE) | (events.confidence > _UNCOVERED)
    if guide is not None:
        allowed &= np.abs(events.velocities / guide(events.times) - 1) <= corridor
    if not allowed.any():
        where = "in the corridor" if guide else f"between {slowest:g} and {fastest:g}"
        raise TaupaintError(
            f"No hyperbolic event stands out from the noise {where}. Widen the range, use a "
            "supergather, or pick by hand. A gather that has had NMO has none."
        )
    worth = _primary_odds(events) * events.confidence / np.hypot(1, events.blur / 0.02)
    falling = _is_falling(events) & (floor is None)
    if guide is not None:
        # The guide vouches for a fall, even under water.
        falling |= guide(events.times) < 0.99 * guide(
            np.maximum(events.times - 4 * events.period, 0)
        )
    worth = np.where(falling, events.confidence / np.hypot(1, events.blur / 0.02), worth)
    ending = events.evidence >= min(_LAST_EVIDENCE, events.evidence[allowed].max())
    columns = events.times, events.velocities, worth, events.blur
    times, speeds, worth, blur = (each[allowed] for each in columns)
    chosen, cost = (times, speeds, worth, blur, falling[allowed], ending[allowed]), _PICK_COST
    while len(path := _best_path(*chosen, bool(start), events.period, cost)) > _MOST_PICKS:
        cost *= 1.3
    return Velocity(tuple(times[path].tolist()), tuple(speeds[path].tolist()))


def pick_confidence(gather: Gather, velocity: Velocity) -> Floats:
    """How plainly a gather shows an event at each pick, from 0 to 1.

    It serves picks made by hand too. Under 0.25 a pick is doubtful: the gather is little more
    coherent along its hyperbola than noise can be. It does not tell a primary from a multiple.

    Args:
        gather: A gather that has not had NMO.
        velocity: The picks, in seconds and offset units a second.

    Example:
        >>> doubtful = pick_confidence(gather, velocity) < 0.25
    """
    velocity = velocity.for_offsets(gather.unit)
    return evidence(gather, np.array(velocity.times), np.array(velocity.values))


def continued(velocity: Velocity, end: float) -> Velocity:
    """The picks, and a point at the time `end` as if the deepest rocks went on down.

    A function that is constant below its last pick implies slow rock there. The new point has
    the interval velocity of the lowest third of the picked times, within cautious bounds.
    """
    time, speed = velocity.times[-1], velocity.values[-1]
    if time <= 0 or end < 1.05 * time:
        return velocity
    above = 2 * time / 3
    square = (speed**2 * time - velocity(above) ** 2 * above) / (time - above)
    square = min(max(square, speed**2), (_FASTEST_BELOW * speed) ** 2)
    return velocity.with_pick(end, math.sqrt((speed**2 * time + square * (end - time)) / end))


def _first_pick(
    floor: SeaFloor | None,
    events: Events,
    slowest: float,
    fastest: float,
    guide: Velocity | None,
    corridor: float,
) -> tuple[float, float] | None:
    """The sea floor's time and velocity, unless the range or the corridor rules it out."""
    if floor is None:
        return None
    time, speed = floor.pick
    if speed > floor.water:
        # Noise has drawn the near traces' fit to an early lobe. The whole spread may know better.
        same = (np.abs(events.times - time) < events.period) & (events.evidence > 0.5)
        others = zip(events.times[same].tolist(), events.velocities[same].tolist(), strict=True)
        time, speed = min((floor.pick, *others), key=lambda pick: abs(pick[1] - floor.water))
    inside = guide is None or abs(speed / guide(time) - 1) <= corridor
    near = 0.97 * slowest <= speed <= fastest
    return (time, max(speed, slowest)) if inside and near else None


def _below(events: Events, time: float, speed: float) -> Events:
    """The sea floor, and the events under it."""
    later = events.times > time + events.period
    columns = events.times, events.velocities, events.confidence, events.blur, events.evidence
    rows = zip((time, speed, 1.0, 0.005, 1.0), columns, strict=True)
    times, speeds, confidence, blur, shown = (np.append(top, rest[later]) for top, rest in rows)
    return Events(times, speeds, confidence, blur, shown, events.period)


def _is_falling(events: Events) -> Flags:
    """Which events cannot be multiples, however slow: too slow to be one, or at no time for one."""
    times, speeds = events.times, events.velocities
    clear = events.confidence > 0.5 * events.confidence.max()
    # A multiple's v^2 is a mean of those of earlier events.
    earlier = clear & (times < times[:, None] - 1.5 * events.period)
    slowest = np.where(earlier, speeds, np.inf).min(axis=1)
    below = (speeds < (0.985 - events.blur) * slowest) & (events.evidence > 0.5)
    sums = np.add.outer(times[clear], times[clear]).ravel()
    lone = [np.abs(sums - time).min(initial=np.inf) > 2 * events.period for time in times]
    return np.asarray(np.isfinite(slowest) & (below | (lone & (events.evidence > 0.9))))


def _primary_odds(events: Events) -> Floats:
    """Low for what looks like a multiple of the top layer, which ends at the first clear event."""
    times, speeds, odds = events.times, events.velocities, np.ones(len(events.times))
    clear = events.confidence > 0.5 * events.confidence.max()
    if clear.any():
        top = int(np.argmax(clear))
        odds[(times > 1.7 * times[top]) & (np.abs(speeds / speeds[top] - 0.97) < 0.07)] = 0.25
        # One more bounce in that layer adds to an event both the layer's t and its v^2 t.
        moments, later = speeds**2 * times, times[clear] + times[top]
        predicted = np.sqrt((moments[clear] + moments[top]) / later)
        on_time = np.abs(times[:, None] - later) < 0.4 * events.period
        on_speed = np.abs(speeds[:, None] / predicted - 1) < 0.015
        odds[(on_time & on_speed).any(axis=1)] = 0.1
    return odds


@kernel
def _earnings(speed: float, on_path: float, worth: float, blur: float) -> float:
    """What an event of velocity `speed` adds to a path that passes it at `on_path`."""
    excess = speed / on_path - 1
    if abs(excess) < _ON_PATH:
        return worth * (1 - (excess / _ON_PATH) ** 2 / 2)
    # Far faster than the path, an event is more likely a diffraction or from out of the plane.
    doubt = 1 / (1 + (excess / 0.45) ** 4)
    return -_FASTER_COST * worth * doubt * min(max((excess - blur) / 0.04, 0.0), 1.0)


@kernel
def _best_path(
    times: Floats,
    speeds: Floats,
    worth: Floats,
    blur: Floats,
    falling: Flags,
    ending: Flags,
    anchored: bool,
    period: float,
    cost: float,
) -> Integers:
    """The indices of the picks. Both ends are of `ending`, and the first is 0 if `anchored`."""
    count = len(times)
    score, previous = np.empty(count), np.full(count, -1)
    best, last = -np.inf, 0
    for here in range(count):
        time, speed = times[here], speeds[here]
        # The first events cannot be multiples, so a path pays for those it starts after.
        score[here] = worth[here] - cost - np.maximum(worth[:here] - cost, 0).sum()
        if (anchored and here) or not ending[here]:
            score[here] = -1e6
        for before in range(here):
            gap = time - times[before]
            if gap < 1.5 * period:
                break
            # The Dix velocity over the velocity above, at either end of what the errors allow.
            slack = min(0.004 + 0.3 * (blur[here] + blur[before]), 0.02)
            rise = speed / speeds[before]
            most = ((rise + slack) ** 2 * time - times[before]) / gap
            least = ((rise - slack) ** 2 * time - times[before]) / gap
            if most <= 0.3 or rise**2 * time <= times[before]:
                continue
            earned, owed = worth[here], 0.0
            for other in range(before + 1, here):
                on_path = speed - (speed - speeds[before]) * (time - times[other]) / gap
                amount = _earnings(speeds[other], on_path, worth[other], blur[other])
                earned, owed = earned + max(amount, 0.0), owed + max(-amount, 0.0)
            # Reverberations keep the velocity of what they repeat, so a level path earns little.
            level = rise <= 1.01 and not falling[here]
            total = score[before] + earned * (0.4 if level else 1.0) - owed - cost
            total -= 4 * max((0.7 if falling[here] else 0.9) - np.sqrt(most), 0.0)
            total -= 3 * max(np.sqrt(max(least, 0.0)) - 1.6, 0.0)
            if total > score[here]:
                score[here], previous[here] = total, before
        total = score[here]
        for other in range(here + 1, count):
            total += min(_earnings(speeds[other], speed, worth[other], blur[other]), 0.0)
        if total > best and ending[here]:
            best, last = total, here
    path = [last]
    while previous[path[-1]] >= 0:
        path.append(previous[path[-1]])
    return np.array(path[::-1])
