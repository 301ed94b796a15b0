"""The residual, and the misfit by trace, by frequency and by iteration."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from taupaint import TaupaintError, qc
from taupaint.arrays import Floats
from taupaint.recipe import Display, PassResult
from taupaint.recipe.inversion import Inversion, Transform
from taupaint.recipe.prepared import Prepared
from taupaint.spectrum import bandwidth
from taupaint_app.controls.number import percent
from taupaint_app.document.pictures import Picture, gather_picture
from taupaint_app.views.chart import Chart, whole_ticks
from taupaint_app.views.gather_view import GatherView, offset_caption
from taupaint_app.views.span import Span
from taupaint_app.views.splitting import stacked
from taupaint_app.workspaces.base import SharedState
from taupaint_app.workspaces.qc.page import Measure, Page
from taupaint_app.workspaces.qc.subject import Subject, preparation


@dataclass(frozen=True, eq=False)
class Fit:
    """`highest` is the top of the data's spectrum, in hertz."""

    misfit: qc.Misfit
    data: Picture
    residual: Picture
    highest: float


def fit_of(done: PassResult, display: Display) -> Fit:
    """Of all parts together. Muted samples do not count, as in the status bar's figure."""
    prepared, data = done.prepared, done.prepared.gather
    model = prepared.joined([panel.model().samples for panel in done.panels])
    known = prepared.joined([part.gather.samples for part in prepared.parts]) != 0
    misfit = qc.misfit(data, data.replace(samples=model), known)
    picture = gather_picture(data, display)
    residual = gather_picture(misfit.residual, display, like=picture)
    return Fit(misfit, picture, residual, bandwidth(data).high)


def convergence(prepared: Prepared, transform: Transform, iterations: int) -> Floats:
    """The misfit after each of the solver's `iterations`, found by solving again."""
    if iterations < 2:
        raise TaupaintError(f"{transform.solver.label} gave its panel at once, with no iterations.")
    inversion, misfits = Inversion(prepared, transform), list[float]()
    while len(misfits) < inversion.iterations:
        residual, data = np.sum([panel.energies for panel in inversion.panels], axis=0)
        misfits.append(np.sqrt(residual / data))
        if not inversion.reached(iterations):
            inversion.advance()
    return np.array(misfits)


class FitPage(Page):
    name = "Fit"
    question = "Does the panel explain the gather?"
    guide = (
        "The residual should look like noise. Events in it lie outside the range of p or the "
        "band, or were lost to damping."
    )
    sided = False

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        offsets = Span(self)
        self.data = GatherView("Input", offsets, shared.times)
        self.residual = GatherView("Residual", offsets, shared.times)
        self.residual.number_y(False)
        self.by_trace = Chart("Misfit by trace", "Offset", "Misfit (%)")
        self.by_frequency = Chart("Misfit by frequency", "Frequency (Hz)", "Misfit (%)")
        self.by_iteration = Chart("Misfit by iteration", "Iteration", "Misfit (%)", log="y")
        self.by_iteration.x_axis.describe("Iteration", whole_ticks)
        self.by_trace.add("Each trace", 0, symbol="o", size=4)
        self.by_frequency.add("Each frequency", 0)
        for chart in (self.by_trace, self.by_frequency):
            chart.add("Whole gather", 1)
        self.by_iteration.add("Whole gather", 1, symbol="o", size=4)
        charts = stacked(self.by_trace, self.by_frequency, self.by_iteration)
        self.place(self.data, self.residual, charts, shares=(112, 94, 130))

    def measures(self, subject: Subject) -> list[Measure]:
        done = subject.done
        solving = done.prepared, subject.step.transform, done.iterations
        plots = self.data, self.residual, self.by_trace, self.by_frequency
        return [
            Measure(plots, fit_of, (done, subject.display), partial(self._draw, subject)),
            Measure((self.by_iteration,), convergence, solving, self._draw_iterations),
        ]

    def _draw(self, subject: Subject, fit: Fit) -> str:
        misfit, unit, display = fit.misfit, subject.unit, subject.display
        self.data.show_gather(fit.data, unit, display)
        self.data.heading.put(title=subject.input_title, remark=preparation(subject.done.prepared))
        self.residual.show_gather(fit.residual, unit, display, leads=False)
        self.residual.heading.put(remark=f"misfit {percent(misfit.total)}")
        order = np.argsort(misfit.offsets, kind="stable")
        by_trace = np.where(misfit.residual.live, misfit.by_trace, np.nan)
        shown = misfit.frequencies <= 1.25 * fit.highest
        self.by_trace.name_axes(offset_caption(unit))
        for chart, x, y in (
            (self.by_trace, misfit.offsets[order], by_trace[order]),
            (self.by_frequency, misfit.frequencies[shown], misfit.by_frequency[shown]),
        ):
            chart.put(chart.series[0], x, 100 * y)
            chart.put(chart.series[1], x[[0, -1]], [100 * misfit.total] * 2)
            chart.cover(margin=0.01, zero=True)
        # Where the data has next to nothing, the ratio can be anything.
        self.by_frequency.ys.cover(
            0, min(self.by_frequency.ys.whole[1], 120 * max(misfit.total, 1))
        )
        worst = int(np.nanargmax(by_trace))
        return (
            f"The misfit is {percent(misfit.total)}, and worst on trace {worst + 1} at "
            f"{misfit.offsets[worst]:.6g} {unit}: {percent(by_trace[worst])}."
        )

    def _draw_iterations(self, misfits: Floats) -> None:
        chart = self.by_iteration
        chart.put(chart.series[0], np.arange(1, len(misfits) + 1), 100 * misfits)
        chart.cover(margin=0.02)
        rises = len(misfits) > 1 and misfits[1] > misfits[0]
        chart.heading.put(remark="the first is least squares" * bool(rises))
