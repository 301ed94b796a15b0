"""Reversible NMO (Burnett and Ferguson 2011, figures 2 to 9)."""

from typing import Annotated

import numpy as np

from taupaint import Gather, NmoSettings, Parabolic, Pass, Recipe, Shift, Velocity
from taupaint.arrays import Complexes, Floats
from taupaint.prepare.matrices import Matrices
from taupaint.prepare.nmo import nmo_shift
from taupaint.prepare.resample import Interpolant
from taupaint.settings import Control, Settings
from taupaint.synthetic.scene import Event, Scene
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.charts import Chart, Curve, image, traces
from taupaint_app.lessons.staging import (
    exhibit,
    relative,
    seen,
    staged,
    velocity_charts,
    with_picks,
)

# The RMS velocity, in ft/s, where v(z) = 7000 + z.
_TIMES = np.array([0.3, 0.55, 0.8, 1.05])
_VELOCITY = Velocity(tuple(_TIMES), tuple(7000 * np.sqrt(np.expm1(_TIMES) / _TIMES)))
_SCENE = Scene(
    tuple(Event("hyperbolic", t, 1 / v) for t, v in zip(_TIMES, _VELOCITY.values, strict=True)),
    traces=41,
    first=0,
    spacing=100,
    length=330,
    unit="ft",
)
# Above this many hertz the matrices' stripes would be finer than the screen.
_SHOWN = 12.0
_INTERPOLANTS: dict[Interpolant, str] = {
    "nearest": "Nearest",
    "linear": "Linear",
    "sinc": "Short sinc",
    "fourier": "Fourier",
}


class Trace(Settings, frozen=True):
    offset: Annotated[
        float, Control("Offset", "The offset of the trace on show.", "ft", low=0, high=4000)
    ] = 3600.0


class Width(Settings, frozen=True):
    narrowing: Annotated[
        float,
        Control("Narrowing", "How many times narrower the last curve is.", "×", low=1, high=50),
    ] = 5.0


class Wavelet(Settings, frozen=True):
    frequency: Annotated[
        float, Control("Frequency", "The wavelet's peak frequency.", "Hz", low=10, high=60)
    ] = 25.0


def slides() -> tuple[Slide, ...]:
    path = Parabolic.from_moveout(-0.1, 0.2, 101, 4000)
    step = Pass(path, velocity="picks", nmo=NmoSettings(stretch_mute=None))
    recipe = with_picks(staged(_SCENE, step, clip=99.9), _VELOCITY)
    return (
        Slide(seen(recipe, "Velocity"), _flattened, ("NMO",), tool="pick", unused=("Stack",)),
        exhibit(recipe, _forward, Trace()),
        exhibit(recipe, _stretch, Trace()),
        exhibit(recipe, _inverse, Trace()),
        exhibit(recipe, _alpha, Trace(2100)),
        exhibit(recipe, _kernels, Width()),
        exhibit(recipe, _compared, Wavelet()),
    )


def _one(offset: float) -> tuple[Floats, Shift]:
    """The trace at an offset, and its NMO."""
    samples = _SCENE.signal(np.array([offset])).astype(np.float64)
    return samples[0], nmo_shift(Gather(samples, _SCENE.dt, [offset]).geometry, _VELOCITY)


def _matrices(shift: Shift) -> Matrices:
    """Padded fourfold, so that neighbouring frequencies differ little and the stripes show."""
    return Matrices(shift.positions[0], shift.alpha[0], 4 * _SCENE.length + 1)


def _flattened(recipe: Recipe) -> Findings:
    gather = _SCENE.gather()
    flat = nmo_shift(gather.geometry, _VELOCITY).apply(gather.samples)
    late = [np.where(np.abs(gather.times - t) < 0.06, flat, 0).argmax(axis=1) for t in _TIMES]
    worst = np.abs(gather.times[np.array(late)] - _TIMES[:, None]).max()
    numbers = {
        "worst": 1e3 * worst,
        "moveout": 1e3 * np.ptp(_SCENE.events[0].times(gather.offsets)),
    }
    charts = velocity_charts(recipe, recipe.semblance.spectrum(gather))
    return Findings(worst <= gather.dt, numbers, charts)


def _matrix(title: str, entries: Complexes, matrices: Matrices, inverse: bool) -> Chart:
    """The real part, with the matrix's rows running down the chart."""
    hertz = matrices.frequencies / (2 * np.pi * _SCENE.dt)
    shown = np.abs(hertz) <= _SHOWN
    axes = ("Frequency (Hz)", hertz[shown]), ("Corrected time (s)", _SCENE.gather().times)
    if inverse:
        return image(title, entries.real[shown].T, axes[1], axes[0], colours="coolwarm")
    return image(title, entries.real.T[shown], *axes, colours="coolwarm")


def _forward(knobs: Trace) -> Findings:
    trace, shift = _one(knobs.offset)
    matrices, fast = _matrices(shift), shift.apply(trace[None])[0]
    error = relative(matrices.apply(trace) * shift.filled[0] - fast, fast)
    charts = (
        _matrix("Inverse Fourier", matrices.inverse_fourier, matrices, False),
        _matrix("× shift", matrices.shifting, matrices, False),
        _matrix("= NMO", matrices.forward, matrices, False),
    )
    return Findings(error < 1e-6, {"error": error, "offset": knobs.offset}, (charts,))


