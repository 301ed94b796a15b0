"""One trip to the Radon domain and back, as a step."""

import dataclasses
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from taupaint import papers
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.mask import Grid, Mask, key_masks
from taupaint.mask.key_masks import Blend, KeyMasks, blend_at
from taupaint.prepare.gain import Gain
from taupaint.prepare.nmo import NmoSettings
from taupaint.recipe.apertures import with_apertures
from taupaint.recipe.doubts import doubts
from taupaint.recipe.drafts import Drafter
from taupaint.recipe.inversion import Inversion, Transform
from taupaint.recipe.matching import Matching
from taupaint.recipe.modelling import Modelling, PassResult
from taupaint.recipe.prepared import Preparation, Prepared
from taupaint.recipe.slower import Boundary
from taupaint.recipe.suggestions import first_settings
from taupaint.registry import register
from taupaint.settings import Adapting, Control
from taupaint.solvers import L2, Solver
from taupaint.solvers.panel import Panel
from taupaint.steps import Context, Step, StepResult
from taupaint.transforms.base import checked_band
from taupaint.transforms.paths import RadonPath
from taupaint.velocity import Velocity, VelocityField
from taupaint.wording import counted


@register
class Pass(Step, metaclass=Adapting, frozen=True, tag="pass"):
    """Gain and NMO, inversion, mask, modelling, and NMO and gain taken off again.

    Args:
        path: The curves along which events become points, and the range of p.
        solver: How the panel is found.
        mask: The painted part of the panel.
        mode: "remove" subtracts the model of the painted part, "keep" gives that model, and
            "rebuild" the model of the rest.
        band: `(low, high)` in Hz, or None for every frequency.
        velocity: For NMO before the transform: a function, a field, "picks" for those of the
            recipe, or None for no NMO.
        gain: Put on for the transform.
        nmo: The stretch mute and the interpolant of the NMO.
        sides: "apart" transforms each side of the source alone, by absolute offset.
        ignore_mutes: Whether muted samples count as unknown, and not as zeros.
        dead: Whether dead traces are filled from the panel; "auto" fills when rebuilding.
        matching: Adaptive subtraction of what is removed, or None.
        key_masks: `(gather key, mask)` for some gathers. If there are any, they replace `mask`.
            `controls` is another name for it.
        stop_after: The iterate at which the solver stops, or None for its last.
        band_taper: Hertz over which the model fades towards each edge of the band.
        window: Work in overlapping windows of this many traces, each with its own panel under
            the one mask. There, tau is the time at the middle of the window.
        times: `(start, end)` in seconds. Only this window of time is fitted.

    Example:
        >>> path = tp.Parabolic.from_moveout(-0.1, 0.5, 121, at_offset=3000)
        >>> mask = tp.Mask([tp.CutLine([(0, 0.08 / 3000**2)], side="above")])
        >>> tp.Recipe([tp.Pass(path, tp.Sparse(), mask, band=(2, 70))]).apply(gather)
    """

    label: ClassVar[str] = "Radon pass"
    interpolates: ClassVar[bool] = True

    path: RadonPath
    solver: Solver = L2()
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
    key_masks: KeyMasks = ()
    stop_after: int | None = None
    band_taper: Annotated[
        float,
        Control(
            "Band taper",
            "Fades the model towards the edges of the band, so that it does not ring.",
            "Hz",
            low=0,
            rare=True,
        ),
    ] = 0.0
    window: Annotated[
        int | None,
        Control(
            "Trace windows",
            "Works in overlapping windows of this many traces, where waves are nearly straight.",
            "traces",
            low=4,
            high=100_000,
            start=16,
        ),
    ] = None
    times: tuple[float, float] | None = None

    @property
    def references(self) -> tuple[papers.Reference, ...]:
        return (papers.BURNETT_2011,) * (self.velocity is not None)

    @classmethod
    def _adapted(cls, args: tuple[Any, ...], named: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        named = _renamed(named)
        if len(args) == 15 and not isinstance(args[14], float):  # Once, `enabled` stood there.
            return args[:14], {**named, "enabled": args[14]}
        return args, named

    def replace(self, **changes: Any) -> Self:
        return super().replace(**_renamed(changes))

    @property
    def controls(self) -> KeyMasks:
        return self.key_masks

    def check(self) -> None:
        if self.band is not None and not 0 <= self.band[0] < self.band[1]:
            raise TaupaintError(
                f"The band runs from {self.band[0]:g} to {self.band[1]:g} Hz. Its low edge must be "
                "zero or more, and below its high edge."
            )
        if self.times is not None and self.times[0] >= self.times[1]:
            raise TaupaintError("The time window must start before it ends.")
        keys = [key for key, _ in self.key_masks]
        if keys != sorted(set(keys)):
            raise TaupaintError("Key masks must be in rising order of key, one for a gather.")
        if self.stop_after is not None and self.stop_after < 1:
            raise TaupaintError("stop_after must be at least 1, or None to run to the end.")

    @classmethod
    def suggest(cls, gather: Gather, kind: str = "cmp") -> Self:
        return cls(**first_settings(gather, kind))

    @property
    def summary(self) -> str:
        return f"Radon, {self.path.label.lower()}: {self.mode}"

    @property
    def details(self) -> tuple[str, ...]:
        masks = f"a mask of {counted(len(self.mask.shapes), 'shape')}"
        if self.key_masks:
            masks = f"masks on {counted(len(self.key_masks), 'gather')}"
        extras = {
            "with NMO": self.velocity is not None,
            "adaptive subtraction": self.matching is not None,
            f"windows of {self.window} traces": self.window is not None,
        }
        extra = (words for words, holds in extras.items() if holds)
        return self.solver.label_for(self.path), masks, *extra

    @property
    def by_gather(self) -> KeyMasks:
        return self.key_masks

    @property
    def painted(self) -> bool:
        """Whether any gather's mask has a shape."""
        return any(mask.shapes for _, mask in self.key_masks or [(0.0, self.mask)])

    @property
    def transform(self) -> Transform:
        return Transform(self.path, self.solver, self.band, self.ignore_mutes)

    @property
    def fills_dead(self) -> bool:
        return self.dead == "fill" or (self.dead == "auto" and self.mode == "rebuild")

    def masks_at(self, key: float | None) -> Blend:
        """The masks that apply to a gather, each with its share."""
        if not self.key_masks:
            return ((1.0, self.mask),)
        if key is None and len(self.key_masks) > 1:
            raise TaupaintError(
                "The masks change from gather to gather, but this gather has no key. "
                "Make it with key=, such as its CDP number."
            )
        return blend_at(self.key_masks, key or 0.0)

    def with_key_mask(self, key: float, mask: Mask | None) -> Self:
        """This pass with a key mask on gather `key`, or without one."""
        masks = {**dict(self.key_masks), key: mask}
        return self.replace(key_masks=[(k, masks[k]) for k in sorted(masks) if masks[k]])

    with_control = with_key_mask

    def nmo_velocity(self, picks: VelocityField, key: float | None, unit: str) -> Velocity | None:
        """The velocity of its NMO on gather `key`, in `unit` a second; None if it has no NMO."""
        self.require(picks)
        velocity = picks if self.velocity == "picks" else self.velocity
        if velocity is None:
            return None
        converted = velocity.for_offsets(unit)
        return converted.at(key) if isinstance(converted, VelocityField) else converted

    def primaries(self, picks: VelocityField, key: float | None, unit: str) -> Velocity | None:
        """The velocity that a mask from picks follows on gather `key`."""
        velocity = self.nmo_velocity(picks, key, unit)
        return velocity or (picks.for_offsets(unit).at(key) if picks else None)

    def preparation(self, gather: Gather, picks: VelocityField) -> Preparation:
        velocity = self.nmo_velocity(picks, gather.key, gather.unit)
        apart = self.sides == "apart"
        return Preparation(self.gain, velocity, self.nmo, apart, self.window, self.times)

    def prepared(self, gather: Gather, context: Context) -> Prepared:
        settings = self.preparation(gather, context.picks)
        return context.cached("prepare", lambda: Prepared(gather, settings))

    def require(self, picks: VelocityField) -> None:
        if (picks if self.velocity == "picks" else self.velocity) == VelocityField():
            raise TaupaintError(
                "NMO is switched on, but no velocities are picked. Pick some, or switch NMO off."
            )

    def idle(self, gather: Gather) -> bool:
        checked_band(self.band, gather.dt)
        painted = any(mask.shapes for _, mask in self.masks_at(gather.key))
        fills = self.fills_dead and not gather.live.all()
        return self.mode == "remove" and not painted and not fills

    def stages(self, gather: Gather, picks: VelocityField) -> dict[str, Hashable]:
        return {
            "prepare": self.preparation(gather, picks),
            "invert": self.transform,
            "result": self.primaries(picks, gather.key, gather.unit),
        }

    def run(self, gather: Gather, context: Context) -> PassResult:
        return deque(self.follow(gather, context), maxlen=1)[0]()

    def follow(self, gather: Gather, context: Context) -> Iterator[Callable[[], PassResult]]:
        """An inversion that was left half way goes on from there. A draft takes the iterate at
        hand and goes no further, so the brush stays live under a slow solver."""

        def begin() -> Inversion:
            return Inversion(self.prepared(gather, context), self.transform)

        limit = self.stop_after
        inversion = context.cached("invert", begin, lambda kept: kept.serves(limit))
        while not (context.draft or inversion.reached(limit)):
            if inversion.early:
                yield lambda: self._modelled(inversion, context, final=False)
            inversion.advance()
        yield lambda: self._modelled(inversion, context, final=True)

    def warnings(self, result: StepResult) -> tuple[str, ...]:
        assert isinstance(result, PassResult)
        return doubts(result)

    def _modelled(self, inversion: Inversion, context: Context, final: bool) -> PassResult:
        prepared, panels, gather = inversion.prepared, inversion.panels, inversion.prepared.source
        primaries = self.primaries(context.picks, gather.key, gather.unit)
        masks, drafter = self.masks_at(gather.key), None
        grids = tuple(_grid(panel, primaries, prepared.shift is not None) for panel in panels)
        grids = with_apertures(grids, masks, prepared)
        distinct = dict.fromkeys(grids)  # The windows of an even spread all have one grid.
        if context.draft:
            drafter = context.scratch(Drafter)
            made = {grid: drafter.raster(slot, masks, grid) for slot, grid in enumerate(distinct)}
        else:
            made = {grid: key_masks.raster(masks, grid) for grid in distinct}
        factors = tuple(made[grid] for grid in grids)
        modelling = Modelling(self.mode, self.fills_dead, self.matching, self._corners(gather))
        filtered = modelling.filtered(prepared, panels, factors, drafter)
        work = prepared, modelling, panels, grids, factors, inversion.iterations
        return PassResult(self, gather, filtered, *work, final=final)

    def _corners(self, gather: Gather) -> tuple[float, float, float, float] | None:
        if not self.band_taper:
            return None
        low, high = self.band or (0.0, 0.5 / gather.dt)
        high = min(high, 0.5 / gather.dt)
        taper = min(self.band_taper, (high - low) / 2)
        return low, low + taper * (low > 0), high - taper, high


def _renamed(named: dict[str, Any]) -> dict[str, Any]:
    return {"key_masks" if name == "controls" else name: value for name, value in named.items()}


def _grid(panel: Panel, primaries: Velocity | None, corrected: bool) -> Grid:
    if primaries is None:
        return panel.grid
    boundary = Boundary(primaries, corrected, panel.path, panel.gather.geometry, panel.grid.taus)
    return dataclasses.replace(panel.grid, slower=boundary)
