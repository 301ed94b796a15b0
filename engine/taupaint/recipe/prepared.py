"""A gather as the transform sees it, and the way back."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from taupaint import blemishes
from taupaint.arrays import Flags, Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.prepare.gain import Gain, factors_at
from taupaint.prepare.nmo import NmoSettings
from taupaint.recipe.parts import Part, parts_of
from taupaint.velocity import Velocity


@dataclass(frozen=True)
class Preparation:
    """The settings of a pass that come before the transform. See `Pass`."""

    gain: Gain
    velocity: Velocity | None
    nmo: NmoSettings
    apart: bool
    window: int | None = None
    times: tuple[float, float] | None = None


class Prepared:
    """`source` without its blemishes (`clean`), then after gain and NMO (`gather`).

    `parts` are the sets of traces that are transformed, each on its own.
    """

    def __init__(self, source: Gather, settings: Preparation) -> None:
        self.source = source
        self.settings = settings
        self.blemishes = blemishes.find(source)
        self.clean = clean = self.blemishes.removed()
        self.factors = settings.gain.factors(self.blemishes.evened(clean))
        if self.blemishes.loud:  # As a gain, so that the trace comes back at its own size.
            even = np.ones(clean.samples.shape, np.float32)
            self.factors = self.blemishes.scales * (even if self.factors is None else self.factors)
        velocity = settings.velocity
        self.shift = None if velocity is None else settings.nmo.shift(source.geometry, velocity)
        samples = self.corrected(self.gained(clean.live_samples.astype(np.float32, copy=False)))
        if settings.times is not None:
            samples = samples * _within(settings.times, source)
        self.gather = source.replace(samples=samples)
        self.parts = parts_of(self.gather, settings.apart, settings.window)

    @property
    def sides(self) -> tuple[Part, ...]:
        """Another name for `parts`."""
        return self.parts

    def gained(self, samples: Floats) -> Floats:
        return samples if self.factors is None else samples * self.factors

    def corrected(self, samples: Floats) -> Floats:
        return samples if self.shift is None else self.shift.apply(samples)

    @cached_property
    def recorded(self) -> Flags:
        """False in the source's muted zones and on its dead traces."""
        return blemishes.unmuted(self.source.samples) & self.source.live[:, None]

    def known(self, part: Part) -> Flags | None:
        """Which of a part's samples are not muted, before NMO or by it; None if all."""
        known = self._known[part.rows] | ~part.gather.live[:, None]
        return None if known.all() else known

    @cached_property
    def _known(self) -> Flags:
        if self.shift is None:
            return self.recorded
        return (self.shift.apply(self.recorded.astype(np.float32)) > 0.5) & self.shift.kept

    def joined(self, pieces: Sequence[Floats]) -> Floats:
        """The samples of each part put together again."""
        if len(pieces) == 1 and self.parts[0].shares is None:
            return pieces[0]
        samples = np.zeros(self.source.samples.shape, np.float32)
        for part, piece in zip(self.parts, pieces, strict=True):
            samples[part.rows] += piece if part.shares is None else piece * part.shares[:, None]
        return samples

    def uncorrected(self, samples: Floats, draft: bool) -> Floats:
        if self.shift is None:
            return samples
        if draft:
            return self.shift.sketch_back(samples)
        # That is far less than the edge of a stretch mute costs.
        return self.shift.undo(samples, tolerance=1e-6)

    def ungained(self, samples: Floats) -> Floats:
        return samples if self.factors is None else samples / self.factors

    def gain_at(self, offsets: Floats) -> Floats | None:
        """The gain of traces at other offsets."""
        if self.factors is None:
            return None
        return factors_at(offsets, self.source.offsets, self.factors)

    def restored(self, model: Gather) -> Gather:
        """A model at other offsets, with NMO and gain taken off."""
        samples, gain = model.samples, self.gain_at(model.offsets)
        if self.settings.velocity is not None:
            samples = self.settings.nmo.shift(model.geometry, self.settings.velocity).undo(samples)
        return model.replace(samples=samples if gain is None else samples / gain)


def _within(times: tuple[float, float], gather: Gather) -> Floats:
    """1 in a window of time, falling to 0 within a tenth of its length at each end."""
    start, end = times
    inside = np.minimum(gather.times - start, end - gather.times) / (0.1 * (end - start))
    if inside.max() <= 0:
        raise TaupaintError(
            f"The pass is fitted from {start:g} to {end:g} s, but the gather runs from "
            f"{gather.times[0]:g} to {gather.times[-1]:g} s. Move the time window."
        )
    return np.asarray(np.sin(np.pi / 2 * np.clip(inside, 0, 1)) ** 2, np.float32)
