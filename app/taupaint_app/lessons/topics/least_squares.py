"""Adjoint, rho filter and least squares, then with traces missing (SEP report 120)."""

import numpy as np

from taupaint import L2, Linear, Pass, Recipe, Rho, Sparse, Stack, radon
from taupaint.solvers import AnySolver
from taupaint.synthetic.scene import Event, Scene
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.staging import played, relative, scene_of, staged

_SCENE = Scene(
    (
        Event("linear", 0.3, 1e-4),
        Event("linear", 0.55, 4e-4, -0.8),
        Event("linear", 1.0, -3e-4, 0.9),
        Event("linear", 1.15, 0.0, -0.7),
        Event("linear", 1.3, 2.5e-4, 0.8),
    ),
    traces=64,
    first=0,
    spacing=12.5,
    length=450,
    frequency=20,
)
_GAPS = (3, 7, 8, 13, 17, 18, 22, *range(27, 34), 38, 42, 43, 47, 51, 52, 53, 58, 61)
_PATH, _BAND = Linear(-8e-4, 8e-4, 161), (0.0, 60.0)


def slides() -> tuple[Slide, ...]:
    return tuple(
        Slide(_rebuilt(solver, gaps), study, ("Inversion",))
        for solver, gaps, study in (
            (Stack(), (), _stack),
            (Rho(), (), _rho),
            (L2(), (), _least_squares),
            (Rho(), _GAPS, _rho_with_gaps),
            (L2(), _GAPS, _masked),
            (Sparse(), _GAPS, _sparse),
        )
    )


def _rebuilt(solver: AnySolver, gaps: tuple[int, ...]) -> Recipe:
    """With nothing painted, Filtered is the panel's model and Removed the residual."""
    return staged(_SCENE.replace(gaps=gaps), Pass(_PATH, solver, mode="rebuild", band=_BAND))


def _error(solver: AnySolver, gaps: tuple[int, ...] = ()) -> float:
    """Of the model against the whole gather, missing traces included."""
    truth = _SCENE.signal()
    return relative(played(_rebuilt(solver, gaps)).filtered.samples - truth, truth)


def _stack(recipe: Recipe) -> Findings:
    done = played(recipe)
    spectra = [np.abs(np.fft.rfft(each.samples)) ** 2 for each in (done.input, done.filtered)]
    frequencies = np.fft.rfftfreq(_SCENE.length, _SCENE.dt)
    before, after = (np.average(frequencies, weights=each.sum(axis=0)) for each in spectra)
    numbers = {"error": _error(Stack()), "before": before, "after": after}
    return Findings(numbers["error"] > 0.25 and after < 0.9 * before, numbers)


def _rho(recipe: Recipe) -> Findings:
    error, stack = _error(Rho()), _error(Stack())
    return Findings(error < stack / 3, {"error": error, "stack": stack})


def _least_squares(recipe: Recipe) -> Findings:
    error, rho = _error(L2()), _error(Rho())
    return Findings(error < rho / 3, {"error": error, "rho": rho})


def _rho_with_gaps(recipe: Recipe) -> Findings:
    error, whole = _error(Rho(), _GAPS), _error(Rho())
    return Findings(error > 3 * whole, {"error": error, "whole": whole, "dead": len(_GAPS)})


def _masked(recipe: Recipe) -> Findings:
    truth, as_data = _SCENE.signal(), scene_of(recipe).gather().replace(weights=None)
    zeros = relative(radon(as_data, _PATH, L2(), _BAND).model().samples - truth, truth)
    error, rho = _error(L2(), _GAPS), _error(Rho(), _GAPS)
    return Findings(error < 0.7 * min(rho, zeros), {"error": error, "rho": rho, "zeros": zeros})


def _sparse(recipe: Recipe) -> Findings:
    error, damped = _error(Sparse(), _GAPS), _error(L2(), _GAPS)
    return Findings(error < damped / 3, {"error": error, "damped": damped})
