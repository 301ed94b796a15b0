"""Runs a recipe on a gather, remembering each stage by its inputs."""

import dataclasses
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache
from typing import Generic, TypeVar

from taupaint.errors import TaupaintError
from taupaint.gather import Gather, require_gather
from taupaint.mask import Grid, controls
from taupaint.radon.base import checked_band
from taupaint.recipe.drafts import Drafter
from taupaint.recipe.inversion import Inversion, Task
from taupaint.recipe.modelling import filtered_gather, interpolated_gather
from taupaint.recipe.passes import Pass
from taupaint.recipe.plan import Plan
from taupaint.recipe.prepared import Preparation, Prepared
from taupaint.recipe.regrid import Regrid
from taupaint.recipe.result import PassResult, Result
from taupaint.recipe.slower import Boundary
from taupaint.solvers.panel import Panel
from taupaint.velocity import Velocity

Value = TypeVar("Value", Inversion, PassResult)

_KEPT_BYTES = 100_000_000


class _Recent(Generic[Value]):
    """The last few values that were asked for, and fewer if their panels are large."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._values: OrderedDict[Hashable, Value] = OrderedDict()

    def get(
        self, key: Hashable, make: Callable[[], Value], valid: Callable[[Value], bool] = bool
    ) -> Value:
        if key not in self._values or not valid(self._values[key]):
            self._values[key] = make()
        self._values.move_to_end(key)
        while len(self._values) > self.capacity or self._heavy():
            self._values.popitem(last=False)
        return self._values[key]

    def _heavy(self) -> bool:
        panels = [panel for value in self._values.values() for panel in value.panels]
        return len(self._values) > 3 and sum(each.values.nbytes for each in panels) > _KEPT_BYTES


class Pipeline:
    """One thread's runner of recipes. A brush stroke reruns only the stages after the mask.

    Gathers are known by identity, so hand the same object in again to be spared the work.
    """

    def __init__(self, capacity: int = 6) -> None:
        self._alive = lru_cache(capacity)(_without_killed)
        self._prepare = lru_cache(capacity)(Prepared)
        self._interpolate = lru_cache(1)(_interpolated)
        self._inversions = _Recent[Inversion](capacity)
        self._finals = _Recent[PassResult](capacity)
        self._drafter = Drafter()

    def run(self, plan: Plan, gather: Gather) -> Result:
        """The recipe's result. A pass that could change nothing is not inverted."""
        require_gather("A recipe", gather)
        steps = [step for step in plan.passes if step.enabled]
        if plan.regrid is not None and not steps:
            raise TaupaintError("New offsets are modelled from a pass, but all are switched off.")
        done: list[PassResult] = []
        current = self.alive(plan, gather)
        for number, step in enumerate(steps, 1):
            if _idle(step, current) and not (plan.regrid and number == len(steps)):
                checked_band(step.band, gather.dt)
            else:
                done.append(self._finished(plan, step, current))
                current = done[-1].filtered
        regridded = self.interpolated(plan, steps[-1], done[-1]) if plan.regrid else None
        return Result(gather, current, tuple(done), regridded)

    def alive(self, plan: Plan, gather: Gather) -> Gather:
        """The gather with weight zero on the traces that the recipe kills."""
        traces = tuple(trace for key, trace in plan.killed if key == gather.key)
        return self._alive(gather, traces) if traces else gather

    def input_of(self, plan: Plan, index: int, gather: Gather) -> Gather:
        """The gather as it reaches pass `index`."""
        return self.run(plan.replace(passes=plan.passes[:index], regrid=None), gather).filtered

    def prepared(self, plan: Plan, step: Pass, gather: Gather) -> Prepared:
        velocity = plan.nmo_velocity(step, gather.key)
        return self._prepare(
            gather, Preparation(step.gain, velocity, step.nmo, step.sides == "apart")
        )

    def follow(
        self, plan: Plan, step: Pass, gather: Gather, draft: bool = False
    ) -> Iterator[Callable[[], PassResult]]:
        """One pass, iterate by iterate. Call what is yielded to have that iterate modelled.

        An inversion that was left half way goes on from there. A `draft` takes the iterate at
        hand and goes no further, so the brush stays live under a slow solver.
        """
        prepared = self.prepared(plan, step, gather)
        task = Task(prepared, step.path, step.solver, step.band, step.ignore_mutes)
        limit = step.stop_after
        inversion = self._inversions.get(task, lambda: Inversion(task), lambda i: i.serves(limit))
        primaries = plan.primaries(step, gather.key)
        masks = step.masks_at(gather.key)
        drafter = self._drafter if draft else None

        def model(final: bool) -> PassResult:
            panels = inversion.panels
            grids = tuple(_grid(panel, primaries, prepared.shift is not None) for panel in panels)
            factors = tuple(
                drafter.raster(side, masks, grid) if drafter else controls.raster(masks, grid)
                for side, grid in enumerate(grids)
            )
            filtered = filtered_gather(step, prepared, panels, factors, drafter)
            return PassResult(prepared, panels, grids, factors, filtered, inversion.steps, final)

        if not inversion.panels:
            inversion.advance()
        if draft:
            yield lambda: model(False)
            return
        while not inversion.reached(limit):
            if any(panel.iterate.number < panel.iterate.total for panel in inversion.panels):
                yield lambda: model(False)
            inversion.advance()
        yield lambda: self._finals.get((task, step, primaries), lambda: model(True))

    def interpolated(self, plan: Plan, step: Pass, done: PassResult) -> Gather:
        """The pass's output on the recipe's new offsets."""
        assert plan.regrid is not None
        return self._interpolate(step, done, plan.regrid)

    def _finished(self, plan: Plan, step: Pass, gather: Gather) -> PassResult:
        *_, last = self.follow(plan, step, gather)
        return last()


def _interpolated(step: Pass, done: PassResult, regrid: Regrid) -> Gather:
    return interpolated_gather(step, done, regrid.offsets)


def _idle(step: Pass, gather: Gather) -> bool:
    painted = any(mask.shapes for _, mask in step.masks_at(gather.key))
    fills = step.fills_dead and not gather.live.all()
    return step.mode == "remove" and not painted and not fills


def _without_killed(gather: Gather, traces: tuple[int, ...]) -> Gather:
    weights = gather.weights.copy()
    if not all(0 <= trace < len(weights) for trace in traces):
        raise TaupaintError(
            f"The recipe kills a trace that gather {gather.key:g} does not have, so it was made "
            "for other data. Revive the killed traces."
        )
    weights[list(traces)] = 0
    return gather.replace(weights=weights)


def _grid(panel: Panel, primaries: Velocity | None, corrected: bool) -> Grid:
    if primaries is None:
        return panel.grid
    boundary = Boundary(primaries, corrected, panel.path, panel.gather.geometry, panel.grid.taus)
    return dataclasses.replace(panel.grid, slower=boundary)
