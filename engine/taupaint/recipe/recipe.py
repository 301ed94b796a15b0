"""A recipe: everything needed to filter a gather again."""

from typing import Self

from taupaint.files import FileName
from taupaint.gather import Gather
from taupaint.recipe import storage
from taupaint.recipe.pipeline import Pipeline
from taupaint.recipe.plan import Plan
from taupaint.recipe.result import Result


class Recipe(Plan, frozen=True):
    """Passes, run in order, with the picks that they share. See `Plan` for the fields."""

    def apply(self, gather: Gather) -> Result:
        """Filter one gather."""
        return Pipeline().run(self, gather)

    def save(self, path: FileName) -> None:
        """Write versioned JSON, replacing `path` only once it is complete."""
        storage.save(self, path)

    @classmethod
    def load(cls, path: FileName) -> Self:
        return storage.load(cls, path)
