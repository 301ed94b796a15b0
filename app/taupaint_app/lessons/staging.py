"""What the lessons' files share: setting a step up, and measuring what comes of it."""

from typing import Any

import numpy as np

from taupaint import Panel, Pass, Recipe, TaupaintError
from taupaint.arrays import Floats
from taupaint.recipe import Display, PassResult, Pipeline, Source, View
from taupaint.synthetic.scene import Scene
from taupaint_app.document.pictures import envelope


def staged(scene: Scene, step: Pass, workspace: str = "Filter", **display: Any) -> Recipe:
    """One pass on a scene, seen in a workspace with these fields of `Display`."""
    view = View(workspace=workspace, display=Display(**display))
    return Recipe((step,), source=Source(scene=scene), view=view)


def scene_of(recipe: Recipe) -> Scene:
    if recipe.source is None or recipe.source.scene is None:
        raise TaupaintError("This recipe is not for a synthetic gather, so its truth is unknown.")
    return recipe.source.scene


def played(recipe: Recipe, **changes: Any) -> PassResult:
    """What the recipe's pass, with any `changes`, makes of its scene."""
    step = recipe.passes[0].replace(**changes)
    *_, last = Pipeline().follow(recipe, step, scene_of(recipe).gather())
    return last()


def relative(error: Floats, truth: Floats) -> float:
    """The RMS of `error` over that of `truth`."""
    return float(np.linalg.norm(error) / np.linalg.norm(truth))


def peak(panel: Panel, tau: float, reach: float) -> tuple[float, float, float]:
    """The `(tau, p, height)` of the envelope's maximum within `reach` seconds of `tau`."""
    heights = envelope(panel.values) * (np.abs(panel.tau - tau) <= reach)
    row, column = np.unravel_index(heights.argmax(), heights.shape)
    return float(panel.tau[column]), float(panel.p[row]), float(heights[row, column])


def near(panel: Panel, scene: Scene, tau: float, p: float, reference: float = 0.0) -> Floats:
    """One on the cells within `tau` and `p` of an event's point, and zero elsewhere."""
    cells = np.zeros(panel.values.shape, np.float32)
    for event in scene.events:
        start = event.times(np.array([reference]))[0]
        cells[np.ix_(np.abs(panel.p - event.p) <= p, np.abs(panel.tau - start) <= tau)] = 1
    return cells


def focus(panel: Panel, cells: Floats) -> float:
    """The share of the panel's energy that lies on `cells`."""
    energy = np.square(panel.values, dtype=np.float64)
    return float((energy * cells).sum() / energy.sum())
