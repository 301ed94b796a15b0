"""Lines become points: the slant stack, aperture smear and aliasing."""

import numpy as np

from taupaint import Linear, Pass, Recipe, Stack
from taupaint.arrays import Floats
from taupaint.solvers.envelopes import envelope
from taupaint.synthetic.scene import Event, Scene
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.staging import OUTPUTS, peak, played, scene_of, staged

_LINE = Event("linear", 1.0, 2e-4)
_SCENE = Scene((_LINE,), traces=101, first=-500, spacing=10, length=500, frequency=20)
_STACK = Pass(Linear(-1e-3, 1e-3, 201), Stack())


def slides() -> tuple[Slide, ...]:
    three = (Event("linear", 0.5, 0.0), _LINE, Event("linear", 1.16, -6e-4))
    return (
        Slide(staged(_SCENE, _STACK, clip=99.9), _points, tool="event", unused=OUTPUTS),
        Slide(staged(_SCENE.replace(events=three), _STACK, clip=99.9), _points),
        Slide(
            staged(_SCENE.replace(traces=26, first=-125), _STACK, clip=99.9),
            _smear,
            ("Sandbox",),
            unused=OUTPUTS,
        ),
        Slide(
            staged(
                _SCENE.replace(traces=11, spacing=100, wavelet="gabor"),
                _STACK,
                style="wiggle",
                clip=99.9,
            ),
            _aliases,
            ("Sandbox",),
            unused=OUTPUTS,
        ),
    )


def _points(recipe: Recipe) -> Findings:
    scene, panel = scene_of(recipe), played(recipe).panels[0]
    found = np.array([peak(panel, event.tau, 0.06)[:2] for event in scene.events])
    errors = np.abs(found - [(event.tau, event.p) for event in scene.events])
    numbers = {f"p{n}": 1e3 * p for n, (_, p) in enumerate(found)}
    numbers |= {f"tau{n}": tau for n, (tau, _) in enumerate(found)}
    return Findings(bool((errors < (scene.dt / 2, panel.grid.dp / 2)).all()), numbers)


def _ridge(recipe: Recipe) -> tuple[Floats, Floats]:
    """Slownesses in s/km, and the envelope across the line's point as a share of its peak."""
    panel = played(recipe).panels[0]
    heights = envelope(panel.values)[:, np.abs(panel.tau - _LINE.tau).argmin()]
    return 1e3 * panel.p, heights / heights.max()


def _smear(recipe: Recipe) -> Findings:
    def width(recipe: Recipe) -> float:
        p, heights = _ridge(recipe)
        fine = np.linspace(p[0], p[-1], 20 * len(p))
        return float(np.ptp(fine[np.interp(fine, p, heights) >= 0.5]))

    short, long = width(recipe), width(staged(_SCENE, _STACK))
    return Findings(3.5 < short / long < 4.5, {"short": short, "long": long, "ratio": short / long})


def _aliases(recipe: Recipe) -> Findings:
    scene, (p, heights) = scene_of(recipe), _ridge(recipe)
    predicted, away = 1e3 / (scene.frequency * scene.spacing), np.abs(p - 1e3 * _LINE.p)
    ghost = np.where(away > 0.25, heights, 0).argmax()
    numbers = {"predicted": predicted, "found": away[ghost], "height": heights[ghost]}
    return Findings(abs(away[ghost] / predicted - 1) < 0.1, numbers)
