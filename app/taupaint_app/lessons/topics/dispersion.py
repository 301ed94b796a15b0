"""Dispersion and modes: surface waves as signal."""

from dataclasses import replace

import numpy as np

import taupaint as tp
from taupaint.recipe import Source, View
from taupaint.recipe.imaging import Imaging
from taupaint.surface.site import image_of
from taupaint.synthetic.scene import Event, Scene, score
from taupaint_app.document.pictures import clip_level
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.charts import Curve, Rows, image, traces
from taupaint_app.lessons.staging import scene_of

_FUNDAMENTAL = Event("linear", 0.08, 1 / 160, 1, -0.6, dispersion=(1 / 380, 16))
_HIGHER = Event("linear", 0.08, 1 / 235, 2.5, -0.6, True, 38, (1 / 430, 34))
_ONE = Scene((_FUNDAMENTAL,), 48, 4, 1.5, 450, 0.002, frequency=26, noise=0.01)
_TWO = _ONE.replace(events=(_FUNDAMENTAL, _HIGHER))
_IMAGING = Imaging(band=(3, 75), velocities=(80, 520))
_BETWEEN = tp.CutLine(((3, 420), (15, 310), (30, 235), (50, 205), (75, 195)), "below")


def slides() -> tuple[Slide, ...]:
    kept = tp.ModeFilter(tp.Mask((_BETWEEN,), 1), "keep", _IMAGING.band, _IMAGING.velocities)
    return (
        Slide(_staged(_ONE), _dispersive, ("Image",), tool="pick"),
        Slide(_staged(_ONE.replace(traces=10, spacing=4)), _limited, ("Image",), tool="pick"),
        Slide(_staged(_TWO), _two_modes, ("Image",), tool="pick"),
        Slide(_staged(_TWO, kept), _separated, ("Separate modes",)),
    )


def _staged(scene: Scene, *steps: tp.Step) -> tp.Recipe:
    radon = tp.Pass(tp.Linear(0, 0.008, 161), band=(0, 90))
    view = View(step=len(steps), workspace="Dispersion", imaging=_IMAGING)
    return tp.Recipe((radon, *steps), source=Source(scene=scene, example="shot"), view=view)


def _picked(recipe: tp.Recipe) -> tuple[tp.DispersionImage, tp.DispersionCurve, float, Rows]:
    """The image, its fundamental, that curve's worst error from 15 to 50 Hz, and their charts."""
    shot = scene_of(recipe).gather()
    made = image_of(shot, _IMAGING)
    curves = tp.pick_modes(made)
    f, v = np.arange(15.0, 51), np.linspace(made.velocities[0], made.velocities[-1], 200)
    error = float(np.abs(curves[0](f) * _FUNDAMENTAL.slowness(f) - 1).max())
    lines = [Curve(each.frequencies, each.velocities, colour=each.mode) for each in curves]
    for length in (made.longest_wavelength, made.shortest_wavelength):
        lines.append(Curve(v / length, v, colour="#ffffff", style="dash"))
    values = tp.dispersion(shot, v, made.band).values.T
    axes = ("Frequency (Hz)", made.frequencies), ("Phase velocity (m/s)", v)
    picture = image("Dispersion image", values, *axes, 1, "viridis", curves=tuple(lines))
    shown = traces("Shot", shot, shot.samples, clip_level(shot.samples, 99))
    return made, curves[0], error, ((shown, replace(picture, down=False)),)


def _dispersive(recipe: tp.Recipe) -> Findings:
    _, curve, error, charts = _picked(recipe)
    low, high = curve([10, 50])
    numbers = {"low": low, "high": high, "long": low / 10, "short": high / 50, "error": error}
    return Findings(error < 0.02 and low > 1.4 * high, numbers, charts)


def _limited(recipe: tp.Recipe) -> Findings:
    made, curve, _, charts = _picked(recipe)
    first, before = curve.frequencies[0], _picked(_staged(_ONE))[1].frequencies[0]
    numbers = {"spread": made.longest_wavelength, "spacing": made.shortest_wavelength}
    alias = 1 / (_FUNDAMENTAL.p * made.shortest_wavelength)
    numbers |= {"first": first, "before": before, "alias": alias}
    return Findings(first > 1.3 * before, numbers, charts)


def _two_modes(recipe: tp.Recipe) -> Findings:
    made, curve, error, charts = _picked(recipe)
    strongest = made.peak_near(40, 0, np.inf)
    true = 1 / float(_FUNDAMENTAL.slowness(np.array(40.0)))
    numbers = {"strongest": strongest, "picked": float(curve(40)), "true": true}
    return Findings(strongest > 1.4 * true and error < 0.04, {**numbers, "error": error}, charts)


def _separated(recipe: tp.Recipe) -> Findings:
    shot, truth = _TWO.gather(), _TWO.signal()
    result, high = recipe.apply(shot), clip_level(shot.samples, 99)
    before, after = (score(truth, each.samples) for each in (shot, result.filtered))
    parts = {"Shot": shot, "Filtered": result.filtered, "Removed": result.removed}
    charts = tuple(traces(name, shot, each.samples, high) for name, each in parts.items())
    return Findings(after > 20, {"before": before, "after": after}, (charts,))
