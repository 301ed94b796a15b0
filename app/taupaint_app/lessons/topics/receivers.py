"""Receiver functions with parabolic paths (Schultz and Gu 2013, figure 4)."""

import numpy as np

from taupaint import L2, Box, Mask, Parabolic, Pass, Recipe
from taupaint.synthetic.teleseismic import RECEIVER_PHASES, receiver_functions
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.staging import (
    OUTPUTS,
    peak,
    played,
    point_errors,
    scene_of,
    score_of,
    seen,
    staged,
)

_REFERENCE, _FAR = 30.0, 90.0
_PATH = Parabolic(-18 / _FAR**2, 10 / _FAR**2, 141, _REFERENCE)
_PASS = Pass(_PATH, L2(1.0), band=(0, 0.8), mask=Mask(taper=0.5))


def slides() -> tuple[Slide, ...]:
    scene, looks = receiver_functions(), {"colours": "seismic", "clip": 93, "far": _FAR}
    recipe = staged(scene, _PASS, **looks)
    deep = [each.replace(unwanted=n < 4) for n, each in enumerate(scene.events)]
    boxes = [
        Box(((tau - 2.5, each.p - 4 / _FAR**2), (tau + 2.5, each.p + 4 / _FAR**2)))
        for each in deep[4:]
        for tau in each.times(np.array([_REFERENCE]))
    ]
    kept = _PASS.replace(mode="keep", mask=_PASS.mask.replace(shapes=boxes))
    return (
        Slide(recipe, _found, unused=OUTPUTS),
        Slide(seen(recipe, "Filter", times=(10.0, 80.0)), _signs, ("Inversion",), unused=OUTPUTS),
        Slide(staged(scene.replace(events=deep), kept, **looks), _isolated, ("Mask",)),
    )


def _peaks(recipe: Recipe) -> dict[str, tuple[float, float, float]]:
    panel, events = played(recipe).panels[0], scene_of(recipe).events
    return {
        name: peak(panel, event.times(np.array([_REFERENCE]))[0], 1.5)
        for name, event in zip(RECEIVER_PHASES, events, strict=True)
    }


def _found(recipe: Recipe) -> Findings:
    errors = point_errors(played(recipe).panels[0], scene_of(recipe), 1.5, _REFERENCE)
    worst = errors[:, 0].max()
    times = {name: tau for name, (tau, _, _) in _peaks(recipe).items()}
    return Findings(worst < 0.5, {**times, "worst": worst})


def _signs(recipe: Recipe) -> Findings:
    moveouts = {name: p * _FAR**2 for name, (_, p, _) in _peaks(recipe).items()}
    holds = moveouts["P660s"] < moveouts["P410s"] < 0 < min(moveouts["PpPs"], moveouts["PpSs"])
    return Findings(holds, moveouts)


def _isolated(recipe: Recipe) -> Findings:
    score = score_of(recipe)
    return Findings(score.after > 5, {"before": score.before, "after": score.after})
