"""A first pass and view that suit the data, so that a panel is useful with no setting touched."""

import numpy as np

from taupaint import blemishes
from taupaint.gather import Gather
from taupaint.recipe.passes import Pass
from taupaint.recipe.suggestions import suggested_path
from taupaint.recipe.workbench import Display, View

__all__ = ["default_pass", "default_view", "suggested_path"]

# Padding is seldom exactly zero once it has been filtered.
_SILENT = 0.004


def default_pass(gather: Gather, kind: str = "cmp") -> Pass:
    """The pass, with nothing painted, for a gather of a dataset's `kind`."""
    return Pass.suggest(gather, kind)


def default_view(gather: Gather, kind: str = "cmp") -> View:
    """Wiggles for a few traces. Long padding, and a long wait for the shot, start out of sight."""
    times, size = gather.times, np.abs(blemishes.cleaned(gather).live_samples).mean(axis=0)
    filled = np.flatnonzero(size > _SILENT * size.max())
    first, last = float(times[0]), float(times[-1])
    if kind == "section" and len(filled) > 1:
        first, last = float(times[filled[0]]), float(times[filled[-1]])
    elif kind == "shot" and first < 0 < last:
        first = 0.0
    margin = 0.05 * (last - first)
    shown = max(first - margin, float(times[0])), min(last + margin, float(times[-1]))
    zoomed = shown[1] - shown[0] < 0.8 * np.ptp(times)
    display = Display()
    if kind == "section":
        # What matters in a record section is mostly far weaker than its main phase.
        few = len(gather.offsets) <= 40
        display = Display("wiggle") if few else Display(colours="seismic", clip=95)
    return View(times=shown if zoomed else None, display=display)
