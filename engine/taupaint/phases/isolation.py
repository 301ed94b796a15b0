"""From a point near a peak of the panel to a recipe that keeps that phase alone."""

import math
from dataclasses import replace

import numpy as np
import scipy

from taupaint.errors import TaupaintError
from taupaint.gather import Gather, require_gather
from taupaint.io.receivers import is_receiver_function
from taupaint.mask import Mask, Polygon
from taupaint.phases.beams import Beams
from taupaint.recipe import Pass, Pipeline, Recipe, Regrid
from taupaint.recipe.defaults import default_pass
from taupaint.solvers import L2, Sparse
from taupaint.solvers.envelopes import envelope
from taupaint.solvers.panel import Panel
from taupaint.spectrum import round_figures

# How far a click reaches: in periods of time, and in cells of resolution in p.
_REACH, _REACH_SIGNED, _REACH_ACROSS = 1.0, 0.2, 1.5
# A phase ends where its envelope falls to this share, and lasts at most so many periods each way.
_FADED, _LONGEST = 0.1, 2.0
# The mask's half-width in cells. A narrower one would dim the phase at the ends of the section.
_WIDTH = 1.5


def isolate_phase(
    gather: Gather,
    time: float,
    slowness: float,
    recipe: Recipe | None = None,
    *,
    index: int = -1,
    spacing: float | None = None,
    signed: bool | None = None,
) -> Recipe:
    """A recipe that gives one phase on an even grid over the gather's whole range of distance.

    The point goes to the nearest strong peak of the panel. The pass then keeps a mask that is as
    long as the phase's own wavelet and three cells of resolution wide, and is fitted within a time
    window round the phase, so that stronger arrivals cannot leak into it. Least squares, which
    dims a phase in gaps and at the ends of the section, gives way to `Sparse`. `measure_phase`
    gives the time and slowness of the result.

    Args:
        gather: The record section.
        time: Near the peak's tau, in seconds.
        slowness: Near its p: on straight lines, in seconds per offset unit.
        recipe: One whose pass has the paths of the panel. By default, a pass that suits the data.
        index: Which of its steps that pass is. The other steps are kept.
        spacing: Of the new traces, in the gather's unit. By default, that of the recipe's new
            offsets if it has any, and else a round number near the gather's own.
        signed: Whether each pulse of either sign is a phase of its own, and not a lobe of a longer
            wavelet. By default it is in receiver functions.

    Example:
        >>> section = tp.open("ss_precursors.mat")[0]
        >>> result = tp.isolate_phase(section, time=-235, slowness=-0.5).apply(section)
        >>> s670s, phase = result.output, tp.measure_phase(result)
    """
    require_gather("Isolating a phase", gather)
    recipe = recipe or Recipe((default_pass(gather, "section"),))
    step = recipe.steps[index] if -len(recipe.steps) <= index < len(recipe.steps) else None
    if not isinstance(step, Pass):
        raise TaupaintError("A phase is isolated on the panel of a Radon pass. Choose or add one.")
    step = step.replace(mask=Mask(), key_masks=(), mode="keep", enabled=True)
    step = step.replace(times=None, window=None, stop_after=None, matching=None)
    source = Pipeline().input_of(recipe, index % len(recipe.steps), gather)
    signed = is_receiver_function(source) if signed is None else signed
    # A sparse panel may hold nothing of a weak phase while the strong ones are in the fit.
    smooth = step if step.solver.spreads_events else step.replace(solver=L2(0.3))
    panel = Recipe((smooth,), recipe.picks).apply(source).passes[0].panels[0]
    beams = _nearest_peak(panel, time, slowness, signed)
    early, late = _extent(beams, signed)
    taper = round_figures((late - early) / 4, 1)
    early, late = early - taper / 4, late + taper / 4
    turns = (-_WIDTH * beams.cell, _WIDTH * beams.cell)
    outline = [(early, turns[0]), (early, turns[1]), (late, turns[1]), (late, turns[0])]
    arrivals = np.concatenate([beams.times(turn) for turn in turns])
    start, end = arrivals.min() + early, arrivals.max() + late
    margin = (end - start) / 8  # The window's own tapers lie outside what the mask can reach.
    places = 1 - math.floor(math.log10(end - start) - 0.5)
    step = step.replace(
        mask=Mask((Polygon(tuple(beams.point(*each) for each in outline)),), taper),
        solver=Sparse() if step.solver.spreads_events else step.solver,
        times=(round(start - margin, places), round(end + margin, places)),
    )
    if spacing is None and recipe.regrid is not None and not recipe.regrid.custom:
        spacing = recipe.regrid.spacing
    return recipe.with_step(index, step).replace(regrid=Regrid.suggest(gather, spacing))


def _nearest_peak(panel: Panel, tau: float, p: float, signed: bool) -> Beams:
    """The strongest peak, once each is dimmed by its distance from the point."""
    path = panel.path
    if not (panel.tau[0] <= tau <= panel.tau[-1] and path.p_min <= p <= path.p_max):
        raise TaupaintError(
            f"The point ({tau:g} s, {p:g}) lies outside the panel, which runs from "
            f"{panel.tau[0]:g} to {panel.tau[-1]:g} s and from {path.p_min:g} to {path.p_max:g}."
        )
    beams = Beams.of(panel.gather, path, tau, p)
    sizes = np.abs(panel.values) if signed else panel.envelope()
    rows, columns = np.nonzero((sizes == scipy.ndimage.maximum_filter(sizes, 3)) & (sizes > 0))
    turns = panel.p - p
    lags = panel.tau[columns] - np.array([beams.point(0, turn)[0] for turn in turns])[rows]
    reach = (_REACH_SIGNED if signed else _REACH) * beams.period
    away = np.hypot(lags / reach, turns[rows] / (_REACH_ACROSS * beams.cell))
    scores = sizes[rows, columns] * np.exp(-(away**2)) * (away < 3)
    if not scores.any():
        raise TaupaintError(f"The panel has no peak near {tau:g} s. Choose a point nearer to one.")
    best = scores.argmax()
    found = replace(beams, tau=float(panel.tau[columns[best]]), p=float(panel.p[rows[best]]))
    return found.narrowed() if signed else found


def _extent(beams: Beams, signed: bool) -> tuple[float, float]:
    """The lags at which the phase's stack has faded, or gives way to a neighbour."""
    middle = 256
    lags = np.linspace(-1, 1, 2 * middle + 1) * 2 * _LONGEST * beams.period
    stack = beams.stack(lags)
    # Tapered, or a strong arrival at the end of the lags would ring through the envelope.
    taper = np.sin(np.pi / 2 * np.clip((1 - np.abs(lags) / lags[-1]) * 2, 0, 1)) ** 2
    size = stack * np.sign(stack[middle]) if signed else envelope(stack * taper)
    ends = []
    for side in (size[middle::-1], size[middle:]):
        side, least = side[: middle // 2], 4 if signed else 24
        faded = side[:-1] < _FADED * np.maximum.accumulate(side)[:-1]
        rising = (np.diff(side) > 0) & (side[:-1] < 0.8 * np.maximum.accumulate(side)[:-1])
        stops = np.flatnonzero((faded | rising)[least:])
        ends.append(float(lags[middle + (least + stops[0] if len(stops) else len(side))]))
    return -ends[0], ends[1]
