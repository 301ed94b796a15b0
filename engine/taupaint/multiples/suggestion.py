"""A whole recipe against multiples, with every setting found from the data."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from taupaint import blemishes
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.mask import Margin, Mask
from taupaint.multiples.findings import Findings, examine
from taupaint.multiples.line import Survey, fullest, surveyed, uncovered
from taupaint.multiples.ringing import plain_ringing, without_ringing
from taupaint.multiples.step import SurfaceMultiples
from taupaint.prepare.gain import Gain
from taupaint.prepare.nmo import NmoSettings
from taupaint.recipe import Pass, Recipe
from taupaint.recipe.apertures import FEWEST_OFFSETS
from taupaint.solvers import L2, Sparse
from taupaint.spectrum import round_figures
from taupaint.steps import Step
from taupaint.transforms.paths import Parabolic
from taupaint.velocity import Velocity, VelocityField
from taupaint.velocity.line import Gathers

_MOST_PATHS = 320
# Picks are never exact, so a narrow margin costs the primaries about 1 % of their energy. That
# pays only if the prediction leaves much more. Between these shares of slow energy left, the
# margins, in per cent and in periods, and the stretch mute pass from one value to the other.
_LEFT, _PERCENT, _PERIODS, _STRETCH = (0.03, 0.2), (18.0, 3.0), (6.0, 2.0), (1.5, 1.7)
# The need, from 0 to 1, at whose margin that share is measured.
_TRIAL = 0.5


def suggest_demultiple(
    gather: Gather | Gathers,
    velocity: Velocity | VelocityField | None = None,
    *,
    strength: float = 0.5,
) -> Recipe:
    """An ordinary recipe that removes the multiples of a CMP gather, or of a line of them.

    On raw marine data it subtracts `SurfaceMultiples`, picks velocities on what is left, and
    removes what is slower than those in a Radon pass. Other raw data gets only the pass, and a
    gather that has had NMO gets it without NMO. `recipe.picks.notes` tell what was assumed.

    Args:
        gather: One gather, or an open file or list of them. Along a line the sea floor and the
            velocities are found on up to 25 or so, and change smoothly between those.
        velocity: The stacking velocities of the primaries; None picks them.
        strength: From 0 (gentle) to 1 (hard). See `Margin`.

    Example:
        >>> recipe = tp.suggest_demultiple(gather)
        >>> filtered = recipe.apply(gather).filtered
    """
    line = _as_line(gather)
    _check(velocity, strength)
    typical = fullest(line)
    findings = examine(typical)
    typical, matched, wholly = uncovered(typical, findings)
    many = len(line) > 1
    survey = surveyed(line if many else [typical], findings, velocity, predict=many)
    echoes = _room_for_echoes(typical, findings) if wholly else 0.0
    need = _need(typical, findings, survey)
    steps: list[Step] = [_pass(findings, survey, need, strength, echoes)]
    if findings.floor is not None:
        # One gather says little about the others that its recipe may be used on.
        useful = not survey.matches or np.mean([matched, *survey.matches]) > 0.25
        steps.insert(0, SurfaceMultiples(sea_floor=survey.floors * many, enabled=bool(useful)))
        if not useful:
            survey.picks.notes.append(
                "Predicted surface multiples match few gathers of this line or none, so that step "
                "is switched off."
            )
    return Recipe(tuple(steps), survey.picks)


def refine_demultiple(
    gather: Gather,
    velocity: Velocity | VelocityField | None = None,
    *,
    strength: float = 0.5,
    line: Gathers | None = None,
) -> Iterator[Recipe]:
    """Ever better recipes, of which the first is quick both to find and to apply.

    The last is that of `suggest_demultiple`, for the `line` if one is given.

    Args:
        gather: The gather on show.
        velocity: The stacking velocities of the primaries; None picks them.
        strength: From 0 (gentle) to 1 (hard).
        line: The open file that the gather comes from.

    Example:
        >>> for recipe in refine_demultiple(data[0], line=data):
        ...     result = recipe.apply(data[0])
    """
    _check(velocity, strength)
    whole = line is not None and len(line) > 1
    try:
        findings = examine(gather)
        survey = surveyed([gather], findings, velocity, predict=False)
        step = _pass(findings, survey, 1.0, strength).replace(solver=L2(), ignore_mutes=False)
        yield Recipe((step,), survey.picks)
        yield suggest_demultiple(gather, velocity, strength=strength)
    except TaupaintError:
        if not whole:  # Otherwise the rest of the line may do without this gather.
            raise
    if line is not None and whole:
        yield suggest_demultiple(line, velocity, strength=strength)


def _as_line(given: Gather | Gathers) -> Gathers:
    if isinstance(given, Gather):
        return [given]
    listed = hasattr(given, "__len__") and hasattr(given, "__getitem__") and len(given) > 0
    if not listed or (
        isinstance(given, Sequence | np.ndarray) and not isinstance(given[0], Gather)
    ):
        raise TaupaintError(
            "Multiples are removed from a Gather, an open file or a list of gathers, not from "
            f"this {type(given).__name__}. Open one with tp.open."
        )
    return given


def _check(velocity: object, strength: float) -> None:
    Margin(strength=strength)
    if not isinstance(velocity, Velocity | VelocityField | None):
        raise TaupaintError(
            f"The velocity must be a Velocity, a VelocityField or None, not a value of type "
            f"{type(velocity).__name__}. Read a table with tp.read_velocities."
        )


def _need(gather: Gather, findings: Findings, survey: Survey) -> float:
    """From 0 to 1, how much of the work the prediction has left for moveout to do."""
    if findings.fold < FEWEST_OFFSETS:
        return _TRIAL
    step = _pass(findings, survey, _TRIAL, 0.5)
    step = step.replace(solver=Sparse(iterations=20), nmo=NmoSettings(_STRETCH[0]))
    clean = without_ringing(blemishes.cleaned(gather), findings)
    done = Recipe((step,), survey.picks).apply(clean).passes[0]
    prepared = done.prepared
    slow, rest = (
        np.square(prepared.corrected(prepared.gained(each.live_samples)), dtype="f8").sum()
        for each in (done.removed, done.filtered)
    )
    return float(np.interp(math.log(slow / (rest or 1.0) + 1e-9), np.log(_LEFT), (0, 1)))


def _room_for_echoes(gather: Gather, findings: Findings) -> float:
    """Seconds to add to the margin, where a bubble outlasts the water's two-way time.

    The echoes of the loud, shallow primaries then lie among the multiples, and are as slow.
    """
    if findings.floor is None or (ringing := plain_ringing(gather, findings)) is None:
        return 0.0
    return ringing.delay * float(np.interp(ringing.delay / findings.floor.time, (0.2, 0.5), (0, 4)))


def _pass(
    findings: Findings, survey: Survey, need: float, strength: float, echoes: float = 0.0
) -> Pass:
    period, band = findings.period, findings.band
    # Undoing NMO raises frequencies, which would fold back from the highest.
    high = round_figures(min(1.25 * band.high, 0.85 * findings.nyquist))
    most = _most_moveout(findings, survey)
    # Picks may be too slow at depth, and dipping events outrun them.
    least = -round_figures(max(4 * period, 0.3 * most * bool(survey.picks)))
    count = min(math.ceil(2 * high * (most - least)) + 1, _MOST_PATHS)
    percent, periods, stretch = (
        float(np.interp(need, (0, 1), ends)) for ends in (_PERCENT, _PERIODS, _STRETCH)
    )
    later = round_figures(periods * period + echoes)
    margin = Margin(round(percent, 1), later, survey.starts, strength)
    return Pass(
        Parabolic.from_moveout(least, most, max(count, 16), findings.far),
        Sparse(damping=0.008),
        Mask((margin,), round_figures(0.3 * period, 1)),
        band=(min(band.low, high / 2), high),
        velocity="picks" if survey.picks else None,
        gain=Gain(findings.gain),
        nmo=NmoSettings(round(stretch, 2)),
        ignore_mutes=True,
    )


def _most_moveout(findings: Findings, survey: Survey) -> float:
    """At the far offset, that of the parabola which fits the slowest multiple near the source."""
    most = 12 * findings.period
    if not survey.picks:
        return round_figures(max(most, 0.18 * findings.end))
    start = min((time for _, time in survey.starts), default=0.0)
    times = np.linspace(max(start, 0.1 * findings.end), findings.end, 50)
    for _, function in survey.picks.functions:
        speed = function.for_offsets(findings.unit)
        slowest = findings.floor.water if findings.floor else min(speed.values)
        late = findings.far**2 * (slowest**-2 - speed(times) ** -2.0) / (2 * times)
        most = max(most, 1.6 * float(late.max()))
    return round_figures(min(most, max(0.4 * findings.end, 12 * findings.period)))
