"""What one step makes of one gather, ready to be drawn."""

import time
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from taupaint import (
    Gain,
    Gather,
    Panel,
    Pass,
    RadonPath,
    Recipe,
    Step,
    StepResult,
    TaupaintError,
    qc,
)
from taupaint.arrays import Floats
from taupaint.memory import cached
from taupaint.recipe import Display, PassResult, Pipeline, Result
from taupaint.steps import Curves, Exhibit, Image
from taupaint.steps.base import RESULT
from taupaint.transforms.paths import Axis
from taupaint_app.document.document import radon_pass
from taupaint_app.document.pictures import Picture, gather_picture, image_picture, panel_picture
from taupaint_app.document.viewing import Viewing

# Drawing every iterate of a quick solver would cost more than solving.
_BETWEEN_ITERATES = 0.06


@dataclass(frozen=True)
class Request:
    """Step `index` of `recipe` on `gather`. A `draft` is wanted fast, in the midst of a gesture.

    With `whole`, input and output are those of the whole recipe. `kind` is that of the data.
    """

    recipe: Recipe
    gather: Gather
    index: int
    display: Display
    draft: bool = False
    whole: bool = False
    kind: str = "cmp"

    @property
    def step(self) -> Step:
        return self.recipe.steps[self.index]

    @property
    def radon(self) -> Pass:
        """The step if it is a pass, or else the pass whose gain and NMO it is drawn with."""
        return radon_pass(self.recipe, self.index, self.gather, self.kind)

    @property
    def axes(self) -> tuple[Axis, ...]:
        return path_axes(self.radon.path, self.gather, self.display)

    @cached_property
    def costly(self) -> Hashable:
        """What the step's slow stages depend on. While it holds, work in progress is of use."""
        recipe, step = self.recipe, self.step
        try:
            stages = step.stages(self.gather, recipe.picks) or {"all": step}
        except TaupaintError:
            stages = {}
        stages.pop(RESULT, None)
        return self.gather, recipe.killed, recipe.steps[: self.index], tuple(stages.items())


@dataclass(frozen=True, eq=False)
class Frame:
    """Until the step's first result there is only `input`. Drafts have no figures.

    `done` is the step's result, and `result` runs from the input on show to the output on show.
    `exhibits` pairs each of the step's with its picture, if it has one.
    """

    request: Request
    viewing: Viewing
    input: Picture
    done: StepResult | None = None
    result: Result | None = None
    panels: tuple[Picture, ...] = ()
    exhibits: tuple[tuple[Exhibit, Picture | None], ...] = ()
    filtered: Picture | None = None
    removed: Picture | None = None
    misfit: float | None = None
    removed_share: float | None = None
    advice: qc.Advice | None = None
    warnings: tuple[str, ...] = ()

    @property
    def final(self) -> bool:
        return self.done is not None and self.done.final

    @property
    def radon(self) -> PassResult | None:
        """`done`, if the step is a Radon pass."""
        return self.done if isinstance(self.done, PassResult) else None

    @property
    def interpolated(self) -> Gather | None:
        return self.result.interpolated if self.result else None


def path_axes(path: RadonPath, gather: Gather, display: Display) -> tuple[Axis, ...]:
    return path.axes(display.far or gather.geometry.far or 1.0, gather.unit)


