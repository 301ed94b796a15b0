"""What a page judges: one part of one finished pass."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from taupaint import Gather, Panel, Pass
from taupaint.arrays import Floats
from taupaint.recipe import Display, PassResult
from taupaint.recipe.prepared import Prepared
from taupaint.solvers import tradeoff
from taupaint.solvers.base import Problem
from taupaint.transforms.base import Band
from taupaint.transforms.paths import RadonPath
from taupaint_app.document.frames import Frame

Point = tuple[float, float]


@dataclass(frozen=True)
class Setup:
    """An inversion without its solver. What is measured on it outlasts a change of damping."""

    prepared: Prepared
    part: int
    path: RadonPath
    band: Band | None
    ignore_mutes: bool

    @property
    def gather(self) -> Gather:
        return self.prepared.parts[self.part].gather

    def problem(self) -> Problem:
        part = self.prepared.parts[self.part]
        known = self.prepared.known(part) if self.ignore_mutes else None
        return tradeoff.pose(part.gather, self.path, self.band, known)


@dataclass(frozen=True)
class Subject:
    """`chosen` is the `(tau, p)` last clicked, and `target` a misfit to compare at."""

    frame: Frame
    part: int
    chosen: Point | None
    target: float | None

    @property
    def done(self) -> PassResult:
        assert self.frame.radon is not None
        return self.frame.radon

    @property
    def step(self) -> Pass:
        return self.frame.request.radon

    @property
    def display(self) -> Display:
        return self.frame.request.display

    @property
    def unit(self) -> str:
        return self.frame.request.gather.unit

    @property
    def input_title(self) -> str:
        """A later pass is judged on what the steps before it leave, and not on the file's data."""
        request = self.frame.request
        later = any(step.enabled for step in request.recipe.steps[: request.index])
        return f"Input to step {request.index + 1}" if later else "Input"

    @property
    def panel(self) -> Panel:
        return self.done.panels[self.part]

    @property
    def setup(self) -> Setup:
        step = self.step
        return Setup(self.done.prepared, self.part, self.panel.path, step.band, step.ignore_mutes)

    @cached_property
    def point(self) -> Point:
        """The chosen point if this panel has it, or else the strongest that the pass keeps."""
        panel, times = self.panel, self.panel.gather.times
        if self.chosen is not None:
            tau, p = self.chosen
            if panel.tau[0] <= tau <= panel.tau[-1] and panel.p[0] <= p <= panel.p[-1]:
                return self.chosen
        first, last = np.searchsorted(panel.tau, times[[0, -1]])
        painted = self.done.factors[self.part]
        kept = painted if self.step.mode == "keep" else 1 - painted
        size = np.abs(panel.values * (kept if kept.any() else 1))[:, first : last + 1]
        if edge := len(size) // 20:  # What lies beyond the range piles up there.
            size[:edge] = size[-edge:] = 0
        row, column = np.unravel_index(size.argmax(), size.shape)
        return float(panel.tau[first + column]), float(panel.p[row])


def as_transformed(done: PassResult, gather: Gather) -> Gather:
    """One of a pass's gathers with the gain and NMO that its transform saw."""
    prepared = done.prepared
    samples: Floats = prepared.gained(gather.live_samples.astype(np.float32, copy=False))
    return done.input.replace(samples=prepared.corrected(samples))


def preparation(prepared: Prepared) -> str:
    """A remark on how a gather differs from the file's."""
    words = ["with gain" * (prepared.factors is not None), "after NMO" * bool(prepared.shift)]
    return ", ".join(filter(None, words))
