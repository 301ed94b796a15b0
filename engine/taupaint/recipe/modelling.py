"""From masked panels back to a gather."""

from collections.abc import Hashable, Sequence

import numpy as np

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.recipe.passes import Pass
from taupaint.recipe.prepared import Prepared
from taupaint.recipe.result import PassResult
from taupaint.solvers.panel import Panel


class Drafter:
    """Models masked panels in the midst of a gesture.

    A move of the brush changes few rows of the mask, and operators skip empty rows. So the model of
    the change is added to the last one. Rounding builds up, which is why only drafts do this.
    """

    def __init__(self) -> None:
        self._last: dict[Hashable, tuple[Panel, Floats, Floats]] = {}

    def forward(self, slot: Hashable, panel: Panel, factor: Floats) -> Floats:
        last, samples = self._last.get(slot), None
        if last is not None and last[0] is panel:
            rows = np.flatnonzero((factor != last[1]).any(axis=1))
            if len(rows) < np.count_nonzero(factor.any(axis=1)):
                change = np.zeros_like(panel.values)
                change[rows] = panel.values[rows] * (factor[rows] - last[1][rows])
                samples = last[2] + panel.operator.forward(change)
        if samples is None:
            samples = panel.operator.forward(panel.values * factor)
        self._last[slot] = panel, factor, samples
        return samples


def filtered_gather(
    step: Pass,
    prepared: Prepared,
    panels: Sequence[Panel],
    factors: Sequence[Floats],
    drafter: Drafter | None = None,
) -> Gather:
    """The output of one pass. With a `drafter`, refinements that would slow the brush are skipped."""
    source, draft = prepared.source, drafter is not None

    def model(painted: bool) -> Floats:
        wanted = factors if painted else [1 - factor for factor in factors]
        parts = [
            drafter.forward((side, painted), panel, factor)
            if drafter
            else panel.operator.forward(panel.values * factor)
            for side, (panel, factor) in enumerate(zip(panels, wanted, strict=True))
        ]
        return prepared.uncorrected(prepared.joined(parts), draft)

    fill = step.fills_dead and not source.live.all()
    if step.mode != "remove":
        wanted = prepared.ungained(model(painted=step.mode == "keep"))
        samples = np.where((source.live | fill)[:, None], wanted, source.samples)
    else:
        samples = source.samples
        if any(factor.any() for factor in factors):
            noise = model(painted=True) * prepared.recorded
            if step.matching is not None and not draft:
                gained = source.replace(samples=prepared.gained(source.live_samples))
                noise = step.matching.fit(noise, gained) * prepared.recorded
            # Adding zero to the noise makes each zero of it positive, and x - (+0) is x to the bit.
            samples = samples - (prepared.ungained(noise) + 0)
            samples[~source.live] = source.samples[~source.live]
        if fill:
            wanted = prepared.ungained(model(painted=False))
            samples = np.where(source.live[:, None], samples, wanted)
    weights = np.where(source.live, source.weights, 1.0) if fill else source.weights
    return source.replace(samples=samples, weights=weights)


def interpolated_gather(step: Pass, done: PassResult, offsets: Floats) -> Gather:
    """What the pass keeps of its panels, modelled at `offsets`."""
    source, sides = done.input, done.prepared.sides
    samples = np.zeros((len(offsets), source.samples.shape[1]), np.float32)
    for side, panel, factor in zip(sides, done.panels, done.factors, strict=True):
        rows = (offsets < 0) == (side.sign < 0) if len(sides) > 1 else np.ones(len(offsets), bool)
        if rows.any():
            at = np.abs(offsets[rows]) if side.sign else offsets[rows]
            samples[rows] = panel.model(factor if step.mode == "keep" else 1 - factor, at).samples
    return done.prepared.restored(source.replace(samples=samples, offsets=offsets, weights=None))
