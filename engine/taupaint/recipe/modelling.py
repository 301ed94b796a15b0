"""From masked panels back to a gather."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.cores import kernel
from taupaint.gather import Gather
from taupaint.mask import Grid
from taupaint.recipe.drafts import Drafter
from taupaint.recipe.matching import Matching
from taupaint.recipe.parts import shares_at
from taupaint.recipe.prepared import Prepared
from taupaint.solvers.panel import Panel
from taupaint.spectrum import Corners, band_passed
from taupaint.steps import StepResult


@dataclass(frozen=True)
class Modelling:
    """The settings of a pass that turn its masked panels into its output. See `Pass`."""

    mode: Literal["remove", "keep", "rebuild"]
    fills_dead: bool
    matching: Matching | None
    corners: Corners | None

    def filtered(
        self,
        prepared: Prepared,
        panels: Sequence[Panel],
        factors: Sequence[Floats],
        drafter: Drafter | None = None,
    ) -> Gather:
        """The output. A `drafter` skips the refinements that would slow the brush."""
        source, draft = prepared.source, drafter is not None

        def model(painted: bool) -> Floats:
            wanted = factors if painted else [1 - factor for factor in factors]
            pieces = [
                drafter.forward((part, painted), panel, each) if drafter else panel.forward(each)
                for part, (panel, each) in enumerate(zip(panels, wanted, strict=True))
            ]
            return prepared.uncorrected(self.tapered(prepared.joined(pieces), source.dt), draft)

        fill = self.fills_dead and not source.live.all()
        if self.mode != "remove":
            wanted = prepared.ungained(model(painted=self.mode == "keep"))
            samples = np.where((source.live | fill)[:, None], wanted, source.samples)
        else:
            samples = source.samples
            if draft or any(factor.any() for factor in factors):
                noise = model(painted=True)
                if self.matching is not None and not draft:
                    gained = source.replace(samples=prepared.gained(prepared.clean.live_samples))
                    noise = self.matching.fit(noise * prepared.recorded, gained)
                samples = _subtracted(samples, prepared.ungained(noise), prepared.recorded)
            if fill:
                wanted = prepared.ungained(model(painted=False))
                samples = np.where(source.live[:, None], samples, wanted)
        weights = np.where(source.live, source.weights, 1.0) if fill else source.weights
        return source.replace(samples=samples, weights=weights)

    def tapered(self, samples: Floats, dt: float) -> Floats:
        return samples if self.corners is None else band_passed(samples, dt, self.corners)


@kernel
def _subtracted(samples: Floats, noise: Floats, where: Flags) -> Floats:
    out = np.empty_like(samples)
    for trace in range(len(out)):
        given, taken, chosen, kept = samples[trace], noise[trace], where[trace], out[trace]
        for at in range(len(kept)):
            kept[at] = given[at] - taken[at] if chosen[at] else given[at]
    return out


@dataclass(frozen=True, eq=False)
class PassResult(StepResult):
    """One pass's work. `panels`, `grids` and the mask's `factors` have an item for each part.

    `iterations` counts the solver's iterates.
    """

    prepared: Prepared
    modelling: Modelling
    panels: tuple[Panel, ...]
    grids: tuple[Grid, ...]
    factors: tuple[Floats, ...]
    iterations: int

    @property
    def steps(self) -> int:
        """Another name for `iterations`."""
        return self.iterations

    @property
    def gain(self) -> Floats | None:
        return self.prepared.factors

    @property
    def misfit(self) -> float:
        """The weighted residual over the weighted data, in the L2 norm, where it is not muted."""
        residual, data = np.sum([panel.energies for panel in self.panels], axis=0)
        return float(np.sqrt(residual / data)) if data else 0.0

    def at_offsets(self, offsets: Floats) -> Gather:
        """What the pass keeps of its panels, modelled at `offsets`."""
        source, parts, keep = self.input, self.prepared.parts, self.modelling.mode == "keep"
        samples = np.zeros((len(offsets), source.samples.shape[1]), np.float32)
        each = zip(parts, self.panels, self.factors, shares_at(parts, offsets), strict=True)
        for part, panel, factor, shares in each:
            if (rows := shares > 0).any():
                at = np.abs(offsets[rows]) if part.sign else offsets[rows]
                model = panel.model(factor if keep else 1 - factor, at).samples
                samples[rows] += model * shares[rows, None].astype(np.float32)
        samples = self.modelling.tapered(samples, source.dt)
        return self.prepared.restored(
            source.replace(samples=samples, offsets=offsets, weights=None)
        )
