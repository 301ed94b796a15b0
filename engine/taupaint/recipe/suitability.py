"""Whether paths that were chosen on one gather suit another."""

import numpy as np

from taupaint.arrays import Floats
from taupaint.recipe.modelling import PassResult
from taupaint.solvers.panel import Panel

# With this misfit, the panel holds less than a fifth of the energy.
_POOR_FIT = 0.9
# The painted paths are one-way if this share of them leans towards the source.
_ONE_WAY = 0.95
# A range of which this share leans that way was chosen for the other side.
_LOPSIDED = 0.6


def unsuited(done: PassResult, section: bool) -> tuple[str, ...]:
    """A warning, if the paths of a pass miss its gather, which may be a record `section`."""
    sides = zip(done.panels, done.factors, strict=True)
    # In a section, distance is not measured from a source that all waves leave.
    if not section and any(_faces_the_source(*side) for side in sides):
        return (
            "The paths do not suit this side of the source: the mask covers only waves that "
            "travel towards it, and misses those that travel away. Set Split spread to Sides "
            "apart, which serves shots of both directions.",
        )
    if done.misfit > _POOR_FIT:
        return (
            "The paths do not suit the data: they model less than a fifth of its energy. "
            "Check their range and the band.",
        )
    return ()


def _faces_the_source(panel: Panel, factors: Floats) -> bool:
    offsets = panel.gather.offsets[panel.gather.live]
    painted = factors.sum(axis=1, dtype=np.float64)
    if offsets.min() < 0 < offsets.max() or not painted.any():
        return False
    ends = offsets[[np.abs(offsets).argmin(), np.abs(offsets).argmax()]]
    tau = float(panel.tau[len(panel.tau) // 2])
    both_sides, p = np.concatenate([ends, -ends]), panel.p.tolist()
    inward, spare = np.zeros(len(p), bool), (1 - _ONE_WAY) * painted.sum()
    # This loop holds the GIL in a batch. With the most painted first, a few paths mostly settle it.
    for row in np.argsort(-painted):
        near, far, mirrored_near, mirrored_far = panel.path.times(tau, p[row], both_sides)
        # Parabolas that curve upwards do so on either side, and are no sign of a reverse shot.
        inward[row] = far < near and mirrored_far > mirrored_near
        if not inward[row] and (spare := spare - painted[row]) < 0:
            return False
    if inward.mean() > _LOPSIDED:  # Whatever the mask then takes away is aliased.
        return True
    # Backscatter is painted on purpose, and then the mask lies on a good part of the energy.
    under, whole = (
        np.square(gather.live_samples, dtype=np.float64).sum()
        for gather in (panel.model(factors), panel.gather)
    )
    return bool(under < 0.2 * whole)
