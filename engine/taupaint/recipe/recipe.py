"""A recipe: everything needed to filter a gather again."""

from typing import Self

from taupaint.files import FileName
from taupaint.gather import Gather
from taupaint.recipe import storage
from taupaint.recipe.locating import located_on
from taupaint.recipe.pipeline import Pipeline
from taupaint.recipe.plan import Plan
from taupaint.recipe.result import Result


class Recipe(Plan, frozen=True):
    """Steps, run in order, with the picks that they share.

    The window, `taupaint run`, `batch` and `apply` all give the same result from one recipe.

    Args:
        steps: `Pass`, `Mute`, `Bandpass` or any other registered `Step`. `passes=` is another
            name for this argument, and `recipe.passes` lists the steps that are a `Pass`.
        picks: The velocities of the primaries along the line, for steps that ask for them.
        semblance: How the window scans velocities.
        killed: `(gather key, trace index)` of each trace that is given weight zero.
        regrid: New offsets, on which the output is modelled from the last pass's panel.
        source: The data, so that the window can reopen the work.
        view: Where the user was in the window.
        curves: Picked dispersion curves, as `(gather key, mode, ((Hz, velocity), ...))`.

    Example:
        >>> recipe = tp.Recipe([tp.Bandpass(3, 6, 60, 80), tp.Pass(path, tp.Sparse(), mask)])
        >>> filtered = recipe.apply(gather).filtered
    """

    def apply(self, gather: Gather) -> Result:
        """Filter one gather. `taupaint.batch.run` filters a whole file."""
        return Pipeline().run(located_on(self, gather), gather)

    def save(self, path: FileName) -> None:
        """Write versioned JSON, replacing `path` only once it is complete."""
        storage.save(self, path)

    @classmethod
    def load(cls, path: FileName) -> Self:
        """Read a recipe that this or any earlier release saved."""
        return storage.load(cls, path)
