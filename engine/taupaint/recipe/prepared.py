"""A gather as the transform sees it, and the way back."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from taupaint.arrays import Flags, Floats, Integers
from taupaint.blemishes import unmuted
from taupaint.gather import Gather
from taupaint.prepare.gain import Gain, factors_at
from taupaint.prepare.nmo import NmoSettings
from taupaint.velocity import Velocity


@dataclass(frozen=True)
class Preparation:
    """The settings of a pass that come before the transform."""

    gain: Gain
    velocity: Velocity | None
    nmo: NmoSettings
    apart: bool


@dataclass(frozen=True, eq=False)
class Side:
    """The traces `rows` of a gather, as a gather of their own. `sign` is 0 for the whole spread."""

    sign: int
    rows: Integers
    gather: Gather


class Prepared:
    """`source` after gain and NMO (`gather`), cut into the `sides` that are transformed."""

    def __init__(self, source: Gather, settings: Preparation) -> None:
        self.source = source
        self.settings = settings
        self.factors = settings.gain.factors(source)
        velocity = settings.velocity
        self.shift = None if velocity is None else settings.nmo.shift(source.geometry, velocity)
        samples = self.corrected(self.gained(source.live_samples.astype(np.float32, copy=False)))
        self.gather = source.replace(samples=samples)
        self.sides = _sides(self.gather, settings.apart)

    def gained(self, samples: Floats) -> Floats:
        return samples if self.factors is None else samples * self.factors

    def corrected(self, samples: Floats) -> Floats:
        return samples if self.shift is None else self.shift.apply(samples)

    @cached_property
    def recorded(self) -> Flags:
        """False in the source's muted zones and on its dead traces."""
        return unmuted(self.source.samples) & self.source.live[:, None]

    def known(self, side: Side) -> Flags | None:
        """Which of a side's samples are not muted, before NMO or by it; None if all."""
        known = self.recorded
        if self.shift is not None:
            known = (self.shift.apply(known.astype(np.float32)) > 0.5) & self.shift.kept
        known = known[side.rows] | ~side.gather.live[:, None]
        return None if known.all() else known

    def joined(self, parts: Sequence[Floats]) -> Floats:
        """Samples of each side put together again."""
        if len(self.sides[0].rows) == len(self.source.offsets):
            return parts[0]
        samples = np.zeros(self.source.samples.shape, np.float32)
        for side, part in zip(self.sides, parts, strict=True):
            samples[side.rows] = part
        return samples

    def uncorrected(self, samples: Floats, draft: bool) -> Floats:
        if self.shift is None:
            return samples
        return self.shift.sketch_back(samples) if draft else self.shift.undo(samples)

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


def _sides(gather: Gather, apart: bool) -> tuple[Side, ...]:
    halves = {1: gather.offsets >= 0, -1: gather.offsets < 0} if apart else {}
    usable = {
        sign: chosen
        for sign, chosen in halves.items()
        if len(np.unique(gather.offsets[chosen & gather.live])) >= 2
    }
    sides = []
    for sign, chosen in usable.items():
        # A side too small for a transform of its own joins the other.
        rows = np.flatnonzero(chosen | (len(usable) == 1))
        part = gather.select(rows)
        sides.append(Side(sign, rows, part.replace(offsets=abs(part.offsets))))
    return tuple(sides) or (Side(0, np.arange(len(gather.offsets)), gather),)
