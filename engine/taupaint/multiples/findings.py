"""What one gather says about how its multiples should be removed."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from taupaint.gather import Gather
from taupaint.recipe.apertures import FEWEST_OFFSETS
from taupaint.spectrum import Bandwidth, bandwidth
from taupaint.velocity import SemblanceSettings
from taupaint.velocity.scan import dominant_period, usable
from taupaint.velocity.seafloor import SeaFloor, sea_floor
from taupaint.velocity.spectra import is_corrected


@dataclass(frozen=True)
class Findings:
    """`floor` is that of a raw marine gather, and `gain` the power of time that evens it out.

    `first` is the time of the first strong, flat event of a `corrected` gather.
    """

    corrected: bool
    floor: SeaFloor | None
    first: float | None
    period: float
    band: Bandwidth
    gain: float
    far: float
    end: float
    fold: int
    nyquist: float
    unit: str

    @property
    def scan(self) -> SemblanceSettings:
        """The velocities among which to pick."""
        if self.floor is None:
            return SemblanceSettings()
        return SemblanceSettings(v_min=0.88 * self.floor.water, v_max=3.2 * self.floor.water)


def fold(gather: Gather) -> int:
    """The number of different distances that hold data."""
    return len(np.unique(np.abs(gather.offsets[gather.live_samples.any(axis=1)])))


def examine(gather: Gather) -> Findings:
    """A gather of too few traces to tell counts as corrected, which asks for no velocities."""
    few = fold(gather) < FEWEST_OFFSETS
    traces = gather.replace(samples=gather.live_samples) if few else usable(gather)
    floor = None if few else sea_floor(traces)
    corrected = few or (floor is None and is_corrected(traces))
    period = dominant_period(traces)
    first = _first_flat(traces, period) if corrected and not few else None
    top = floor.time if floor else first or 0.0
    gain = _decay(traces, top, period)
    extent = gather.geometry.far or 1.0, float(gather.times[-1]), fold(gather), 0.5 / gather.dt
    return Findings(corrected, floor, first, period, bandwidth(traces), gain, *extent, gather.unit)


def _first_flat(traces: Gather, period: float) -> float | None:
    near = traces.samples[: max(len(traces.samples) // 4, FEWEST_OFFSETS)].astype(np.float64)
    width = 0.4 * period / traces.dt
    stacked = gaussian_filter1d(near.mean(axis=0) ** 2, width)
    coherent = stacked > 0.5 * gaussian_filter1d((near**2).mean(axis=0), width)
    peaks = (stacked >= np.roll(stacked, 1)) & (stacked >= np.roll(stacked, -1))
    clear = np.flatnonzero(peaks & coherent & (stacked > 0.05 * stacked.max()) & (traces.times > 0))
    return float(traces.times[clear[0]]) if len(clear) else None


def _decay(traces: Gather, top: float, period: float) -> float:
    """The power of time, to the nearest half, by which the near traces weaken below `top`."""
    near = traces.samples[: max(len(traces.samples) // 4, 1)].astype(np.float64)
    width = 3 * period / traces.dt
    energy = gaussian_filter1d((near**2).mean(axis=0), width)
    rows = (traces.times > max(top, 0.1 * traces.times[-1], 0)) & (near != 0).any(axis=0)
    rows &= energy > 1e-10 * energy.max()
    if rows.sum() < 4 * width:
        return 0.0
    slope = np.polyfit(np.log(traces.times[rows]), np.log(energy[rows]), 1)[0] / 2
    return float(np.clip(round(-2 * slope) / 2, 0, 2.5)) + 0.0
