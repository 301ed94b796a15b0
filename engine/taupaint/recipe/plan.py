"""The contents of a recipe."""

from collections.abc import Sequence
from typing import Any, Self, TypeVar

from taupaint.prepare.nmo import NmoSettings
from taupaint.recipe.passes import Pass
from taupaint.recipe.regrid import Regrid
from taupaint.recipe.workbench import Source, View
from taupaint.settings import Adapting, Settings
from taupaint.steps import Step
from taupaint.velocity import SemblanceSettings, Velocity, VelocityField

# The key of a gather, the number of a mode, and its (frequency, phase velocity) points.
PickedCurve = tuple[float | None, int, tuple[tuple[float, float], ...]]


class Plan(Settings, metaclass=Adapting, frozen=True):
    """A `Recipe` but for its methods, which need the pipeline and the storage that need this."""

    steps: tuple[Step, ...]
    picks: VelocityField = VelocityField()
    semblance: SemblanceSettings = SemblanceSettings()
    killed: tuple[tuple[float, int], ...] = ()
    regrid: Regrid | None = None
    source: Source | None = None
    view: View = View()
    curves: tuple[PickedCurve, ...] = ()

    @classmethod
    def _adapted(cls, args: tuple[Any, ...], named: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        if "passes" in named and "steps" not in named:
            named["steps"] = named.pop("passes")
        return args, named

    @property
    def passes(self) -> tuple[Pass, ...]:
        """Those of the steps that are Radon passes."""
        return tuple(step for step in self.steps if isinstance(step, Pass))

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed. With `passes`, other steps keep their places."""
        if "passes" in changes and "steps" not in changes:
            changes["steps"] = self._with_passes(changes.pop("passes"))
        return super().replace(**changes)

    def with_step(self, index: int, changed: Step) -> Self:
        """A copy with `changed` in the place of `steps[index]`."""
        return self.replace(steps=_swapped(self.steps, index, changed))

    def with_pass(self, index: int, changed: Pass) -> Self:
        """A copy with `changed` in the place of `passes[index]`."""
        return self.replace(passes=_swapped(self.passes, index, changed))

    def require_runnable(self) -> None:
        """Refuse at once what would fail on every gather."""
        for step in self.steps:
            if step.enabled:
                step.require(self.picks)

    def correction(self, key: float | None, unit: str = "") -> tuple[Velocity, NmoSettings] | None:
        """The NMO for a stack of gather `key`: by the picks, or else as the last pass with NMO."""
        moving = [step for step in self.passes if step.enabled and step.velocity is not None]
        settings = moving[-1].nmo if moving else NmoSettings()
        if self.picks:
            return self.picks.for_offsets(unit).at(key), settings
        velocity = moving[-1].nmo_velocity(self.picks, key, unit) if moving else None
        return None if velocity is None else (velocity, settings)

    def nmo_velocity(self, step: Pass, key: float | None, unit: str = "") -> Velocity | None:
        """The velocity of the pass's NMO on gather `key`; None if it has no NMO."""
        return step.nmo_velocity(self.picks, key, unit)

    def primaries(self, step: Pass, key: float | None, unit: str = "") -> Velocity | None:
        """The velocity that a mask from picks follows on gather `key`."""
        return step.primaries(self.picks, key, unit)

    def _with_passes(self, passes: Any) -> Any:
        if not isinstance(passes, tuple | list):
            return passes  # It will be refused.
        waiting, steps = list(passes), []
        for step in self.steps:
            if not isinstance(step, Pass):
                steps.append(step)
            elif waiting:
                steps.append(waiting.pop(0))
        return steps + waiting


AnyPlan = TypeVar("AnyPlan", bound=Plan)


def _swapped(steps: Sequence[Step], index: int, changed: Step) -> tuple[Step, ...]:
    index += len(steps) * (index < 0)
    return (*steps[:index], changed, *steps[index + 1 :])
