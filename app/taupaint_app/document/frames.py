"""What one pass makes of one gather, ready to be drawn."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from taupaint import Gather, Pass, Recipe, TaupaintError, qc
from taupaint.arrays import Floats
from taupaint.radon.paths import Axis, Path
from taupaint.recipe import Display, PassResult, Pipeline
from taupaint.recipe.prepared import Prepared
from taupaint_app.document.pictures import Picture, gather_picture, panel_picture

# Drawing every iterate of a quick solver would cost more than solving.
_BETWEEN_ITERATES = 0.06


@dataclass(frozen=True)
class Request:
    """Pass `index` of `recipe` on `gather`. A `draft` is wanted fast, in the midst of a gesture."""

    recipe: Recipe
    gather: Gather
    index: int
    display: Display
    draft: bool = False

    @property
    def step(self) -> Pass:
        return self.recipe.passes[self.index]

    @property
    def axes(self) -> tuple[Axis, ...]:
        return path_axes(self.step.path, self.gather, self.display)


@dataclass(frozen=True, eq=False)
class Frame:
    """Until the first iterate there is only `input`. Drafts have no figures."""

    request: Request
    prepared: Prepared
    input: Picture
    done: PassResult | None = None
    panels: tuple[Picture, ...] = ()
    filtered: Picture | None = None
    removed: Picture | None = None
    interpolated: Gather | None = None
    misfit: float | None = None
    removed_share: float | None = None
    advice: qc.Advice | None = None

    @property
    def final(self) -> bool:
        return self.done is not None and self.done.final


def path_axes(path: Path, gather: Gather, display: Display) -> tuple[Axis, ...]:
    return path.axes(display.far or gather.geometry.far or 1.0, gather.unit)


class Framer:
    """One thread's maker of frames."""

    def __init__(self) -> None:
        self.pipeline = Pipeline(capacity=10)
        self._input = lru_cache(2)(_input)
        self._panel = lru_cache(4)(panel_picture)
        self._advice = lru_cache(2)(_advice)
        self._framed: Prepared | None = None

    def frames(self, request: Request) -> Iterator[Frame | None]:
        """Frames up to the final one, with None for each iterate that is passed over."""
        recipe, step = request.recipe, request.step
        source = self.pipeline.input_of(recipe, request.index, request.gather)
        prepared = self.pipeline.prepared(recipe, step, source)
        samples, picture = self._input(prepared, request.display)
        start = Frame(request, prepared, picture)
        if prepared is not self._framed and not request.draft:
            yield start
        self._framed, due, model = prepared, 0.0, None
        for model in self.pipeline.follow(recipe, step, source, request.draft):
            if time.monotonic() < due:
                yield None
                continue
            began = time.monotonic()
            frame, model = self._frame(start, samples, model()), None
            due = time.monotonic() + max(_BETWEEN_ITERATES, 2 * (time.monotonic() - began))
            yield frame
        if model is not None:
            yield self._frame(start, samples, model())

    def prepare(self, request: Request) -> Iterator[None]:
        """Invert a gather that may be asked for next."""
        source = self.pipeline.input_of(request.recipe, request.index, request.gather)
        for _ in self.pipeline.follow(request.recipe, request.step, source):
            yield None

    def _frame(self, start: Frame, samples: Floats, done: PassResult) -> Frame:
        request, prepared = start.request, start.prepared
        recipe, step, display = request.recipe, request.step, request.display
        if not step.enabled:
            done = replace(done, filtered=done.input)
        kept = _as_shown(prepared, display, done.filtered)
        last = step.enabled and not any(each.enabled for each in recipe.passes[request.index + 1 :])
        new = self.pipeline.interpolated(recipe, step, done) if recipe.regrid and last else None
        shown = kept if new is None else _regridded_as_shown(prepared, display, new)
        lost = samples - kept
        lost[~done.input.live] = 0
        frame = replace(
            start,
            done=done,
            panels=tuple(self._panel(each, display, request.axes[0].scale) for each in done.panels),
            filtered=gather_picture(new or done.filtered, display, shown, start.input),
            removed=gather_picture(done.input, display, lost, start.input),
            interpolated=new,
        )
        if request.draft:
            return frame
        advice = self._advice(prepared.sides[0].gather, step.path, step.band)
        return replace(frame, misfit=done.misfit, removed_share=done.removed_share, advice=advice)


def _advice(gather: Gather, path: Path, band: tuple[float, float] | None) -> qc.Advice | None:
    try:
        return qc.advice(gather, path, band)
    except TaupaintError:  # A gather of one offset has a panel, but no aliasing to judge.
        return None


def _input(prepared: Prepared, display: Display) -> tuple[Floats, Picture]:
    samples = _as_shown(prepared, display, prepared.source)
    return samples, gather_picture(prepared.source, display, samples)


def _as_shown(prepared: Prepared, display: Display, gather: Gather) -> Floats:
    samples = gather.live_samples.astype(np.float32, copy=False)
    samples = prepared.gained(samples) if display.gained else samples
    return prepared.corrected(samples) if display.corrected else samples


def _regridded_as_shown(prepared: Prepared, display: Display, gather: Gather) -> Floats:
    gain, settings = prepared.gain_at(gather.offsets), prepared.settings
    samples = gather.samples * gain if display.gained and gain is not None else gather.samples
    if display.corrected and settings.velocity is not None:
        return settings.nmo.shift(gather.geometry, settings.velocity).apply(samples)
    return samples
