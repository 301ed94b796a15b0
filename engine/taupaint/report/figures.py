"""The report's figures: of the line, and of one gather."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from taupaint.arrays import Floats
from taupaint.gather import Gather
from taupaint.qc.proofs import Proof
from taupaint.recipe import PassResult
from taupaint.report import plots, raster
from taupaint.report.plots import Axis, Plot
from taupaint.spectrum import bandwidth
from taupaint.steps.base import difference, energy_share
from taupaint.units import Vertical

# With no more traces than this, a picture would be a few broad stripes.
_WIGGLED = 24
_NOT_OFFSETS = {"deg": "Distance", "s/km": "Ray parameter", "s/deg": "Ray parameter"}


@dataclass(frozen=True)
class Figure:
    """Plots in a row. `height` is a class of the page's style sheet: tall, medium or low."""

    plots: tuple[Plot, ...]
    caption: str
    height: str = "tall"


def stack_figure(before: Gather, after: Gather, key_name: str, how: str) -> Figure:
    """The gathers' offsets are their keys. `how` is a sentence on the NMO."""
    gain = _time_gain(before)
    first, second = (each.samples * (1 if gain is None else gain) for each in (before, after))
    sections = {"Stack before": first, "Stack after": second, "Difference": first - second}
    across = Axis(key_name, *raster.extent(before.offsets), whole=True, most=4)
    gained = ", with one gain that depends on time alone" * (gain is not None)
    return Figure(
        _traces(sections, before, across),
        f"The stack before and after, and what was taken from it, on one scale{gained}. {how} "
        "The difference should hold noise, and no event that is wanted.",
    )


def stack_share(before: Gather, after: Gather) -> float:
    """The energy of the difference over that before. Without the gain, the sea floor would rule."""
    return energy_share(difference(before, after), before, _time_gain(before))


def line_figure(
    keys: Floats, removed: Floats, misfits: Floats, failed: Floats, key_name: str
) -> Figure:
    """The shares are from 0 to 1, or NaN where a gather has none. `failed` are keys."""
    order, made = np.argsort(keys), []
    across = Axis(key_name, *raster.extent(keys), whole=True)
    for title, shares in (("Energy removed", removed), ("Misfit", misfits)):
        if np.isnan(shares).all():
            continue
        top = 115 * float(np.nanmax(shares)) or 100.0
        down = Axis("Per cent", top, 0.0, most=4)
        plot = plots.chart(title, keys[order], {title: 100 * shares[order]}, across, down)
        if len(failed):
            low = np.full(len(failed), 0.04 * top)
            marks = plots.dots(failed, low, across, down, "failed", "Failed")
            plot = replace(plot, lines=(*plot.lines, marks))
        made.append(plot)
    misfit = " Misfit is the part of the gather that the model does not explain." * (len(made) > 1)
    return Figure(
        tuple(made),
        "The share of each gather's energy that was removed, with the gain of the recipe. A jump "
        f"between neighbours deserves a look.{misfit}",
        "low",
    )


def gather_figures(proof: Proof, times: tuple[float, float] | None) -> tuple[Figure, ...]:
    """`times` are the first and the last to show, if not all."""
    proof = _cropped(proof, times) if times else proof
    before, after = proof.before, proof.after
    across = _across(before, most=4)
    parts = {
        "Input": before.samples,
        "Filtered": after.samples,
        "Removed": before.samples - after.samples,
    }
    gained = ", with the same gain on all three" * proof.gained
    figures = [Figure(_traces(parts, before, across), f"The gather, on one scale{gained}.")]
    if proof.semblance is not None:
        figures.append(_semblance_figure(proof))
    return (*figures, _spectrum_figure(proof, across))


def inversion_figures(done: PassResult) -> tuple[Figure, Figure]:
    """The first panel of a pass with what is painted of it, and the fit of all its panels."""
    panel, prepared, data = done.panels[0], done.prepared, done.prepared.gather
    axis = panel.path.axes(data.geometry.far or 1.0, data.unit)[0]
    p, sizes = axis.scale * panel.p, panel.envelope()
    across = Axis(f"{axis.name} ({axis.unit})" if axis.unit else axis.name, *raster.extent(p))
    down = replace(_vertical(data), low=float(panel.tau[0]), high=float(panel.tau[-1]))
    limit = _clip(sizes, 99.8)
    panels = tuple(
        plots.image(title, values, p, across, down, limit, False)
        for title, values in (("Radon panel", sizes), ("Painted part", sizes * done.factors[0]))
    )
    fate = "kept" if done.modelling.mode == "keep" else "removed"
    count, offsets = len(done.panels), done.input.offsets[prepared.parts[0].rows]
    which = (
        f" This is the first of {count} panels, that of the traces from {offsets.min():.5g} to "
        f"{offsets.max():.5g} {data.unit}."
    ) * (count > 1)
    # Muted samples are no part of the misfit.
    fitted = prepared.joined([part.gather.samples for part in prepared.parts])
    model = prepared.joined([each.model().samples for each in done.panels]) * (fitted != 0)
    fit = {"Data": fitted, "Model": model, "Residual": fitted - model}
    return (
        Figure(
            panels,
            f"The envelope of the panel, and the painted part, which is {fate}, on one scale. "
            f"Energy piled at an edge means that the range is too narrow.{which}",
        ),
        Figure(
            _traces(fit, data, _across(data, most=4)),
            "The gather as the transform sees it, with the pass's gain and NMO, and its model. "
            "Events in the residual lie outside the range or the band, or were lost to damping.",
        ),
    )


