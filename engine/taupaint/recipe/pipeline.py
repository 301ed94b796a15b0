"""Runs a recipe on a gather, remembering each stage of each step by what it depends on."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from taupaint.errors import TaupaintError
from taupaint.gather import Gather, require_gather
from taupaint.memory import cached
from taupaint.recipe.cache import StageCache
from taupaint.recipe.passes import Pass
from taupaint.recipe.plan import Plan
from taupaint.recipe.prepared import Prepared
from taupaint.recipe.regrid import Regrid
from taupaint.recipe.result import Result
from taupaint.steps import Step, StepResult
from taupaint.steps.base import RESULT
from taupaint.velocity import VelocityField

Value = TypeVar("Value")


class _Context:
    """`steps.Context` for one step on one gather."""

    def __init__(
        self,
        cache: StageCache,
        scratch: dict[type, Any],
        step: Step,
        gather: Gather,
        picks: VelocityField,
        draft: bool = False,
    ) -> None:
        self.picks, self.draft = picks, draft
        self._cache, self._scratch, self._keys = cache, scratch, {}
        key: Hashable = type(step), gather
        for stage, depends in step.stages(gather, picks).items():
            self._keys[stage] = key = key, depends
        self._keys[RESULT] = key, step

    def cached(
        self, stage: str, make: Callable[[], Value], valid: Callable[[Value], bool] = lambda _: True
    ) -> Value:
        return self._cache.get(stage, self._keys[stage], make, valid)

    def scratch(self, kind: type[Value]) -> Value:
        if kind not in self._scratch:
            self._scratch[kind] = kind()
        made: Value = self._scratch[kind]
        return made

    def finished(self) -> StepResult | None:
        """The final result, if it is at hand."""
        found: StepResult | None = self._cache.find(RESULT, self._keys[RESULT])
        return found


class Pipeline:
    """One thread's runner of recipes. A brush stroke reruns only the stages after the mask.

    Gathers are known by identity, so hand the same object in again to be spared the work.
    """

    def __init__(self, capacity: int = 6) -> None:
        self._alive = cached(capacity)(_without_killed)
        self._interpolate = cached(1)(_interpolated)
        self._cache = StageCache(capacity)
        self._scratch: dict[type, Any] = {}

    def run(self, plan: Plan, gather: Gather) -> Result:
        """The recipe's result. A step that could change nothing is skipped."""
        require_gather("A recipe", gather)
        steps = [step for step in plan.steps if step.enabled]
        modelling = [number for number, step in enumerate(steps) if step.interpolates]
        if plan.regrid is not None and not modelling:
            raise TaupaintError("New offsets are modelled from a pass, but none is switched on.")
        regridder = modelling[-1] if plan.regrid else None
        done: list[StepResult] = []
        current, regridded = self.alive(plan, gather), None
        for number, step in enumerate(steps):
            if number == regridder or not step.idle(current):
                done.append(self._finished(plan, step, current))
                current = done[-1].filtered
            if number == regridder:
                regridded = self.interpolated(plan, step, done[-1])
            elif regridded is not None and not step.idle(regridded):
                regridded = self._finished(plan, step, regridded).filtered
        return Result(gather, current, tuple(done), regridded)

    def alive(self, plan: Plan, gather: Gather) -> Gather:
        """The gather with weight zero on the traces that the recipe kills."""
        traces = tuple(trace for key, trace in plan.killed if key == (gather.key or 0))
        return self._alive(gather, traces) if traces else gather

    def input_of(self, plan: Plan, index: int, gather: Gather) -> Gather:
        """The gather as it reaches step `index`."""
        self._make_room(plan)
        if index == 0:
            return self.alive(plan, gather)
        return self.run(plan.replace(steps=plan.steps[:index], regrid=None), gather).filtered

    def prepared(self, plan: Plan, step: Pass, gather: Gather) -> Prepared:
        """The gather as a pass transforms it, with its gain and NMO on."""
        return step.prepared(gather, _Context(self._cache, self._scratch, step, gather, plan.picks))

    def follow(
        self, plan: Plan, step: Step, gather: Gather, draft: bool = False
    ) -> Iterator[Callable[[], StepResult]]:
        """One step on its input, ever better. Call what is yielded to have that result made."""
        self._make_room(plan)
        context = _Context(self._cache, self._scratch, step, gather, plan.picks, draft)
        if not draft and (finished := context.finished()) is not None:
            yield lambda: finished
            return

        def kept(make: Callable[[], StepResult]) -> StepResult:
            done = _checked(make())
            if draft or not done.final:
                return replace(done, final=False)
            # The next step knows its input by identity, so a final result is made only once.
            return context.cached(RESULT, lambda: done)

        for make in step.follow(gather, context):
            yield partial(kept, make)

    def interpolated(self, plan: Plan, step: Step, done: StepResult) -> Gather:
        """The step's output on the recipe's new offsets."""
        assert plan.regrid is not None
        return self._interpolate(done, plan.regrid)

    def _finished(self, plan: Plan, step: Step, gather: Gather) -> StepResult:
        return deque(self.follow(plan, step, gather), maxlen=1)[0]()

    def _make_room(self, plan: Plan) -> None:
        self._cache.least = max(self._cache.least, len(plan.steps) + 2)


def _interpolated(done: StepResult, regrid: Regrid) -> Gather:
    return done.at_offsets(regrid.offsets)


def _checked(done: StepResult) -> StepResult:
    """Another package's step could otherwise shift every trace of an output file."""
    made = done.filtered
    if not isinstance(made, Gather) or made.geometry != done.input.geometry:
        raise TaupaintError(
            f'The step "{done.step.label}" must give a Gather with the offsets and times of its '
            f"input, {done.input!r}. It gave {made if isinstance(made, Gather) else type(made)}."
        )
    return done


def _without_killed(gather: Gather, traces: tuple[int, ...]) -> Gather:
    weights = gather.weights.copy()
    if not all(0 <= trace < len(weights) for trace in traces):
        raise TaupaintError(
            f"The recipe kills a trace that gather {gather.key or 0:.10g} does not have, so it "
            "was made for other data. Revive the killed traces."
        )
    weights[list(traces)] = 0
    return gather.replace(weights=weights)
