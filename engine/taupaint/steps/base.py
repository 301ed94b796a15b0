"""What every step declares. Pipeline, batch, saved form and window know steps by this alone."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import ClassVar, Protocol, Self, TypeVar

import numpy as np

from taupaint import registry
from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.settings import Settings
from taupaint.steps.exhibits import Exhibit
from taupaint.velocity import VelocityField

Value = TypeVar("Value")

RESULT = "result"


class Context(Protocol):
    """What the pipeline lends a step while it works on one gather."""

    @property
    def picks(self) -> VelocityField:
        """The recipe's velocities. Whatever a step takes from them belongs in its `stages`."""

    @property
    def draft(self) -> bool:
        """True in the midst of a gesture, when speed matters more than the last per cent."""

    def cached(
        self, stage: str, make: Callable[[], Value], valid: Callable[[Value], bool] = ...
    ) -> Value:
        """The value of one of the step's `stages`, from `make` unless a `valid` one is at hand."""

    def scratch(self, kind: type[Value]) -> Value:
        """The pipeline's one `kind()`, in which drafts can keep what the last draft made."""


class Step(Settings, frozen=True, kw_only=True, tag_field="type"):
    """One thing that a recipe does to a gather, as a frozen value.

    A subclass declares its settings as fields, and overrides `apply`. One with costly stages
    overrides `stages` and `run` instead, and one that improves by iterations `follow`. The output
    has the input's offsets and samples, and dead traces pass through unchanged.

    Args:
        enabled: False keeps the settings but skips the step.

    Example:
        >>> @tp.register
        ... class Clip(tp.Step, frozen=True, tag="clip"):
        ...     level: Annotated[float, tp.Control("Level", "The greatest amplitude.")] = 1.0
        ...
        ...     def apply(self, gather):
        ...         return gather.with_live(gather.samples.clip(-self.level, self.level))
    """

    label: ClassVar[str] = "Step"
    # The field, if there is one, whose (offset, time) points the user draws on the input.
    drawn: ClassVar[str | None] = None
    # Whether its results have `at_offsets`.
    interpolates: ClassVar[bool] = False

    enabled: bool = True

    @classmethod
    def suggest(cls, gather: Gather, kind: str = "cmp") -> Self:
        """The step that the window adds for a "cmp", "shot" or "section"."""
        return cls()

    @property
    def summary(self) -> str:
        """A few words for a list of steps."""
        return self.label

    @property
    def details(self) -> tuple[str, ...]:
        """Phrases that follow the summary where there is room, as in `taupaint info`."""
        return ()

    @property
    def by_gather(self) -> tuple[tuple[float, Hashable], ...]:
        """Settings that the user has made for single gathers, with their keys."""
        return ()

    def require(self, picks: VelocityField) -> None:
        """Raise `TaupaintError` if the step would fail on every gather under these picks."""

    def idle(self, gather: Gather) -> bool:
        """Whether it could change nothing, so that a run may skip it."""
        return False

    def stages(self, gather: Gather, picks: VelocityField) -> dict[str, Hashable]:
        """Each cached stage, in order, with what it depends on.

        A stage also depends on the gather and on the stages before it. The result depends on all
        the stages and all the settings, and on anything more that is listed last as "result".
        """
        return {}

    def apply(self, gather: Gather) -> Gather:
        """The step's output."""
        raise NotImplementedError(f"{type(self).__name__} overrides neither apply nor run.")

    def run(self, gather: Gather, context: Context) -> "StepResult":
        """The output, with whatever `exhibits` and `warnings` will want."""
        # An `apply` that worked in place would leave nothing removed, and spoil cached inputs.
        return StepResult(self, gather, self.apply(gather.replace(samples=gather.samples.copy())))

    def follow(self, gather: Gather, context: Context) -> Iterator[Callable[[], "StepResult"]]:
        """Ever better results, each made only if it is called for. The last is `run`'s."""
        yield lambda: self.run(gather, context)

    def exhibits(self, result: "StepResult") -> tuple[Exhibit, ...]:
        """What the window shows between the input and the output."""
        return ()

    def warnings(self, result: "StepResult") -> tuple[str, ...]:
        """Sentences on what is doubtful. A run lists each once, so leave out changing numbers."""
        return ()


@dataclass(frozen=True, eq=False)
class StepResult:
    """One step's work on one gather. A step may subclass it to keep more.

    `final` is False for a draft or an early iterate. `found` is the step with the values that its
    automatic settings stood for, and `note` tells the user what it chose or measured.

    Args:
        step: The step that ran.
        input: The gather that it was given.
        filtered: Its output, on the same offsets and times.

    Example:
        >>> def run(self, gather, context):
        ...     return tp.StepResult(self, gather, self.apply(gather), note="3 traces changed.")
    """

    step: Step
    input: Gather
    filtered: Gather
    _: KW_ONLY
    final: bool = True
    found: Step | None = None
    note: str = ""

    @cached_property
    def removed(self) -> Gather:
        return difference(self.input, self.filtered)

    @cached_property
    def exhibits(self) -> tuple[Exhibit, ...]:
        return self.step.exhibits(self)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return self.step.warnings(self)

    @property
    def gain(self) -> Floats | None:
        """The factors `[trace, time]` under which the step worked, if it had any."""
        return None

    @property
    def misfit(self) -> float | None:
        """The share of the input, in the L2 norm, that the step's model leaves unexplained."""
        return None

    @property
    def removed_share(self) -> float:
        """The removed energy over the input's, with the step's gain on both."""
        return energy_share(self.removed, self.input, self.gain)

    def at_offsets(self, offsets: Floats) -> Gather:
        """The output on other offsets, from a step that `interpolates`."""
        raise NotImplementedError


def difference(source: Gather, filtered: Gather) -> Gather:
    """`source - filtered`, with NaN and infinity counted as zero."""
    samples = source.samples, filtered.samples
    if not source.live.all():
        samples = _finite(samples[0]), _finite(samples[1])
    return filtered.replace(samples=samples[0] - samples[1])


def energy_share(part: Gather, whole: Gather, gain: Floats | None) -> float:
    """The energy of `part` over that of `whole`, on its live traces and with `gain` on both."""
    gained = (each.samples if gain is None else each.samples * gain for each in (part, whole))
    some, total = (np.einsum("xt,xt->x", a, a, dtype=np.float64)[whole.live].sum() for a in gained)
    return float(some / total) if total else 0.0


def _finite(samples: Floats) -> Floats:
    return np.where(np.isfinite(samples), samples, 0)


registry.add_family(Step, "step")
