"""What a recipe makes of a gather."""

from dataclasses import dataclass
from functools import cached_property

from taupaint.gather import Gather
from taupaint.recipe.modelling import PassResult
from taupaint.recipe.suggestions import SECTION_UNITS
from taupaint.recipe.suitability import unsuited
from taupaint.steps.base import StepResult, difference, energy_share

__all__ = ["PassResult", "Result", "difference"]


@dataclass(frozen=True, eq=False, init=False)
class Result:
    """What `Recipe.apply` returns.

    Attributes:
        input: The gather as it was given.
        filtered: What the last step left, on the input's offsets.
        steps: The result of each step that did any work.
        interpolated: The output on the recipe's new offsets, if it asks for them.

    Example:
        >>> result = recipe.apply(gather)
        >>> print(f"{result.removed_share:.0%} removed", *result.warnings)
    """

    input: Gather
    filtered: Gather
    steps: tuple[StepResult, ...] = ()
    interpolated: Gather | None = None

    def __init__(
        self,
        input: Gather,
        filtered: Gather,
        steps: tuple[StepResult, ...] = (),
        interpolated: Gather | None = None,
        *,
        passes: tuple[PassResult, ...] | None = None,
    ) -> None:
        """`passes` is the released name of `steps`."""
        steps = steps if passes is None else passes
        vars(self).update(input=input, filtered=filtered, steps=steps, interpolated=interpolated)

    @property
    def passes(self) -> tuple[PassResult, ...]:
        """Those of `steps` that come from a Radon pass."""
        return tuple(done for done in self.steps if isinstance(done, PassResult))

    @cached_property
    def removed(self) -> Gather:
        """`input - filtered`."""
        return difference(self.input, self.filtered)

    @property
    def output(self) -> Gather:
        """What is exported."""
        return self.interpolated or self.filtered

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What is doubtful, as sentences. Offsets in degrees or km are taken for a section's."""
        return self.warnings_for("section" if self.input.unit in SECTION_UNITS else "shot")

    def warnings_for(self, kind: str) -> tuple[str, ...]:
        """`warnings`, where the gather is known to be a "cmp", "shot" or "section"."""
        said = [each for done in self.steps for each in done.warnings]
        said += [each for done in self.passes for each in unsuited(done, kind == "section")]
        return tuple(dict.fromkeys(said))

    @property
    def misfit(self) -> float | None:
        """That of the last step which fits a model; None if there is none."""
        misfits = (done.misfit for done in reversed(self.steps))
        return next((misfit for misfit in misfits if misfit is not None), None)

    @property
    def removed_share(self) -> float:
        """The energy that all the steps removed over the input's, with the last gain on both."""
        if not self.steps:
            return 0.0
        gains = (done.gain for done in reversed(self.steps))
        gain = next((gain for gain in gains if gain is not None), None)
        return energy_share(self.removed, self.steps[0].input, gain)
