"""Joins preparation, inversion, mask and modelling into the one flow that everything runs."""

from taupaint.recipe.matching import Matching
from taupaint.recipe.passes import Pass
from taupaint.recipe.pipeline import Pipeline
from taupaint.recipe.recipe import Recipe
from taupaint.recipe.regrid import Regrid
from taupaint.recipe.result import PassResult, Result
from taupaint.recipe.workbench import Display, Source, View

__all__ = [
    "Display",
    "Matching",
    "Pass",
    "PassResult",
    "Pipeline",
    "Recipe",
    "Regrid",
    "Result",
    "Source",
    "View",
]
