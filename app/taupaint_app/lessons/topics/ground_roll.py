"""Ground roll: slow, strong and easily aliased."""

import numpy as np

from taupaint import L2, CutLine, Linear, Mask, Pass, Recipe, Sparse
from taupaint.synthetic.scene import Event, Scene, score
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.staging import scene_of, score_of, staged

_REFLECTIONS = ((0.35, 1800, 1.0), (0.6, 2100, -0.9), (0.9, 2400, 0.8), (1.25, 2800, 0.9))
# Dispersion: the higher the frequency, the slower the wave.
_ROLL = ((620, 10), (510, 13), (430, 16), (370, 19))
_SCENE = Scene(
    (
        *(Event("hyperbolic", tau, 1 / speed, size) for tau, speed, size in _REFLECTIONS),
        *(Event("linear", 0.08, 1 / speed, 4, -0.4, True, peak) for speed, peak in _ROLL),
    ),
    traces=96,
    first=5,
    spacing=5,
    length=400,
    frequency=28,
    noise=0.01,
)
_PASS = Pass(Linear(-6e-4, 3.4e-3, 201), mask=Mask(taper=0.02), band=(0, 70))
_MASKED = _PASS.replace(mask=_PASS.mask.added(CutLine(((0.0, 1e-3),))))


def slides() -> tuple[Slide, ...]:
    sparse = _SCENE.replace(traces=24, spacing=20)
    return (
        Slide(staged(_SCENE, _PASS, clip=92), _overlap, ("Transform",)),
        Slide(staged(_SCENE, _MASKED, clip=92), _removed, ("Mask",)),
        Slide(staged(sparse, _MASKED, clip=92), _aliased, ("Sandbox",)),
        Slide(staged(sparse, _MASKED.replace(solver=Sparse()), clip=92), _mended, ("Inversion",)),
    )


def _overlap(recipe: Recipe) -> Findings:
    """The best that any low cut can do."""
    spectra, truth = np.fft.rfft(_SCENE.gather().samples), _SCENE.signal()
    hertz = np.fft.rfftfreq(_SCENE.length, _SCENE.dt)
    best, corner = max(
        (score(truth, np.fft.irfft(spectra * (hertz >= low))), low) for low in range(2, 60)
    )
    return Findings(best < 3, {"before": score_of(recipe).before, "best": best, "corner": corner})


def _removed(recipe: Recipe) -> Findings:
    found = score_of(recipe)
    return Findings(found.after > found.before + 20, {"before": found.before, "after": found.after})


def _aliased(recipe: Recipe) -> Findings:
    coarse, fine = score_of(recipe).after, score_of(staged(_SCENE, _MASKED)).after
    onset = _ROLL[-1][0] / scene_of(recipe).spacing
    return Findings(coarse < fine - 10, {"coarse": coarse, "fine": fine, "onset": onset})


def _mended(recipe: Recipe) -> Findings:
    sparse, damped = score_of(recipe).after, score_of(recipe, solver=L2()).after
    return Findings(sparse > damped + 10, {"sparse": sparse, "damped": damped})
