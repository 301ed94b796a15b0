"""A first pass and view that suit the data, so that a panel is useful with no setting touched."""

import numpy as np

from taupaint import blemishes
from taupaint.gather import Gather
from taupaint.io.receivers import is_receiver_function
from taupaint.recipe.passes import Pass
from taupaint.recipe.suggestions import suggested_path
from taupaint.recipe.workbench import Display, View
from taupaint.transforms.paths import Parabolic

__all__ = ["default_pass", "default_view", "suggested_path"]

# Padding is seldom exactly zero once it has been filtered.
_SILENT = 0.004
# Up to this many traces of a section are drawn as wiggles.
_FEW = 40
# For receiver functions: the ray parameter at which delays are quoted, and that for their moveout.
_RAYS = {"s/km": (0.06, 0.08), "s/deg": (6.4, 9.0)}
# In seconds. The conversion at 660 km has about 8.
_RECEIVER_MOVEOUT = 12.0


def default_pass(gather: Gather, kind: str = "cmp") -> Pass:
    """The pass, with nothing painted, for a gather of a dataset's `kind`."""
    step = Pass.suggest(gather, kind)
    if not (kind == "section" and is_receiver_function(gather)):
        return step
    step = step.replace(mask=step.mask.replace(taper=0.5), band=step.band and (0.0, step.band[1]))
    if gather.unit not in _RAYS:
        return step
    reference, far = _RAYS[gather.unit]
    most = _RECEIVER_MOVEOUT / (far**2 - reference**2)
    return step.replace(path=Parabolic(-most, most, 121, reference))


def default_view(gather: Gather, kind: str = "cmp") -> View:
    """Wiggles for a few traces. Long padding, and a long wait for the shot, start out of sight."""
    if kind == "section" and is_receiver_function(gather):
        far = _RAYS.get(gather.unit, (None, None))[1]
        style = "wiggle" if len(gather.offsets) <= _FEW else "density"
        look = Display(style, "seismic", panel_style="density", far=far)  # type: ignore[arg-type]
        return View(times=(max(gather.t0, -5.0), min(float(gather.times[-1]), 40.0)), display=look)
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
        few = len(gather.offsets) <= _FEW
        display = Display("wiggle") if few else Display(colours="seismic", clip=95)
    return View(times=shown if zoomed else None, display=display)