def _stretch(knobs: Trace) -> Findings:
    gather, (trace, shift) = _SCENE.gather(), _one(knobs.offset)
    whole, flat, times = (
        nmo_shift(gather.geometry, _VELOCITY),
        shift.apply(trace[None])[0],
        gather.times,
    )
    gained = np.sum(flat**2) / np.sum(trace**2)
    weighted = np.sum(shift.alpha[0] * flat**2) / np.sum(trace**2)
    place = (Curve([knobs.offset] * 2, times[[0, -1]], colour=1, style="dash"),)
    axes = ("Offset (ft)", gather.offsets), ("Corrected time (s)", times)
    curves = Curve(trace, times, "Input"), Curve(flat, times, "After NMO", 1)
    charts = (
        traces("After NMO", gather, whole.apply(gather.samples), 1, curves=place),
        image("Stretch, 1/α", whole.stretch, *axes, 3, "viridis", curves=place),
        Chart("One trace", "Amplitude", "Time (s)", curves, down=True, y_range=(0, times[-1])),
    )
    first = np.interp(_TIMES[0], times, shift.stretch[0])
    numbers = {"gained": gained, "weighted": weighted, "first": first, "offset": knobs.offset}
    return Findings(abs(weighted - 1) < 0.01, numbers, (charts,))


def _inverse(knobs: Trace) -> Findings:
    trace, shift = _one(knobs.offset)
    matrices = _matrices(shift)
    error = relative(matrices.undo(matrices.apply(trace)) - trace, trace)
    charts = (
        _matrix("Fourier", matrices.fourier, matrices, True),
        _matrix("× α and the reverse shift", matrices.unshifting, matrices, True),
        _matrix("= inverse NMO", matrices.inverse, matrices, True),
    )
    return Findings(error < 0.05, {"error": error}, (charts,))


def _alpha(knobs: Trace) -> Findings:
    trace, shift = _one(knobs.offset)
    flat, times = shift.apply(trace[None]), shift.geometry.times
    bare = nmo_shift(shift.geometry, _VELOCITY, use_alpha=False).undo(flat)[0]
    weighted, refined = shift.undo(flat, draft=True)[0], shift.undo(flat)[0]
    errors = [relative(each - trace, trace) for each in (bare, weighted, refined)]
    curves = (
        Curve(times, flat[0], "After NMO", "dim", "thin"),
        Curve(times, trace, "Input"),
        Curve(times, bare, "Back without α", 1, "dots"),
        Curve(times, weighted, "Back with α", 2, "dots"),
    )
    first = float(_SCENE.events[0].times(np.array([knobs.offset]))[0])
    chart = Chart("One trace", "Time (s)", "Amplitude", curves, x_range=(0.22, first + 0.28))
    numbers = dict(zip(("bare", "weighted", "refined"), errors, strict=True))
    numbers["peak"] = bare.max() / trace.max()
    return Findings(errors[1] < errors[0] / 10, numbers, ((chart,),))


def _kernels(knobs: Width) -> Findings:
    t = np.linspace(-60, 60, 120_001)
    shapes = {
        "Boxcar: nearest": lambda u: (np.abs(u) < 0.5) * 1.0,
        "Triangle: linear": lambda u: np.maximum(1 - np.abs(u), 0),
        "Sinc": np.sinc,
    }
    charts, areas, shown = [], [], np.abs(t) <= 2.5
    for title, shape in shapes.items():
        scales = 1.0, knobs.narrowing**0.5, knobs.narrowing
        kernels = [scale * shape(scale * t) for scale in scales]
        areas += [np.trapezoid(kernel, t) for kernel in kernels]
        curves = tuple(
            Curve(t[shown], kernel[shown], "Width " * (not number) + f"{1 / scale:.2g}", number)
            for number, (scale, kernel) in enumerate(zip(scales, kernels, strict=True))
        )
        charts.append(Chart(title, "Time (samples)", "Weight", curves))
    numbers = {"least": min(areas), "most": max(areas)}
    return Findings(max(abs(area - 1) for area in areas) < 0.06, numbers, (tuple(charts),))


def _compared(knobs: Wavelet) -> Findings:
    gather = _SCENE.replace(frequency=knobs.frequency).gather()
    errors: dict[str, float] = {}
    charts = []
    for name, title in _INTERPOLANTS.items():
        shift = nmo_shift(gather.geometry, _VELOCITY, interpolant=name)
        lost = shift.undo(shift.apply(gather.samples), draft=True) - gather.samples
        errors[name] = relative(lost, gather.samples)
        charts.append(traces(title, gather, lost, 0.05, remark="error, after NMO and back"))
    falling = list(errors.values()) == sorted(errors.values(), reverse=True)
    refined = relative(shift.undo(shift.apply(gather.samples)) - gather.samples, gather.samples)
    return Findings(falling and refined < 1e-3, {**errors, "refined": refined}, (tuple(charts),))
