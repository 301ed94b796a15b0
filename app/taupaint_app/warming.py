"""Compiles or loads the kernels of the first picture while the user is still choosing a file."""

from taupaint import Recipe, Stroke
from taupaint.recipe.defaults import default_pass
from taupaint.synthetic import cases
from taupaint_app.views import raster


def warm() -> None:
    raster.warm()
    gather = cases.example().replace(traces=16, length=300).gather()
    step = default_pass(gather)
    mask = step.mask.added(Stroke(((0.6, 0.0),), (1.0, 1.0)))
    Recipe((step.replace(mask=mask),)).apply(gather)
