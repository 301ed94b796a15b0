"""Amplitude and f-k spectra of the input, the filtered gather and what was removed."""

from functools import partial

import numpy as np

from taupaint import Gather, qc
from taupaint.arrays import Floats
from taupaint.recipe import PassResult
from taupaint.spectrum import bandwidth
from taupaint_app.controls.number import percent
from taupaint_app.document.pictures import Picture
from taupaint_app.theme import ROLES
from taupaint_app.views.chart import Chart
from taupaint_app.views.plot import Plot
from taupaint_app.views.span import Span
from taupaint_app.views.splitting import abreast, stacked
from taupaint_app.workspaces.base import SharedState
from taupaint_app.workspaces.qc.page import Measure, Page
from taupaint_app.workspaces.qc.subject import Subject, as_transformed, preparation

# How far below the input's peak the pictures reach, in decibels.
_DEPTH = 60.0
_FK_DEPTH = 50.0
_LONGER = {"m": (1e3, "km"), "ft": (1e3, "kft")}


def _gathers(done: PassResult) -> tuple[list[Gather], float]:
    """The three gathers, and the highest frequency worth showing."""
    gathers = [as_transformed(done, each) for each in (done.input, done.filtered, done.removed)]
    return gathers, min(1.5 * bandwidth(gathers[0]).high, 0.5 / done.input.dt)


def amplitudes_of(done: PassResult) -> tuple[Floats, list[Floats], float]:
    """Frequencies, each gather's decibels, and the frequency at which to end the axis."""
    gathers, highest = _gathers(done)
    spectra = [qc.amplitude_spectrum(gather) for gather in gathers]
    peak = float(spectra[0].amplitudes.max())
    return spectra[0].frequencies, [each.decibels(peak) for each in spectra], highest


def fk_of(done: PassResult, scale: float) -> list[Picture]:
    gathers, highest = _gathers(done)
    spectra = [qc.fk_spectrum(gather, highest) for gather in gathers]
    peak, step = float(spectra[0].amplitudes.max()), 1 / (done.input.dt * len(done.input.times))
    return [
        Picture(
            np.ascontiguousarray(each.decibels(peak), np.float32),
            scale * each.wavenumbers,
            0.0,
            step,
            -_FK_DEPTH,
            0.0,
            True,
        )
        for each in spectra
    ]


class SpectraPage(Page):
    name = "Spectra"
    question = "Which frequencies and dips did the filter take?"
    guide = (
        "Look for notches in the filtered spectrum. In f-k an event is a ray from the origin, and "
        "comes back in from the other edge where it is aliased."
    )
    sided = False

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self.chart = Chart("Amplitude spectra", "Frequency (Hz)", "Amplitude (dB)")
        for name, colour in ROLES.items():
            self.chart.add(name, colour)
        wavenumbers, frequencies = Span(self), Span(self)
        self.fk = [Plot(f"{name}, f-k", wavenumbers, frequencies, down=False) for name in ROLES]
        for plot in self.fk:
            plot.y_axis.describe("Frequency (Hz)")
            plot.number_y(plot is self.fk[0])
        rows = stacked(self.chart, abreast(*self.fk, shares=(113, 100, 100)), shares=(75, 100))
        self.place(rows, shares=(100,))

    def measures(self, subject: Subject) -> list[Measure]:
        scale, unit = _LONGER.get(subject.unit, (1.0, subject.unit))
        return [
            Measure((self.chart,), amplitudes_of, (subject.done,), partial(self._draw, subject)),
            Measure(tuple(self.fk), fk_of, (subject.done, scale), partial(self._draw_fk, unit)),
        ]

    def _draw(self, subject: Subject, found: tuple[Floats, list[Floats], float]) -> str:
        (frequencies, levels, highest), chart = found, self.chart
        for series, level in zip(chart.series, levels, strict=True):
            chart.put(series, frequencies, level)
        chart.xs.cover(0, highest)
        chart.ys.cover(-_DEPTH, max(float(np.max(levels)), 0) + 3)
        chart.heading.put(remark=preparation(subject.done.prepared))
        share = subject.done.removed_share
        return (
            f"The pass removes {percent(share)} of the energy, most of it near "
            f"{frequencies[levels[2].argmax()]:.3g} Hz."
            if share
            else "The pass removes nothing: it is off, or nothing is painted under Filter."
        )

    def _draw_fk(self, unit: str, pictures: list[Picture]) -> None:
        for plot, picture in zip(self.fk, pictures, strict=True):
            plot.x_axis.describe(f"Wavenumber (cycles per {unit})")
            plot.draw(picture, "inferno")
            plot.heading.put(remark="dB")
        self.fk[0].cover_x(pictures[0], 0)
        self.fk[0].ys.cover(*pictures[0].y_range)
