"""What the Dispersion workspace computes, off the GUI thread."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from taupaint import (
    DispersionCurve,
    Gather,
    ModeFilter,
    Recipe,
    TaupaintError,
    pick_modes,
    progress,
    stack_blows,
)
from taupaint.arrays import Floats
from taupaint.memory import cached
from taupaint.recipe import Display, Pipeline
from taupaint.recipe.imaging import Imaging
from taupaint.surface.site import blows_of, image_of, shots_of
from taupaint_app.document.loading import GatherCache
from taupaint_app.document.pictures import Picture, gather_picture
from taupaint_app.workspaces.dispersion.plane import Plane

Curves = tuple[DispersionCurve, ...]


@dataclass(frozen=True)
class ImageRequest:
    """The image of gather `index` after `recipe`, which holds only the steps that come first."""

    cache: GatherCache
    index: int
    recipe: Recipe
    imaging: Imaging
    display: Display


@dataclass(frozen=True, eq=False)
class Imaged:
    """`shot` is the stack of the records `blows`. The image and its picks come later.

    `fresh` is the step that painting on this image would add to the recipe.
    """

    request: ImageRequest
    blows: tuple[int, ...]
    shot: Gather
    picture: Picture
    plane: Plane | None = None
    fresh: ModeFilter | None = None
    automatic: Curves = ()


@dataclass(frozen=True)
class PaintRequest:
    """`step` on `gather`, after the steps of `recipe`."""

    recipe: Recipe
    step: ModeFilter
    gather: Gather
    display: Display
    draft: bool

    @property
    def costly(self) -> object:
        """What the fitted modes depend on."""
        return self.recipe, self.gather, self.step.band, self.step.velocities


@dataclass(frozen=True, eq=False)
class Painted:
    request: PaintRequest
    filtered: Picture
    removed: Picture
    note: str
    warnings: tuple[str, ...]


class Imager:
    """One thread's maker of images and automatic picks."""

    def __init__(self) -> None:
        self._pipeline = Pipeline()
        self._blows = cached(4)(_blows)
        self._shot = cached(4)(self._stacked)
        self._image, self._plane = cached(4)(image_of), cached(2)(Plane)
        self._picks = cached(4)(self._picked)

    def images(self, request: ImageRequest) -> Iterator[Imaged]:
        cache, imaging = request.cache, request.imaging
        blows = self._blows(cache, request.index) if imaging.stack else (request.index,)
        shot = self._shot(cache, blows, request.recipe)
        made = Imaged(request, blows, shot, balanced(shot, request.display)[1])
        yield made
        progress.report("Dispersion image")
        plain = Imaging(channels=imaging.channels, band=imaging.band, velocities=imaging.velocities)
        image = self._image(shot, plain.replace(method=imaging.method))
        plane = self._plane(image, Imaging(across=imaging.across, up=imaging.up))
        fresh = ModeFilter.suggest(shot).replace(band=image.band, velocities=plane.velocities)
        progress.report("Picking modes")
        yield replace(made, plane=plane, fresh=fresh, automatic=self._picks(shot, plain))

    def every_shot(
        self, request: ImageRequest, picked: set[float | None]
    ) -> dict[float | None, Curves]:
        """Automatic picks by key, for each shot that is not yet `picked`."""
        data, found = request.cache.data, {}
        imaging = request.imaging.replace(method="phase_shift")
        for blows in shots_of(data, range(len(data)), imaging.stack):
            progress.report("Picking shots", blows[0], len(data))
            if (key := data.keys[blows[0]].item()) not in picked:
                found[key] = Curves()
                with suppress(TaupaintError):  # The caller counts the shots that gave nothing.
                    shot = self._stacked(request.cache, tuple(blows), request.recipe)
                    found[key] = pick_modes(image_of(shot, imaging))
        return found

    def _picked(self, shot: Gather, imaging: Imaging) -> Curves:
        return pick_modes(self._image(shot, imaging))

    def _stacked(self, cache: GatherCache, blows: tuple[int, ...], recipe: Recipe) -> Gather:
        records = [self._pipeline.run(recipe, cache.gather(at)).filtered for at in blows]
        return stack_blows(records) if len(records) > 1 else records[0]


class Painter:
    """One thread's maker of the traces that follow the brush."""

    def __init__(self) -> None:
        self._pipeline = Pipeline()
        self._balanced = cached(2)(balanced)

    def frames(self, request: PaintRequest) -> Iterator[Painted]:
        recipe, display = request.recipe, request.display
        source = self._pipeline.input_of(recipe, len(recipe.steps), request.gather)
        factors, like = self._balanced(source, display)
        *_, make = self._pipeline.follow(recipe, request.step, source, request.draft)
        done = make()
        output = done.filtered if request.step.enabled else source
        kept = output.live_samples * factors
        lost = source.live_samples * factors - kept
        filtered, removed = (gather_picture(source, display, each, like) for each in (kept, lost))
        yield Painted(request, filtered, removed, done.note, () if request.draft else done.warnings)


def _blows(cache: GatherCache, index: int) -> tuple[int, ...]:
    return tuple(blows_of(cache.data, index))


def balanced(gather: Gather, display: Display) -> tuple[Floats, Picture]:
    """Factors that give each trace the same RMS, and the picture with them on."""
    sizes = gather.live_samples.std(axis=1, keepdims=True, dtype=np.float64)
    factors = np.divide(1, sizes, np.zeros_like(sizes), where=sizes > 1e-35).astype(np.float32)
    return factors, gather_picture(gather, display, gather.live_samples * factors)
