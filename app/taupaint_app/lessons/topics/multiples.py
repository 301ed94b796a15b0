"""Picking velocities and removing multiples."""

import numpy as np

from taupaint import L2, Mask, Parabolic, Pass, Recipe, Slower, Sparse, autopick, nmo, stack_trace
from taupaint.synthetic.marine import Line
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.staging import (
    peak,
    played,
    relative,
    scene_of,
    score_of,
    seen,
    staged,
    velocity_charts,
    with_picks,
)

_LINE = Line(count=1, seed=3, traces=64, first=100, spacing=25, length=750, reflectors=5)
_LINE = _LINE.replace(noise=0.01, multiples=1.0)
_FAR = 1675.0
_PASS = Pass(Parabolic.from_moveout(-0.1, 0.4, 126, _FAR), band=(2, 70), mask=Mask(taper=0.01))


def slides() -> tuple[Slide, ...]:
    raw = staged(_LINE.scene(0), _PASS)
    picked = with_picks(raw, _LINE.velocity(0))
    flat = picked.with_pass(0, _PASS.replace(velocity="picks"))
    flat = seen(flat, "Filter", display=flat.view.display.replace(corrected=True))
    masked = flat.passes[0].replace(mask=_PASS.mask.added(Slower(6)))
    return (
        Slide(seen(raw, "Velocity"), _semblance, ("Picks",), tool="pick", unused=("Stack",)),
        Slide(seen(picked, "Velocity"), _flattened, ("Picks",), tool="pick"),
        Slide(flat, _parted),
        Slide(flat.with_pass(0, masked), _removed, ("Mask",)),
        Slide(
            picked.with_pass(0, masked.replace(solver=Sparse())),
            _sharper,
            ("Inversion", "Semblance"),
        ),
    )


def _semblance(recipe: Recipe) -> Findings:
    truth, spectrum = _LINE.velocity(0), recipe.semblance.spectrum(scene_of(recipe).gather())
    error = np.abs(autopick(spectrum)(np.array(truth.times)) / truth.values - 1).max()
    numbers = {"error": error, "period": truth.times[0], "deepest": truth.values[-1]}
    return Findings(error < 0.03, numbers, velocity_charts(recipe, spectrum))


def _flattened(recipe: Recipe) -> Findings:
    scene, velocity = scene_of(recipe), _LINE.velocity(0)
    gather, mute = scene.gather(), _PASS.nmo.stretch_mute
    primaries = nmo(gather.replace(samples=scene.signal()), velocity, mute)
    multiples = nmo(gather.replace(samples=gather.samples - scene.signal()), velocity, mute)
    before = relative(multiples.samples, primaries.samples)
    after = relative(stack_trace(multiples), stack_trace(primaries))
    charts = velocity_charts(recipe, recipe.semblance.spectrum(gather))
    return Findings(0.1 < after < before / 2, {"before": before, "after": after}, charts)


def _parted(recipe: Recipe) -> Findings:
    scene = scene_of(recipe)

    def moveouts(unwanted: bool) -> list[float]:
        events = [each for each in scene.events if each.unwanted == unwanted]
        alone = played(recipe.replace(source=staged(scene.replace(events=events), _PASS).source))
        deep = [each.tau for each in events if 1 < each.tau < 2.6]
        return [1e3 * _FAR**2 * peak(alone.panels[0], tau, 0.02)[1] for tau in deep]

    flat, curved = float(np.abs(moveouts(False)).max()), moveouts(True)
    numbers = {"flat": flat, "least": min(curved), "most": max(curved)}
    return Findings(flat <= 8 and min(curved) > 20, numbers)


def _removed(recipe: Recipe) -> Findings:
    score = score_of(recipe)
    return Findings(score.after > score.before + 6, {"before": score.before, "after": score.after})


def _sharper(recipe: Recipe) -> Findings:
    sparse, damped = score_of(recipe).after, score_of(recipe, solver=L2()).after
    return Findings(sparse > damped + 1, {"sparse": sparse, "damped": damped})
