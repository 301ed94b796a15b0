"""Compiles or loads the kernels of the first picture and stroke, before the user needs them."""

from taupaint import Recipe, Stroke
from taupaint.recipe import Pipeline
from taupaint.recipe.defaults import default_pass
from taupaint.synthetic import cases
from taupaint_app.views import raster


def warm() -> None:
    raster.warm()
    gather = cases.example().replace(traces=16, length=300).gather()
    step = default_pass(gather)
    pipeline, track = Pipeline(), ((0.6, 0.0), (0.61, 0.0))
    for count, draft in ((1, True), (2, True), (2, False)):
        painted = step.replace(mask=step.mask.added(Stroke(track[:count], (0.02, 1e-8))))
        for model in pipeline.follow(Recipe((painted,)), painted, gather, draft):
            model()
