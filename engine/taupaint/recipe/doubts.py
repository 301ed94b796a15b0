"""Why the result of a pass may not be what the user thinks it is."""

import numpy as np
import scipy

from taupaint.recipe.apertures import FEWEST_OFFSETS
from taupaint.recipe.leakage import leaked_primaries
from taupaint.recipe.modelling import PassResult
from taupaint.recipe.suggestions import SECTION_UNITS
from taupaint.spectrum import bandwidth
from taupaint.steps.base import energy_share

# In power: five times the amplitude.
_OUTWEIGHED = 25
# Filtered over input, in energy, past which a filter has plainly added some.
_ADDED = 1.3

LOUDER = (
    "Filtered holds more energy than Input: the parts of the panel cancel each other, so the mask "
    "adds noise. Raise the damping, or choose paths and a range that hold the events."
)


def doubts(done: PassResult) -> tuple[str, ...]:
    found = list(done.prepared.blemishes.notes)
    found += _too_few(done) or leaked_primaries(done)
    removing = done.modelling.mode == "remove"
    if removing and energy_share(done.filtered, done.input, done.gain) > _ADDED:
        found.append(LOUDER)
    if _may_split(done):
        found.append(
            "A much stronger arrival lies at other times. This solver weighs each path over the "
            "whole record, so it can split a weaker phase in two, or pull it towards the slowness "
            "of the strong one. Fit within a time window that leaves the strong one out."
        )
    return tuple(found)


def _too_few(done: PassResult) -> tuple[str, ...]:
    for panel, grid, mask in zip(done.panels, done.grids, done.factors, strict=True):
        gather = panel.gather
        offsets = np.abs(gather.offsets) if grid.aperture else gather.offsets
        few = len(np.unique(offsets[gather.live])) < FEWEST_OFFSETS
        if few and (mask.any() or grid.aperture):
            outcome = "the mask takes a share of every event, primaries too"
            return (
                f"There are too few traces (under {FEWEST_OFFSETS} offsets) for moveout to "
                f"separate anything: {outcome if mask.any() else 'nothing is removed'}.",
            )
    return ()


def _may_split(done: PassResult) -> bool:
    """Whether a solver that reweights by frequency works on a phase that another one outweighs."""
    step, panel, factors = done.step, done.panels[0], done.factors[0]
    gather, solver = panel.gather, getattr(step, "solver", None)
    if not (solver and solver.weighs_whole_paths and panel.path.time_invariant):
        return False
    if gather.unit not in SECTION_UNITS and done.modelling.mode != "keep":
        return False
    width = round(1 / bandwidth(gather).dominant / gather.dt) | 1
    power = scipy.ndimage.uniform_filter1d(
        np.square(gather.live_samples, dtype=np.float64).mean(axis=0), width
    )
    if not factors.any():  # Any phase may be the wanted one, so take a typical time.
        heard = power[power > 1e-6 * power.max()]
        return bool(len(heard) and power.max() > _OUTWEIGHED**2 * np.median(heard))
    row, column = np.unravel_index((panel.envelope() * factors).argmax(), factors.shape)
    times = panel.path.times(float(panel.tau[column]), float(panel.p[row]), gather.offsets)
    own = np.interp(times, gather.times, power).mean()
    return bool(power.max() > _OUTWEIGHED * own)
