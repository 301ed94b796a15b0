"""Arrays made ready for drawing, off the GUI thread."""

from dataclasses import dataclass, replace

import numpy as np

from taupaint import Gather, Panel
from taupaint.arrays import Floats
from taupaint.recipe import Display
from taupaint.solvers.envelopes import envelope
from taupaint.steps import Image

_SAMPLED = 200_000


@dataclass(frozen=True, eq=False)
class Picture:
    """`values[column, row]`: columns at `x`, in any order, and rows from `y0` every `dy`.

    Colours span `low` to `high`. A `smooth` picture is a function of x, and is drawn continuous;
    any other is a set of traces, with its gaps left empty. `vertical` is the unit of y.
    """

    values: Floats
    x: Floats
    y0: float
    dy: float
    low: float
    high: float
    smooth: bool = False
    vertical: str = "s"

    @property
    def y_range(self) -> tuple[float, float]:
        return self.y0, self.y0 + self.dy * max(self.values.shape[1] - 1, 1)

    def at(self, x: float, y: float) -> float | None:
        """The nearest value, or None above or below the picture."""
        row = round((y - self.y0) / self.dy)
        if not 0 <= row < self.values.shape[1]:
            return None
        return float(self.values[np.abs(self.x - x).argmin(), row])


def clip_level(values: Floats, percentile: float) -> float:
    """A percentile of the magnitudes that are not zero."""
    flat = values.ravel()
    some = np.abs(flat[:: len(flat) // _SAMPLED | 1])
    some = some[some > 0]
    return float(np.percentile(some, percentile)) if some.size else 1.0


def gather_picture(
    gather: Gather, display: Display, samples: Floats | None = None, like: Picture | None = None
) -> Picture:
    """A gather, or other `samples` in its place, on the colour scale of `like` or on its own."""
    values = np.ascontiguousarray(gather.live_samples if samples is None else samples, np.float32)
    if display.style == "envelope":
        values = envelope(values)
    if like is not None:
        return replace(like, values=values, x=gather.offsets)
    high = clip_level(values, display.clip)
    low = 0.0 if display.style == "envelope" else -high
    return Picture(
        values, gather.offsets, gather.t0, gather.dt, low, high, vertical=gather.vertical
    )


def panel_picture(panel: Panel, display: Display, scale: float = 1.0) -> Picture:
    """A panel at `x = scale * p`. It is clipped a fifth as often as a gather, being sparser."""
    signed = display.panel_style == "density"
    values = np.ascontiguousarray(panel.values, np.float32) if signed else panel.envelope()
    peak = float(np.abs(values).max())
    # Of a pass that is fitted within a time window, the empty rest must not set the scale.
    heard = panel.gather.times[panel.gather.samples.any(axis=0)]
    short = 0 < len(heard) < panel.gather.samples.shape[1] / 2
    used = values[:, (panel.tau >= heard[0]) & (panel.tau <= heard[-1])] if short else values
    high = max(clip_level(used, 100 - (100 - display.clip) / 5), 0.05 * peak)
    first, gather, low = float(panel.tau[0]), panel.gather, -high if signed else 0.0
    return Picture(values, scale * panel.p, first, gather.dt, low, high, True, gather.vertical)


def image_picture(image: Image) -> Picture:
    values = np.ascontiguousarray(image.values, np.float32)
    high = image.limit or clip_level(values, 99.5)
    low = -high if values.min() < 0 else 0.0
    return Picture(values, np.asarray(image.x, np.float64), image.y0, image.dy, low, high)
