"""Gain that is put on before a transform and taken off after it."""

from typing import Annotated

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.settings import Control, Settings

# Undoing a gain near zero would blow up whatever the transform leaks there, so each has a floor.
_EARLIEST = 0.05
_NEAREST = 0.01
_QUIETEST = 1e-3


class Gain(Settings, frozen=True):
    """Gain that a pass puts on for its transform, and takes off again.

    Args:
        power: Multiply by `(|t| / t_last)^power`. 2 suits raw marine data.
        agc: Then divide by the RMS in a window of this many seconds; None for no AGC.
        offset_power: Multiply by `(|x| / x_far)^offset_power`. 0.5 evens out surface waves.

    Example:
        >>> tp.Pass(tp.Linear(0, 4e-3, 201), gain=tp.Gain(offset_power=0.5))
    """

    power: Annotated[
        float,
        Control(
            "Time power",
            "Multiplies by time to this power for the transform; 2 suits raw marine data.",
            low=-4,
            high=4,
        ),
    ] = 0.0
    agc: Annotated[
        float | None,
        Control(
            "AGC window",
            "Evens out amplitudes in windows of this length for the transform.",
            "ms",
            scale=1e3,
            positive=True,
            start=0.5,
        ),
    ] = None
    offset_power: Annotated[
        float,
        Control(
            "Offset power",
            "Multiplies by offset to this power for the transform; 0.5 evens out surface waves.",
            low=-4,
            high=4,
            rare=True,
        ),
    ] = 0.0

    def factors(self, gather: Gather) -> Floats | None:
        """Positive factors `[trace, time]`, or None for no gain. Dead traces follow live ones."""
        if self.power == self.offset_power == 0 and self.agc is None:
            return None
        age = np.abs(gather.times)
        ramp = np.maximum(age / (age.max() or 1.0), _EARLIEST) ** self.power
        if self.agc is None or not gather.live.any():
            if self.offset_power:  # AGC evens the traces out by itself.
                reach = np.abs(gather.offsets) / (gather.geometry.far or 1.0)
                ramp = ramp * np.maximum(reach, _NEAREST)[:, None] ** self.offset_power
            return np.broadcast_to(ramp.astype(np.float32), gather.samples.shape)
        live = gather.live
        half = int(min(0.5 * self.agc / gather.dt + 0.5, len(ramp)))
        factors = np.empty(gather.samples.shape, np.float32)
        factors[live] = ramp / _running_rms(gather.samples[live] * ramp, max(half, 1))
        factors[~live] = factors_at(gather.offsets[~live], gather.offsets[live], factors[live])
        return factors


def factors_at(wanted: Floats, offsets: Floats, factors: Floats) -> Floats:
    """Gain for traces at the offsets `wanted`, from the traces on either side."""
    order = np.argsort(offsets)
    place = np.interp(wanted, offsets[order], np.arange(len(order)))
    below, share = place.astype(np.intp), (place % 1)[:, None]
    above = np.minimum(below + 1, len(order) - 1)
    amplitude = (1 - share) / factors[order[below]] + share / factors[order[above]]
    return np.asarray(1 / amplitude, np.float32)


def _running_rms(samples: Floats, half: int) -> Floats:
    """The RMS of the unmuted samples within `half` of each sample; the trace's own where none."""

    def running(values: Floats) -> Floats:
        total = np.cumsum(np.pad(values, ((0, 0), (half + 1, half))), axis=1)
        return total[:, 2 * half + 1 :] - total[:, : -2 * half - 1]

    energy, unmuted = samples**2, (samples != 0).astype(np.float64)
    whole = energy.sum(axis=1, keepdims=True) / np.maximum(unmuted.sum(axis=1, keepdims=True), 1)
    whole[whole == 0] = whole.max() or 1.0
    count = running(unmuted)
    mean = np.where(count > 0, running(energy) / np.maximum(count, 1), whole)
    return np.asarray(np.sqrt(np.maximum(mean, _QUIETEST**2 * whole)))
