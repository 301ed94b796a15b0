"""The contents of a recipe."""

from typing import Self

from taupaint.errors import TaupaintError
from taupaint.recipe.passes import Pass
from taupaint.recipe.regrid import Regrid
from taupaint.recipe.workbench import Source, View
from taupaint.settings import Settings
from taupaint.velocity import SemblanceSettings, Velocity, VelocityField


class Plan(Settings, frozen=True):
    """`killed` lists `(gather key, trace index)` of traces that are given weight zero.

    With `regrid`, the output is modelled on new offsets from the last pass's panel. `source` and
    `view` let the window reopen the work; they do not change the result.
    """

    passes: tuple[Pass, ...]
    picks: VelocityField = VelocityField()
    semblance: SemblanceSettings = SemblanceSettings()
    killed: tuple[tuple[float, int], ...] = ()
    regrid: Regrid | None = None
    source: Source | None = None
    view: View = View()

    def with_pass(self, index: int, changed: Pass) -> Self:
        return self.replace(passes=(*self.passes[:index], changed, *self.passes[index + 1 :]))

    def nmo_velocity(self, step: Pass, key: float | None) -> Velocity | None:
        """The velocity of the pass's NMO on gather `key`; None if it has no NMO."""
        velocity = self.picks if step.velocity == "picks" else step.velocity
        if not isinstance(velocity, VelocityField):
            return velocity
        if not velocity:
            raise TaupaintError(
                "NMO is switched on, but no velocities are picked. Pick some, or switch NMO off."
            )
        return velocity.at(key)

    def primaries(self, step: Pass, key: float | None) -> Velocity | None:
        """The velocity that a mask from picks follows on gather `key`."""
        return self.nmo_velocity(step, key) or (self.picks.at(key) if self.picks else None)
