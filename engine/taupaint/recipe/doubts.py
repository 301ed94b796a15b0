"""Why the result of a pass may not be what the user thinks it is."""

import numpy as np

from taupaint.recipe.modelling import PassResult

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
    return tuple(found)
