"""Beylkin's (1987, VIII) vertical seismic profiles."""

import warnings
from typing import Annotated, Any, Literal

import numpy as np

from taupaint import Beylkin, Box, DiscreteRadon, Linear, Mask, Pass, Recipe, operator, qc
from taupaint.arrays import Floats
from taupaint.settings import Control, Settings
from taupaint.synthetic import vsp
from taupaint.synthetic.scene import Event, Scene
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.charts import Chart, Curve, image
from taupaint_app.lessons.staging import exhibit, relative, scene_of, score_of, seen, staged

_SINGULAR = 1e15
_SCENE = Scene(
    (
        Event("linear", 0.13, 4e-4),
        Event("linear", 0.33, 4e-4, -0.5),
        Event("linear", 0.26, -4e-4, 0.6, unwanted=True),
        Event("linear", 0.47, -4e-4, 0.45),
    ),
    traces=21,
    first=-100,
    spacing=10,
    length=300,
    dt=0.002,
    frequency=35,
)
_PASS = Pass(Linear(-1.2e-3, 1.2e-3, 61), Beylkin(singular="truncate", condition=30), band=(0, 110))


class Inverse(Settings, frozen=True):
    formula: Annotated[
        Literal["3.8", "6.1"],
        Control(
            "Formula",
            "Whether the filter comes after the back-projection or before it.",
            words=("Filter last (3.8)", "Filter first (6.1)"),
        ),
    ] = "3.8"


class Noisy(Settings, frozen=True):
    noise: Annotated[
        float,
        Control(
            "Noise", "Added to the transform, as a share of its RMS.", low=1e-12, high=1, log=True
        ),
    ] = 1e-6
    lowest: Annotated[
        int, Control("Lowest bin", "Lower frequencies are not inverted.", low=1, high=20)
    ] = 1


class Shifted(Settings, frozen=True):
    shift: Annotated[
        int, Control("Shift", "How many bins the spectrum is moved up.", "bins", low=0, high=280)
    ] = 199


class Cut(Settings, frozen=True):
    wave: Annotated[
        Literal[2, 3, 0, 1],
        Control(
            "Cut out",
            "The wave whose part of the transform is set to zero.",
            words=("First upgoing", "Second upgoing", "First downgoing", "Second downgoing"),
        ),
    ] = 2
    length: Annotated[
        int, Control("Window", "The length of the cut.", "samples", low=10, high=600)
    ] = 210


def slides() -> tuple[Slide, ...]:
    recipe = staged(_SCENE, _PASS, style="wiggle", clip=99.9)
    mask = Mask((Box(((0.17, -1.2e-3), (0.35, -4e-5))),), taper=0.01)
    return (
        exhibit(recipe, _exact, Inverse()),
        exhibit(recipe, _unstable, Noisy()),
        exhibit(recipe, _shifted, Shifted()),
        exhibit(recipe, _cut, Cut()),
        Slide(seen(recipe, "QC", qc_page="Resolution"), _conditioning, ("Transform",)),
        Slide(recipe.with_pass(0, _PASS.replace(mask=mask)), _painted, ("Sandbox", "Inversion")),
    )


def _inverted(transform: DiscreteRadon, stacks: Floats, formula: Any = "3.8") -> Floats:
    # Ill-conditioned bins are the subject here, and the charts show them.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return transform.invert(stacks, formula, skip_singular=True)


def _wiggles(
    title: str, values: Floats, across: str, high: float | None = None, **more: Any
) -> Chart:
    x, times = np.arange(len(values)) - len(values) // 2.0, np.arange(float(values.shape[1]))
    return image(title, values, (across, x), ("Time (samples)", times), high, "wiggle", **more)


def _depths(title: str, values: Floats, high: float | None = 1.0) -> Chart:
    return _wiggles(title, values, "Receiver, top to bottom", high)


def _condition(transform: DiscreteRadon, label: str = "", colour: int = 0) -> Curve:
    bins = np.arange(transform.bins[0], transform.bins[1] + 1)
    return Curve(bins, np.minimum(transform.condition, _SINGULAR), label, colour, "joined")


def _conditions(*curves: Curve) -> Chart:
    return Chart("Conditioning", "Frequency bin", "Condition number", curves, log="y")


