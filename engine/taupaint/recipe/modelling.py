"""From masked panels back to a gather."""

from collections.abc import Sequence

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.cores import kernel
from taupaint.gather import Gather
from taupaint.recipe.drafts import Drafter
from taupaint.recipe.passes import Pass
from taupaint.recipe.prepared import Prepared
from taupaint.recipe.result import PassResult
from taupaint.solvers.panel import Panel


def filtered_gather(
    step: Pass,
    prepared: Prepared,
    panels: Sequence[Panel],
    factors: Sequence[Floats],
    drafter: Drafter | None = None,
) -> Gather:
    """The output of one pass. A `drafter` skips the refinements that would slow the brush."""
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
        if draft or any(factor.any() for factor in factors):
            noise = model(painted=True)
            if step.matching is not None and not draft:
                gained = source.replace(samples=prepared.gained(source.live_samples))
                noise = step.matching.fit(noise * prepared.recorded, gained)
            samples = _subtracted(samples, prepared.ungained(noise), prepared.recorded)
        if fill:
            wanted = prepared.ungained(model(painted=False))
            samples = np.where(source.live[:, None], samples, wanted)
    weights = np.where(source.live, source.weights, 1.0) if fill else source.weights
    return source.replace(samples=samples, weights=weights)


@kernel
def _subtracted(samples: Floats, noise: Floats, where: Flags) -> Floats:
    out = np.empty_like(samples)
    for trace in range(len(out)):
        given, taken, chosen, kept = samples[trace], noise[trace], where[trace], out[trace]
        for at in range(len(kept)):
            kept[at] = given[at] - taken[at] if chosen[at] else given[at]
    return out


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
