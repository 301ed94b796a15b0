"""Whether a mask takes primaries away with the multiples."""

import numpy as np
import scipy

from taupaint.arrays import Flags
from taupaint.mask import Grid
from taupaint.recipe.modelling import PassResult
from taupaint.velocity.scan import dominant_period

FOLLOWING = (
    "There may be primaries in the part removed: the mask covers events that are flat, "
    "or that follow the picked velocities."
)
WIPED = (
    "There may be primaries in the part removed: at some times the mask takes nearly everything, "
    "and no event is flat or follows the velocities. Check the picks there."
)
# Shares of the panel's energy: along the primaries and painted, and unpainted in a stretch of time.
_TAKEN, _LEFT = 0.25, 0.03


def leaked_primaries(done: PassResult) -> tuple[str, ...]:
    """A warning, if the pass removes by moveout and knows where its primaries lie."""
    panel, grid, painted = done.panels[0], done.grids[0], done.factors[0]
    path = panel.path
    curved = path.fits_residual_moveout or (path.fits_raw_reflections and grid.slower is not None)
    if done.modelling.mode == "keep" or not curved or not painted.any():
        return ()
    terms = panel.terms / (max(panel.terms.max(), -panel.terms.min()) or 1)  # Lest it overflow.
    energy, period = np.einsum("kpt,kpt->pt", terms, terms), dominant_period(panel.gather)
    corridor = _corridor(grid, period)
    along = energy[corridor]
    # Without picks or a margin, p = 0 means primaries only on a gather that is flat.
    if grid.slower is None and grid.aperture is None and along.sum() < 0.05 * energy.sum():
        return ()
    if (along * painted[corridor]).sum() > _TAKEN * along.sum():
        return (FOLLOWING,)
    spared = 1 - painted
    whole, left = (
        scipy.ndimage.gaussian_filter1d(each, 6 * period / grid.dt)
        for each in (energy.sum(axis=0), np.einsum("pt,pt,pt->t", energy, spared, spared))
    )
    recorded = (grid.tau > panel.gather.t0) & (grid.tau < 0.95 * panel.gather.times[-1])
    return (WIPED,) * bool((recorded & (left < _LEFT * whole) & (whole > 0.1 * whole.max())).any())


def _corridor(grid: Grid, period: float) -> Flags:
    """The cells within a quarter of a period of moveout from the primaries."""
    middle = np.zeros(len(grid.tau)) if grid.slower is None else grid.slower(0.0)
    width = max(0.25 * period / (grid.leverage or 1.0), grid.dp)
    return np.asarray((grid.p[:, None] >= middle - width) & (grid.p[:, None] <= middle + width))