def _exact(knobs: Inverse) -> Findings:
    profile = vsp.first_example()
    transform = DiscreteRadon(profile.n, profile.delays)
    stacks = transform.transform(profile.samples)
    back = _inverted(transform, stacks, knobs.formula)
    projected = transform.adjoint(stacks)
    projected *= np.vdot(projected, profile.samples) / np.vdot(projected, projected)
    error, adjoint = (
        relative(each - profile.samples, profile.samples) for each in (back, projected)
    )
    charts = (
        _depths("Profile", profile.samples),
        _wiggles("Transform", stacks, "Slope (samples a trace)"),
        _depths("Error with no filter", projected - profile.samples),
        _depths("Error of the inverse", back - profile.samples),
    )
    rounding = np.finfo(float).eps * transform.condition[np.isfinite(transform.condition)].max()
    return Findings(error < rounding, {"error": error, "adjoint": adjoint}, (charts,))


def _unstable(knobs: Noisy) -> Findings:
    profile = vsp.first_example()
    whole = DiscreteRadon(profile.n, profile.delays)
    stacks = whole.transform(profile.samples)
    stacks += knobs.noise * stacks.std() * np.random.default_rng(0).standard_normal(stacks.shape)
    back = _inverted(DiscreteRadon(profile.n, profile.delays, bins=(knobs.lowest, 50)), stacks)
    error = relative(back - profile.samples, profile.samples)
    numbers = {"noise": knobs.noise, "error": error, "first": whole.condition[1]}
    numbers |= {"ninth": whole.condition[9], "singular": len(whole.singular_bins)}
    charts = (
        _conditions(_condition(whole)),
        _depths("Profile", profile.samples),
        _depths("Inverse, with noise", back, None),
    )
    return Findings(whole.condition[1] > 1e6 * whole.condition[9], numbers, (charts,))


def _shifted(knobs: Shifted) -> Findings:
    profile = vsp.second_example()
    plain, moved = (
        DiscreteRadon(profile.n, profile.delays, bins=profile.bins, shift=shift)
        for shift in (0, knobs.shift)
    )
    stacks, worst = moved.transform(profile.samples), float(moved.condition.max())
    usable = len(moved.singular_bins) < len(moved.condition)
    back = _inverted(moved, stacks) if usable else np.zeros_like(profile.samples)
    error = relative(back - profile.samples, profile.samples)
    numbers = {"lost": len(plain.singular_bins), "shift": knobs.shift, "error": error}
    charts = (
        _conditions(_condition(plain, "No shift", 1), _condition(moved, "Shifted")),
        _wiggles("Shifted transform", stacks, "Slope number"),
        _depths("Exact inverse", back),
    )
    return Findings(error < 1e-12, {**numbers, "worst": min(worst, _SINGULAR)}, (charts,))


def _cut(knobs: Cut) -> Findings:
    profile = vsp.second_example()
    transform = DiscreteRadon(profile.n, profile.delays, bins=profile.bins, shift=profile.shift)
    stacks, wave = transform.transform(profile.samples), profile.waves[knobs.wave]
    side = (np.arange(len(stacks)) - len(stacks) // 2) * profile.slopes[knobs.wave] > 0
    window = np.abs(np.arange(profile.n) - profile.arrivals[knobs.wave]) <= knobs.length / 2
    mask = np.outer(side, window).astype(np.float32)
    removed = transform.invert(stacks * mask)
    error = relative(removed - wave, wave) ** 2
    charts = (
        _depths("Profile", profile.samples),
        _wiggles("Transform", stacks, "Slope number", mask=mask),
        _depths("After the cut", profile.samples - removed),
        _depths("Cut out", removed),
    )
    return Findings(error < 0.1, {"error": error}, (charts,))


def _conditioning(recipe: Recipe) -> Findings:
    found = qc.conditioning(operator(scene_of(recipe).gather(), _PASS.path, _PASS.band))
    stable = found.frequencies[np.argmax(found.undamped < 10)]
    predicted = 1 / (_SCENE.spacing * (_PASS.path.p_max - _PASS.path.p_min))
    curves = (
        Curve(found.frequencies, found.undamped, "Undamped"),
        Curve(found.frequencies, found.damped, "Damped", 1),
    )
    chart = Chart("Conditioning", "Frequency (Hz)", "Condition number", curves, log="y")
    numbers = {"stable": stable, "predicted": predicted}
    return Findings(abs(stable / predicted - 1) < 0.2, numbers, ((chart,),))


def _painted(recipe: Recipe) -> Findings:
    score = score_of(recipe)
    return Findings(score.after > score.before + 8, {"before": score.before, "after": score.after})
