"""Automatic picking: the best path through the events of a velocity spectrum.

Multiples may be stronger and more numerous than primaries, but they are slower. So a path earns
for each event on it, pays double for each that it leaves on its fast side, and pays for every
pick and every unlikely interval velocity. Dynamic programming finds the best path.
"""

import math

import numpy as np

from taupaint.arrays import Floats, Integers
from taupaint.cores import kernel
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.velocity.events import Events, find_events
from taupaint.velocity.function import Velocity
from taupaint.velocity.spectra import Spectrum

_MOST_PICKS = 20
_PICK_COST = 0.2
_FASTER_COST = 2.0
_ON_PATH = 0.008


def autopick(spectrum: Spectrum, guide: Velocity | None = None, corridor: float = 0.15) -> Velocity:
    """A few picks on the primaries, within the spectrum's range of velocities.

    With a `guide`, picks stay within the fraction `corridor` of it.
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
    events = find_events(gather, slowest, fastest)
    allowed = np.ones(len(events.times), bool)
    if guide is not None:
        allowed = np.abs(events.velocities / guide(events.times) - 1) <= corridor
    if not allowed.any():
        where = "in the corridor" if guide else f"between {slowest:g} and {fastest:g}"
        raise TaupaintError(
            f"No hyperbolic event stands out from the noise {where}. Widen the range, use a "
            "supergather, or pick by hand. A gather that has had NMO has none."
        )
    worth = _primary_odds(events) * events.confidence / np.hypot(1, events.blur / 0.02)
    chosen = [each[allowed] for each in (events.times, events.velocities, worth, events.blur)]
    times, velocities, worth, blur = chosen
    cost = _PICK_COST
    while (
        len(path := _best_path(times, velocities, worth, blur, events.period, cost)) > _MOST_PICKS
    ):
        cost *= 1.3
    return Velocity(tuple(times[path].tolist()), tuple(velocities[path].tolist()))


def _primary_odds(events: Events) -> Floats:
    """Low for what looks like a multiple of the top layer, which ends at the first clear event."""
    times, speeds, odds = events.times, events.velocities, np.ones(len(events.times))
    clear = events.confidence > 0.5 * events.confidence.max()
    if clear.any():
        top = int(np.argmax(clear))
        odds[(times > 1.7 * times[top]) & (speeds < 1.04 * speeds[top])] = 0.25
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
    times: Floats, speeds: Floats, worth: Floats, blur: Floats, period: float, cost: float
) -> Integers:
    count = len(times)
    score, previous = np.empty(count), np.full(count, -1)
    best, last = -np.inf, 0
    for here in range(count):
        time, speed = times[here], speeds[here]
        # The first events cannot be multiples, so a path pays for those it starts after.
        score[here] = worth[here] - cost - np.maximum(worth[:here] - cost, 0).sum()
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
            total = score[before] + earned * (1.0 if rise > 1.01 else 0.4) - owed - cost
            total -= 4 * max(0.9 - np.sqrt(most), 0.0)
            total -= 3 * max(np.sqrt(max(least, 0.0)) - 1.6, 0.0)
            if total > score[here]:
                score[here], previous[here] = total, before
        total = score[here]
        for other in range(here + 1, count):
            total += min(_earnings(speeds[other], speed, worth[other], blur[other]), 0.0)
        if total > best:
            best, last = total, here
    path = [last]
    while previous[path[-1]] >= 0:
        path.append(previous[path[-1]])
    return np.array(path[::-1])
