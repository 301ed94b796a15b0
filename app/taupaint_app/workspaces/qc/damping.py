"""The L-curve, on which a click sets the damping."""

from functools import partial

import numpy as np
import pyqtgraph as pg

from taupaint import Panel
from taupaint.solvers import Solver, tradeoff
from taupaint.spectrum import round_figures
from taupaint_app.controls.number import percent
from taupaint_app.document import edits
from taupaint_app.theme import theme
from taupaint_app.tools.clicks import Clicker
from taupaint_app.views.chart import Chart, power_text
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.heading import small_font
from taupaint_app.views.pointer import Pointer
from taupaint_app.workspaces.base import SharedState
from taupaint_app.workspaces.qc.fit import Fit, fit_of
from taupaint_app.workspaces.qc.page import Measure, Page
from taupaint_app.workspaces.qc.panel import JudgedPanel
from taupaint_app.workspaces.qc.subject import Setup, Subject

# A click this many pixels from a computed point takes it.
_SNAP = 7
# Labels keep this share of the plot apart.
_LABEL_ROOM = 0.06


def curve_of(setup: Setup, solver: Solver) -> tradeoff.LCurve:
    return tradeoff.l_curve(setup.problem(), solver)


def place_of(setup: Setup, solver: Solver, panel: Panel) -> tuple[float, float] | None:
    """The misfit and the norm of the panel on show."""
    if not solver.has_damping:
        return None
    return tradeoff.misfit(setup.problem(), panel.terms), solver.norm(panel.terms)


class LCurveChart(Chart):
    def __init__(self) -> None:
        super().__init__("L-curve", "Misfit (%)", "Norm of the panel", log="xy")
        self.found: tradeoff.LCurve | None = None
        self.labels: list[pg.TextItem] = []
        self.trials = self.add("Damping", 0, symbol="o", size=7)
        self.corner = self.add("Corner", 2, line=False, symbol="d", size=17)
        self.present = self.add("In use", 1, line=False, symbol="o", size=11)

    def show_curve(self, found: tradeoff.LCurve) -> None:
        self.found, at = found, found.dampings == found.corner
        self.put(self.trials, 100 * found.misfits, found.norms)
        self.put(self.corner, 100 * found.misfits[at], found.norms[at])
        self.cover(margin=0.12)
        self._label()

    def damping_at(self, at: Pointer) -> float | None:
        """That of the nearest place on the curve, to two figures."""
        x, y = self.places(self.trials)
        seen = np.isfinite(x) & np.isfinite(y)
        if self.found is None or not seen.any():
            return None
        x, y, logs = x[seen], y[seen], np.log10(self.found.dampings[seen])
        away = np.hypot((x - at.x) / at.dx, (y - at.y) / at.dy)
        if away.min() > _SNAP:
            fine = np.linspace(logs[0], logs[-1], 50 * len(logs))
            x, y, logs = np.interp(fine, logs, x), np.interp(fine, logs, y), fine
            away = np.hypot((x - at.x) / at.dx, (y - at.y) / at.dy)
        return round_figures(10 ** float(logs[away.argmin()]))

    def readout(self, at: Pointer) -> str:
        damping = self.damping_at(at)
        return "" if damping is None else f"{super().readout(at)}    Click for damping {damping:g}"

    def restyle(self) -> None:
        super().restyle()
        for label in self.labels:
            label.setColor(theme.colours.dim)
            label.setFont(small_font())

    def _label(self) -> None:
        """Name the whole decades, as far as there is room."""
        assert self.found is not None
        while self.labels:
            self.box.removeItem(self.labels.pop())
        size, last = np.ptp([self.xs.whole, self.ys.whole], axis=1), np.full(2, np.inf)
        points = np.column_stack(self.places(self.trials))
        for damping, point in zip(self.found.dampings, points, strict=True):
            whole = abs(np.log10(damping) - round(np.log10(damping))) < 1e-6
            if whole and np.abs((point - last) / size).max() > _LABEL_ROOM:
                at_edge = point[0] > self.xs.whole[1] - 0.15 * size[0]
                anchor = (1.1, 0.4) if at_edge else (-0.1, 0.9)
                self.labels.append(pg.TextItem(power_text(damping), anchor=anchor))
                self.labels[-1].setPos(*point)
                self.box.addItem(self.labels[-1], ignoreBounds=True)
                last = point
        self.restyle()


class DampingPage(Page):
    name = "Damping"
    question = "How much damping does this gather need?"
    guide = (
        "Click the curve to set the damping. Left of the corner the panel grows to fit noise; "
        "right of it, signal is left in the residual."
    )

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self.chart, self.panel = LCurveChart(), JudgedPanel(shared)
        self.residual = GatherView("Residual", y=shared.times)
        self.residual.number_y(False)
        self.chart.use(Clicker(self._choose))
        self._subject: Subject | None = None
        self._drawn_for: object = None
        self._place: tuple[float, float] | None = None
        self.place(self.chart, self.panel, self.residual, shares=(130, 125, 85))

    def follow(self, subject: Subject) -> None:
        self._subject = subject
        self.panel.follow(subject)

    def forget(self) -> None:
        super().forget()
        self._subject = self._drawn_for = None

    def measures(self, subject: Subject) -> list[Measure]:
        setup, solver = subject.setup, subject.step.solver
        curve, fit = (setup, solver.with_damping(1.0)), (subject.done, subject.display)
        return [
            self.panel.measure(subject),
            Measure((self.residual,), fit_of, fit, partial(self._draw_residual, subject)),
            Measure((), place_of, (setup, solver, subject.panel), self._draw_place),
            Measure((self.chart,), curve_of, curve, partial(self._draw_curve, curve)),
        ]

    def _draw_residual(self, subject: Subject, fit: Fit) -> None:
        self.residual.show_gather(fit.residual, subject.unit, subject.display)
        self.residual.heading.put(remark=f"misfit {percent(fit.misfit.total)}")

    def _draw_place(self, place: tuple[float, float] | None) -> None:
        self._place = place
        if place is not None and len(self.chart.trials.x):
            self.chart.put(self.chart.present, [100 * place[0]], [place[1]])
            self.chart.cover(margin=0.12)

    def _draw_curve(self, key: tuple[Setup, Solver], found: tradeoff.LCurve) -> str:
        self._drawn_for = key
        self.chart.show_curve(found)
        self._draw_place(self._place)
        self.chart.heading.put(remark=key[1].label_for(key[0].path))
        return (
            "The curve has no corner: choose by the residual."
            if found.corner is None
            else f"The corner is at a damping of {found.corner:.2g}."
        )

    def _choose(self, at: Pointer) -> None:
        document, subject, damping = self.document, self._subject, self.chart.damping_at(at)
        solver = document.radon.solver
        if subject and damping and self._drawn_for == (subject.setup, solver.with_damping(1.0)):
            changed = solver.replace(damping=damping, rule="fixed")
            document.edit("Damping", edits.with_pass(document, solver=changed))
