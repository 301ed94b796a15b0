"""One trip to the Radon domain and back, as settings."""

from typing import Annotated, Literal

from taupaint.errors import TaupaintError
from taupaint.mask import Mask
from taupaint.mask.controls import Blend, Controls, blend_at
from taupaint.prepare.gain import Gain
from taupaint.prepare.nmo import NmoSettings
from taupaint.radon.paths import AnyPath
from taupaint.recipe.matching import Matching
from taupaint.settings import Control, Settings
from taupaint.solvers import L2, AnySolver
from taupaint.velocity import Velocity, VelocityField


class Pass(Settings, frozen=True):
    """Gain and NMO, inversion, mask, modelling, and NMO and gain taken off again.

    `band` is `(low, high)` in Hz, or None for every frequency. With a `velocity` the transform
    sees the NMO-corrected gather; "picks" means those of the recipe. `controls` are masks for
    some gathers, by key; if there are any they take the place of `mask`. `stop_after` keeps an
    early iterate of the solver.
    """

    path: AnyPath
    solver: AnySolver = L2()
    mask: Mask = Mask()
    mode: Annotated[
        Literal["remove", "keep", "rebuild"],
        Control(
            "Mode",
            "Subtract the painted part, keep only it, or rebuild the gather from the rest.",
            words=("Remove painted", "Keep painted", "Rebuild from the rest"),
        ),
    ] = "remove"
    band: tuple[float, float] | None = None
    velocity: Velocity | VelocityField | Literal["picks"] | None = None
    gain: Gain = Gain()
    nmo: NmoSettings = NmoSettings()
    sides: Annotated[
        Literal["together", "apart"],
        Control(
            "Split spread",
            "Apart, each side is transformed alone, by absolute offset, under the same mask.",
            words=("Sides together", "Sides apart"),
        ),
    ] = "together"
    ignore_mutes: Annotated[
        bool,
        Control(
            "Leave mutes out of the fit",
            "Treats muted samples as unknown, not as zeros; the solver then has to iterate.",
            rare=True,
        ),
    ] = False
    dead: Annotated[
        Literal["auto", "fill", "leave"],
        Control(
            "Dead traces",
            "Whether dead and killed traces are filled from the panel or left as they came.",
            rare=True,
            words=("Fill when rebuilding", "Fill", "Leave"),
        ),
    ] = "auto"
    matching: Matching | None = None
    controls: Controls = ()
    stop_after: int | None = None
    enabled: bool = True

    def check(self) -> None:
        if self.band is not None and not 0 <= self.band[0] < self.band[1]:
            raise TaupaintError(
                f"The band runs from {self.band[0]:g} to {self.band[1]:g} Hz. Its low edge must be "
                "zero or more, and below its high edge."
            )
        keys = [key for key, _ in self.controls]
        if keys != sorted(set(keys)):
            raise TaupaintError("Control masks must be in rising order of key, one for a gather.")
        if self.stop_after is not None and self.stop_after < 1:
            raise TaupaintError("stop_after must be at least 1, or None to run to the end.")

    @property
    def fills_dead(self) -> bool:
        return self.dead == "fill" or (self.dead == "auto" and self.mode == "rebuild")

    def masks_at(self, key: float | None) -> Blend:
        """The masks that apply to a gather, each with its share."""
        if not self.controls:
            return ((1.0, self.mask),)
        if key is None and len(self.controls) > 1:
            raise TaupaintError(
                "The masks change from gather to gather, but this gather has no key. "
                "Make it with key=, such as its CDP number."
            )
        return blend_at(self.controls, key or 0.0)

    def with_control(self, key: float, mask: Mask | None) -> "Pass":
        """This pass with a control mask on gather `key`, or without one."""
        controls = {**dict(self.controls), key: mask}
        return self.replace(controls=[(k, controls[k]) for k in sorted(controls) if controls[k]])
