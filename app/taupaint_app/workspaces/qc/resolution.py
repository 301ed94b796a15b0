"""The point-spread function of a chosen point, and conditioning by frequency."""

from functools import partial

import numpy as np

from taupaint import qc
from taupaint.solvers import Solver
from taupaint_app.controls.number import percent
from taupaint_app.document.pictures import Picture
from taupaint_app.views.chart import Chart
from taupaint_app.views.panel_view import PanelView
from taupaint_app.views.span import Span
from taupaint_app.views.splitting import stacked
from taupaint_app.workspaces.base import SharedState
from taupaint_app.workspaces.qc.page import Measure, Page
from taupaint_app.workspaces.qc.panel import JudgedPanel
from taupaint_app.workspaces.qc.subject import Point, Setup, Subject

# The picture is clipped at this share of its peak, and reaches this many widths above and below.
_CLIP = 0.25
_REACH = 25


def spread_of(
    setup: Setup, solver: Solver, point: Point, scale: float
) -> tuple[qc.PointSpread, Picture]:
    found = qc.point_spread(setup.gather, setup.path, solver, *point, setup.band)
    values = np.ascontiguousarray(found.values, np.float32)
    high, first = _CLIP * float(np.abs(values).max()) or 1.0, float(found.tau[0])
    return found, Picture(
        values, scale * found.p, first, setup.gather.dt, -high, high, True, setup.gather.vertical
    )


def conditioning_of(setup: Setup, damping: float) -> qc.Conditioning:
    problem = setup.problem()
    return qc.conditioning(problem.operator, problem.weights, damping)


class ResolutionPage(Page):
    name = "Resolution"
    question = "What can this geometry tell apart?"
    guide = (
        "Click the panel to see what the solver makes of one event there. Events closer than "
        "its smear cannot be parted by a mask."
    )

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self.panel = JudgedPanel(shared, choosing=True)
        self.spread = PanelView("Point spread", self.panel.xs)
        frequencies = Span(self)
        self.condition = Chart(
            "Conditioning", "Frequency (Hz)", "Condition number", log="y", x=frequencies
        )
        self.condition.add("Undamped", 0)
        self.condition.add("Damped", 1)
        self.resolved = Chart("Paths resolved", "Frequency (Hz)", "Paths", x=frequencies)
        self.resolved.add("Independent", 1)
        self.resolved.add("On the panel", "dim")
        charts = stacked(self.condition, self.resolved)
        self.place(self.panel, self.spread, charts, shares=(115, 105, 105))

    def follow(self, subject: Subject) -> None:
        self.panel.follow(subject)

    def measures(self, subject: Subject) -> list[Measure]:
        # A search would find another damping for a lone spike.
        setup, solver = subject.setup, subject.step.solver
        if solver.searches_damping:
            solver = solver.with_damping(subject.panel.iterate.damping)
        damping = solver.least_squares_damping
        spread = setup, solver, subject.point, subject.frame.request.axes[0].scale
        return [
            self.panel.measure(subject),
            Measure((self.spread,), spread_of, spread, partial(self._draw_spread, subject)),
            Measure(
                (self.condition, self.resolved),
                conditioning_of,
                (setup, damping),
                partial(self._draw_conditioning, setup, damping),
            ),
        ]

    def _draw_spread(self, subject: Subject, spread: tuple[qc.PointSpread, Picture]) -> str:
        found, picture = spread
        axes, dt, tau = subject.frame.request.axes, subject.panel.gather.dt, found.point[0]
        display = subject.display.replace(panel_style="density", colours="seismic")
        self.spread.show_panel(picture, axes, display)
        reach = _REACH * max(found.tau_width, 2 * dt)
        self.spread.ys.cover(*picture.y_range)
        self.spread.ys.show((max(tau - reach, found.tau[0]), min(tau + reach, found.tau[-1])))
        self.spread.heading.put(remark=f"of a unit spike at {tau:.3f} s")
        width = found.tau_width
        duration = f"{width:.3g} s" if width >= 1 else f"{1e3 * width:.3g} ms"
        return (
            f"The spike keeps {percent(found.peak)} of its height. At half of that it is "
            f"{duration} long and {abs(axes[0].scale) * found.p_width:.3g} "
            f"{axes[0].unit} wide."
        )

    def _draw_conditioning(self, setup: Setup, damping: float, found: qc.Conditioning) -> None:
        frequencies, condition, resolved = found.frequencies, self.condition, self.resolved
        condition.series[1].name = f"L2, damping {damping:.2g}"
        condition.put(condition.series[0], frequencies, found.undamped)
        condition.put(condition.series[1], frequencies, found.damped)
        condition.cover()
        resolved.put(resolved.series[0], frequencies, found.resolved)
        resolved.put(resolved.series[1], frequencies[[0, -1]], [setup.path.count] * 2)
        resolved.cover(zero=True)
