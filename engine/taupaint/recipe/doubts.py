"""Why the result of a pass may not be what the user thinks it is."""

import numpy as np

from taupaint.recipe.modelling import PassResult
from taupaint.solvers.panel import Panel

# With fewer offsets, any mask takes a large share of every event.
_FEWEST = 6


def doubts(done: PassResult) -> tuple[str, ...]:
    found = list(done.prepared.blemishes.notes)
    masked = [panel for panel, mask in zip(done.panels, done.factors, strict=True) if mask.any()]
    if any(len(np.unique(each.gather.offsets[each.gather.live])) < _FEWEST for each in masked):
        found.append(
            f"There are too few traces (under {_FEWEST} offsets) for moveout to separate anything: "
            "the mask takes a share of every event, primaries too."
        )
    if any(_runs_inwards(panel) for panel in masked) and done.misfit > 0.3:
        found.append(
            "On negative or reversed offsets these paths run towards the source, so they miss the "
            'waves that leave it, as on a reverse shot. Set the pass to "Sides apart".'
        )
    return tuple(found)


def _runs_inwards(panel: Panel) -> bool:
    """Whether the paths suit one side of the source, and many of the traces are on the other."""
    path, x = panel.path, panel.gather.offsets[panel.gather.live]
    far = float(np.abs(x).max())

    def outwards(sign: int) -> float:
        """The mean delay, from the source to the far offset, of the first and the last path."""
        ends = np.array([0.0, sign * far])
        return sum(float(np.diff(path.times(0.0, p, ends))[0]) for p in (path.p_min, path.p_max))

    span = 0.3 * (path.p_max - path.p_min) * path.leverage(panel.gather.geometry)
    return any(
        np.mean(sign * x > 0) > 0.15 and outwards(sign) < -span and outwards(-sign) > span
        for sign in (1, -1)
    )