class Framer:
    """One thread's maker of frames."""

    def __init__(self) -> None:
        self.pipeline = Pipeline(capacity=10)
        self._viewing = cached(2)(Viewing)
        self._input = cached(2)(_input)
        self._panels = cached(2)(_panels)
        self._advice = cached(2)(_advice)
        self._framed: Picture | None = None

    def frames(self, request: Request) -> Iterator[Frame | None]:
        """Frames up to the final one, with None for each iterate that is passed over."""
        recipe, pipeline = request.recipe, self.pipeline
        first = pipeline.input_of(recipe, 0 if request.whole else request.index, request.gather)
        viewing = self._viewing_of(request, first)
        samples, picture = self._input(viewing, request.display)
        start = Frame(request, viewing, picture)
        if picture is not self._framed and not request.draft:
            yield start
        self._framed, due, model = picture, 0.0, None
        source = pipeline.input_of(recipe, request.index, request.gather)
        for model in pipeline.follow(recipe, request.step, source, request.draft):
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
        """Do the slow work on a gather that may be asked for next."""
        source = self.pipeline.input_of(request.recipe, request.index, request.gather)
        for _ in self.pipeline.follow(request.recipe, request.step, source):
            yield None

    def _viewing_of(self, request: Request, gather: Gather) -> Viewing:
        radon, display = request.radon, request.display
        # A line is drawn on the gather at the times of the record.
        corrected = display.corrected and not request.step.drawn
        picks = request.recipe.picks
        velocity = radon.primaries(picks, gather.key, gather.unit) if corrected else None
        return self._viewing(gather, radon.gain if display.gained else Gain(), velocity, radon.nmo)

    def _frame(self, start: Frame, samples: Floats, done: StepResult) -> Frame:
        request, viewing, display = start.request, start.viewing, start.request.display
        if not request.step.enabled:
            done = replace(done, filtered=done.input)
        result = self._result(request, done)
        kept, output = viewing.shown(result.filtered), result.output
        shown = kept if output is result.filtered else viewing.shown(output)
        lost = samples - kept
        lost[~result.input.live] = 0
        frame = replace(
            start,
            done=done,
            result=result,
            exhibits=tuple((each, _exhibited(each, start, done)) for each in done.exhibits),
            filtered=gather_picture(output, display, shown, start.input),
            removed=gather_picture(result.input, display, lost, start.input),
        )
        if (radon := frame.radon) is not None:
            frame = replace(
                frame, panels=self._panels(radon.panels, display, request.axes[0].scale)
            )
        if request.draft:
            return frame
        if radon is not None and request.radon.window is None:
            advice = self._advice(radon.panels[0].gather, request.radon.path, request.radon.band)
            frame = replace(frame, advice=advice)
        warnings = result.warnings_for(request.kind) if done.final else ()
        share = result.removed_share
        return replace(frame, misfit=done.misfit, removed_share=share, warnings=warnings)

    def _result(self, request: Request, done: StepResult) -> Result:
        """From the input on show to the output on show. Later steps wait for a final result."""
        recipe, step, pipeline = request.recipe, request.step, self.pipeline
        later = [each for each in recipe.steps[request.index + 1 :] if each.enabled]
        if request.whole and done.final:
            whole = pipeline.run(recipe, request.gather)
            return replace(whole, input=pipeline.alive(recipe, request.gather))
        first = pipeline.alive(recipe, request.gather) if request.whole else done.input
        regrids = recipe.regrid and step.enabled and step.interpolates and not later
        new = pipeline.interpolated(recipe, step, done) if regrids else None
        return Result(first, done.filtered, (done,) if step.enabled else (), new)


def _advice(gather: Gather, path: RadonPath, band: tuple[float, float] | None) -> qc.Advice | None:
    try:
        return qc.advice(gather, path, band)
    except TaupaintError:  # A gather of one offset has a panel, but no aliasing to judge.
        return None


def _input(viewing: Viewing, display: Display) -> tuple[Floats, Picture]:
    samples = viewing.shown(viewing.source)
    return samples, gather_picture(viewing.source, display, samples)


def _panels(panels: tuple[Panel, ...], display: Display, scale: float) -> tuple[Picture, ...]:
    return tuple(panel_picture(panel, display, scale) for panel in panels)


def _exhibited(exhibit: Exhibit, start: Frame, done: StepResult) -> Picture | None:
    if isinstance(exhibit, Curves):
        return None
    if isinstance(exhibit, Image):
        return image_picture(exhibit)
    samples = start.viewing.shown(done.input.replace(samples=np.asarray(exhibit.samples)))
    return gather_picture(done.input, start.request.display, samples, start.input)
