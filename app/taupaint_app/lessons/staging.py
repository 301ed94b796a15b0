"""What the lessons' files share: setting a slide up, and measuring what comes of it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from taupaint import Panel, Pass, Recipe, TaupaintError, Velocity, nmo
from taupaint.arrays import Floats
from taupaint.recipe import Display, PassResult, Pipeline, Source, View
from taupaint.settings import Settings
from taupaint.solvers.envelopes import envelope
from taupaint.synthetic.scene import Scene
from taupaint.velocity.spectra import Spectrum
from taupaint_app.document.pictures import clip_level
from taupaint_app.document.scoring import Score, scored
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.charts import Curve, Rows, image, traces

# The plots that a slide on the panel alone has no use for.
OUTPUTS = ("Filtered", "Removed")


def staged(scene: Scene, step: Pass, **display: Any) -> Recipe:
    """One pass on a scene, in the Filter workspace with these fields of `Display`."""
    return Recipe((step,), source=Source(scene=scene), view=View(display=Display(**display)))


def seen(recipe: Recipe, workspace: str, **view: Any) -> Recipe:
    """The recipe in another workspace, with these fields of `View`."""
    return recipe.replace(view=recipe.view.replace(workspace=workspace, **view))


def exhibit(recipe: Recipe, study: Callable[[Any], Findings], knobs: Settings) -> Slide:
    """A slide on the exhibit page. `recipe` is what the other workspaces show meanwhile."""
    return Slide(seen(recipe, "Exhibit"), study, knobs=knobs)


def with_picks(recipe: Recipe, velocity: Velocity) -> Recipe:
    return recipe.replace(picks=recipe.picks.with_function(1, velocity))


def scene_of(recipe: Recipe) -> Scene:
    if recipe.source is None or recipe.source.scene is None:
        raise TaupaintError("This recipe is not for a synthetic gather, so its truth is unknown.")
    return recipe.source.scene


def played(recipe: Recipe, **changes: Any) -> PassResult:
    """What the recipe's pass, with any `changes`, makes of its scene."""
    step = recipe.passes[0].replace(**changes)
    *_, last = Pipeline().follow(recipe, step, scene_of(recipe).gather())
    done = last()
    assert isinstance(done, PassResult)
    return done


def score_of(recipe: Recipe, **changes: Any) -> Score:
    """The score that the sandbox gives the recipe's pass, with any `changes`."""
    scene = scene_of(recipe)
    result = recipe.with_pass(0, recipe.passes[0].replace(**changes)).apply(scene.gather())
    score = scored(scene, result.input, result.output)
    assert score is not None
    return score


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


def point_errors(panel: Panel, scene: Scene, reach: float, reference: float) -> Floats:
    """`[event, (tau, p)]`: how far each event's peak is from its true point."""
    truth = np.array([(e.times(np.array([reference]))[0], e.p) for e in scene.events])
    return np.asarray(np.abs([peak(panel, tau, reach)[:2] for tau in truth[:, 0]] - truth))


def velocity_charts(recipe: Recipe, spectrum: Spectrum) -> Rows:
    """What the Velocity workspace shows, for a figure."""
    gather, picks = spectrum.gather, recipe.picks.picked(1)
    high = clip_level(gather.samples, recipe.view.display.clip)
    across = f"Velocity ({gather.unit}/s)", spectrum.velocities
    curves = (Curve(picks.values, picks.times, colour=0, style="joined"),) if picks else ()
    scan = image(
        "Semblance",
        spectrum.values,
        across,
        ("Time (s)", gather.times),
        1,
        "inferno",
        curves=curves,
    )
    charts = [traces("Gather", gather, gather.samples, high), scan]
    if picks:
        flat = nmo(gather, picks, recipe.passes[0].nmo.stretch_mute)
        charts.append(traces("After NMO", gather, flat.samples, high))
    return (tuple(charts),)