def gather_plot(gather: Gather) -> Plot:
    """One gather by itself, with no gain."""
    return _traces({"": gather.live_samples}, gather, _across(gather, most=6))[0]


def _across(gather: Gather, most: int) -> Axis:
    caption = f"{_NOT_OFFSETS.get(gather.unit, 'Offset')} ({gather.unit})"
    return Axis(caption, *raster.extent(gather.offsets), most=most)


def _cropped(proof: Proof, times: tuple[float, float]) -> Proof:
    first, last = np.searchsorted(proof.before.times, times).tolist()
    changes: dict[str, Any] = {}
    for name in ("before", "after"):
        gather = getattr(proof, name)
        changes[name] = gather.replace(
            samples=gather.samples[:, first:last], t0=gather.times[first]
        )
    for name in ("stack", "semblance"):
        if (pair := getattr(proof, name)) is not None:
            before, after = pair.before[..., first:last], pair.after[..., first:last]
            changes[name] = replace(pair, before=before, after=after)
    return replace(proof, **changes)


def _semblance_figure(proof: Proof) -> Figure:
    scans, stack, gather = proof.semblance, proof.stack, proof.before
    assert scans is not None
    down = _vertical(gather)
    across = Axis(f"{scans.name} ({scans.unit})", *raster.extent(scans.x), most=4)
    picks: tuple[plots.Line, ...] = ()
    if stack.velocity is not None and scans.name == "Velocity":
        times = np.linspace(down.low, down.high, 200)
        picks = (plots.curve(stack.velocity(times), times, across, down, "velocity"),)
    made = [
        plots.image(f"Semblance {when}", values, scans.x, across, down, scans.limit, False, picks)
        for when, values in (("before", scans.before), ("after", scans.after))
    ]
    traces = np.array([stack.before, stack.after, stack.removed])
    places = Axis("Before, after, removed", -0.6, 2.6, most=0)
    lines = plots.wiggles(traces / _clip(traces[0], 99.8), np.arange(3.0), places, 0.45)
    line = " The line is the velocity of the stack." * bool(picks)
    return Figure(
        (*made, Plot("Stack", places, down, lines=lines)),
        f"Semblance on one scale, and the gather's stack ({stack.remark}).{line}",
        "medium",
    )


def _spectrum_figure(proof: Proof, across: Axis) -> Figure:
    gather, lags, spectrum = proof.before, proof.autocorrelation, proof.spectrum
    unit = Vertical.of(gather)
    down = Axis(f"Lag ({unit.unit})", 0.0, gather.dt * (lags.before.shape[1] - 1), unit.scale, 4)
    made = [
        plots.image(f"Autocorrelation {when}", values, gather.offsets, across, down, lags.limit)
        for when, values in (("before", lags.before), ("after", lags.after))
    ]
    curves = {"Input": spectrum.before, "Filtered": spectrum.after, "Removed": spectrum.removed}
    frequencies = Axis(spectrum.caption, 0.0, float(spectrum.frequencies[-1]), spectrum.scale)
    level = Axis("dB", max(float(each.max()) for each in curves.values()) + 3, spectrum.floor)
    return Figure(
        (*made, plots.chart("Spectrum", spectrum.frequencies, curves, frequencies, level)),
        "Autocorrelations, each over its value at zero lag: what repeats shows as side lobes. "
        "The spectra are relative to the input's peak, and show which frequencies were kept.",
        "low",
    )


def _traces(parts: dict[str, Floats], like: Gather, across: Axis) -> tuple[Plot, ...]:
    """All on the scale of the first."""
    x, down, first = like.offsets, _vertical(like), next(iter(parts.values()))
    if len(x) > _WIGGLED * (2 if like.unit in _NOT_OFFSETS else 1):
        limit = _clip(first, 99)
        return tuple(
            plots.image(name, each, x, across, down, limit) for name, each in parts.items()
        )
    half, limit = (across.high - across.low) / len(x) / 2, _clip(first, 99.5)
    across = replace(across, low=across.low - half, high=across.high + half)
    swing = half * (1.2 if len(x) > 1 else 0.8)
    return tuple(
        Plot(name, across, down, lines=plots.wiggles(each / limit, x, across, swing))
        for name, each in parts.items()
    )


def _vertical(gather: Gather) -> Axis:
    unit, times = Vertical.of(gather), gather.times
    return Axis(unit.caption, float(times[0]), float(times[-1]), unit.scale, 8)


def _clip(values: Floats, percentile: float) -> float:
    sizes = np.abs(values[values != 0])
    return float(np.percentile(sizes, percentile)) if sizes.size else 1.0


def _time_gain(section: Gather) -> Floats | None:
    """What evens a stack out in time, if it needs that. Amplitudes along the line stay true."""
    power = np.square(section.samples, dtype=np.float64).mean(axis=0)
    if not power.any():
        return None
    width = round(16 / bandwidth(section).dominant / section.dt) | 1
    level = np.sqrt(np.maximum(uniform_filter1d(uniform_filter1d(power, width), width), 0))
    if level.max() < 3 * np.median(level[power > 0]):
        return None
    floor = max(0.01 * level.max(), float(np.quantile(level[power > 0], 0.25)))
    return np.asarray(level.max() / np.maximum(level, floor), np.float32)
