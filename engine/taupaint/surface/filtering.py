"""The step that removes or keeps what is painted in frequency and phase velocity."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, Self

import numpy as np

from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.mask import Mask, Slower
from taupaint.recipe.imaging import check_ranges
from taupaint.registry import register
from taupaint.settings import Control
from taupaint.spectrum import round_figures
from taupaint.steps import Context, Step, StepResult
from taupaint.steps.exhibits import Curves, Exhibit
from taupaint.surface.decomposition import Decomposition
from taupaint.surface.image import default_band, default_range
from taupaint.surface.spread import Spread
from taupaint.velocity import VelocityField

# On a longer spread the ground changes too much for plane waves.
_STRAIGHT_TRACES = 64


@dataclass(frozen=True, eq=False)
class ModeResult(StepResult):
    """A `ModeFilter`'s work, with the modes that it found."""

    decomposition: Decomposition


@register
class ModeFilter(Step, frozen=True, tag="modes"):
    """Removes or keeps the surface waves that are painted in frequency and phase velocity.

    Each side of the shot is split once into the modes that can be followed along it, and plane
    waves for the rest. The mask then chooses among them, frequency by frequency.

    Args:
        mask: Shapes whose points are `(hertz, velocity)`, in the offset unit per second. Its
            taper is in hertz.
        mode: "remove" subtracts what is painted, and "keep" gives only that.
        band: `(low, high)` in hertz, or None for the band of each gather.
        velocities: `(slowest, fastest)` among which modes are sought, or None to find them from
            each gather. Faster events are taken for signal, and are kept out of the modes.
        waves: "modes" takes only whole modes, which spares reflections even where a mode's
            alias crosses them. "all" also takes whatever else lies under the paint.
        window: Fit that rest in overlapping windows of this many traces, or None for each side
            as a whole.

    Example:
        >>> slow = tp.Mask([tp.Polygon([(5, 50), (5, 420), (25, 215), (90, 165), (90, 50)])])
        >>> tp.Recipe([tp.ModeFilter(slow, "keep")]).apply(shot).filtered
    """

    label: ClassVar[str] = "Surface-wave modes"

    mask: Mask = Mask()
    mode: Annotated[
        Literal["remove", "keep"],
        Control(
            "Painted part",
            "Subtract the painted waves, or keep only them.",
            words=("Remove painted", "Keep painted"),
        ),
    ] = "remove"
    band: tuple[float, float] | None = None
    velocities: tuple[float, float] | None = None
    waves: Annotated[
        Literal["all", "modes"],
        Control(
            "Take",
            "Whole modes are too stiff to fit a reflection, so taking only them spares the signal.",
            words=("All under the paint", "Whole modes only"),
        ),
    ] = "all"
    window: Annotated[
        int | None,
        Control(
            "Trace windows",
            "Fits what is not a whole mode in overlapping windows of this many traces.",
            "traces",
            low=6,
            high=100_000,
            start=24,
            rare=True,
            when=("waves", "all"),
        ),
    ] = None

    def check(self) -> None:
        check_ranges(self.band, self.velocities)
        if any(isinstance(shape, Slower) for shape in self.mask.shapes):
            raise TaupaintError("A mask in frequency and velocity cannot follow velocity picks.")

    @classmethod
    def suggest(cls, gather: Gather, kind: str = "shot") -> Self:
        spread = Spread.of(gather)
        longest = max(np.count_nonzero(gather.offsets * sign > 0) for sign in (1, -1))
        window = 24 if longest > _STRAIGHT_TRACES else None
        band = default_band(spread)
        mask = Mask(taper=round_figures((band[1] - band[0]) / 60, 1))
        return cls(mask, band=band, velocities=default_range(spread), window=window)

    @property
    def summary(self) -> str:
        return f"{self.label}: {self.mode}"

    def idle(self, gather: Gather) -> bool:
        return self.mode == "remove" and not self.mask.shapes

    def stages(self, gather: Gather, picks: VelocityField) -> dict[str, Hashable]:
        return {"modes": (self.band, self.velocities)}

    def apply(self, gather: Gather) -> Gather:
        return self.filtered(self.decomposed(gather)).filtered

    def run(self, gather: Gather, context: Context) -> ModeResult:
        return self.filtered(context.cached("modes", lambda: self.decomposed(gather)))

    def decomposed(self, gather: Gather) -> Decomposition:
        """The costly part, which does not depend on the mask."""
        return Decomposition(gather, self.band, self.velocities)

    def filtered(self, parts: Decomposition) -> ModeResult:
        """The result under this step's mask."""
        gather = parts.gather
        painted = parts.painted(self.mask, self.waves == "all", self.window)
        samples = painted if self.mode == "keep" else gather.live_samples - painted
        count = max((len(side.modes) for side in parts.sides), default=0)
        note = f"Followed {count or 'no'} mode{'s' * (count != 1)}"
        return ModeResult(self, gather, gather.with_live(samples), parts, note=note)

    def exhibits(self, result: StepResult) -> tuple[Exhibit, ...]:
        assert isinstance(result, ModeResult)
        sides = result.decomposition.sides
        curves = {}
        for side in sides:
            ordered = sorted(
                side.curves(), key=lambda each: float(np.nanmin(each, initial=math.inf))
            )
            sign = "−" if result.input.offsets[side.spread.rows].mean() < 0 else "+"
            for number, velocities in enumerate(ordered):
                curves[f"Mode {number}" + f", {sign} side" * (len(sides) > 1)] = velocities
        if not curves:
            return ()
        label = f"Phase velocity ({result.input.unit}/s)"
        return (Curves("Modes", sides[0].frame.frequencies, "Frequency (Hz)", label, curves),)

    def warnings(self, result: StepResult) -> tuple[str, ...]:
        assert isinstance(result, ModeResult)
        if not result.decomposition.sides:
            return ("There are too few live traces to follow surface waves.",)
        if self.mode == "keep" and not self.mask.shapes:
            return ("Nothing is painted in frequency and velocity, so nothing is kept.",)
        return ()
