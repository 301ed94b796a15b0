"""Four solvers' panels at one misfit (Schultz and Gu 2013, figure 2)."""

from dataclasses import dataclass
from functools import partial

from taupaint import Panel, progress
from taupaint.memory import cached
from taupaint.recipe import Display
from taupaint.solvers import Solver, tradeoff
from taupaint_app.controls.number import percent
from taupaint_app.document.pictures import Picture, panel_picture
from taupaint_app.views.panel_view import PanelView
from taupaint_app.views.span import Span
from taupaint_app.workspaces.base import SharedState
from taupaint_app.workspaces.qc.page import Measure, Page
from taupaint_app.workspaces.qc.subject import Setup, Subject

# A misfit this far from the target, as a share of it, is not the same misfit.
_UNEQUAL = 0.05


@dataclass(frozen=True, eq=False)
class Compared:
    picture: Picture
    misfit: float
    target: float
    damping: float | None


@cached(1)
def _common_misfit(setup: Setup) -> float:
    """That of the solver which fits least closely, so that the others can all reach it."""
    problem = setup.problem()
    _, iterate = next(tradeoff.at_equal_misfit(problem, None, tradeoff.COMPARED[-1:]))
    return min(max(tradeoff.misfit(problem, iterate.terms), 1e-6), 0.99)


@cached(len(tradeoff.COMPARED))
def _solved(setup: Setup, solver: Solver, target: float) -> tuple[Panel, float]:
    progress.report(f"{solver.label} at equal misfit")
    problem = setup.problem()
    iterate = tradeoff.at_misfit(problem, solver, target)
    panel = Panel(iterate, setup.gather, setup.path, problem.operator)
    return panel, tradeoff.misfit(problem, iterate.terms)


def compared(
    setup: Setup, solver: Solver, target: float | None, display: Display, scale: float
) -> Compared:
    target = target or _common_misfit(setup)
    panel, misfit = _solved(setup, solver, target)
    return Compared(panel_picture(panel, display, scale), misfit, target, panel.iterate.damping)


class ComparePage(Page):
    name = "Compare"
    question = "Which solver is sharpest at the same misfit?"
    guide = (
        "Each damping is searched until the panel fits as closely as the others, so only the "
        "regularization differs. Trust the events that all four show."
    )

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        slopes = Span(self)
        self.panels = [
            PanelView(type(solver).__name__, slopes, shared.times) for solver in tradeoff.COMPARED
        ]
        self.found: dict[PanelView, Compared] = {}
        for panel in self.panels[1:]:
            panel.number_y(False)
        self.place(*self.panels, shares=(119, 100, 100, 100))

    def forget(self) -> None:
        super().forget()
        self.found.clear()

    def measures(self, subject: Subject) -> list[Measure]:
        scale = subject.frame.request.axes[0].scale
        return [
            Measure(
                (view,),
                compared,
                (subject.setup, solver, subject.target, subject.display, scale),
                partial(self._draw, subject, view),
            )
            for view, solver in zip(self.panels, tradeoff.COMPARED, strict=True)
        ]

    def _draw(self, subject: Subject, view: PanelView, found: Compared) -> str:
        self.found[view] = found
        view.show_panel(found.picture, subject.frame.request.axes, subject.display)
        solver = tradeoff.COMPARED[self.panels.index(view)]
        runs = solver.label_for(subject.setup.path)
        view.heading.put(title=type(solver).__name__ if runs == solver.label else runs)
        view.heading.put(remark=f"misfit {percent(found.misfit)}, damping {found.damping:.2g}")
        missed = [
            each.heading.title
            for each, other in self.found.items()
            if other.target == found.target and abs(other.misfit / found.target - 1) > _UNEQUAL
        ]
        return f"The misfit aimed at is {percent(found.target)}." + (
            f" {' and '.join(missed)} cannot reach it." * bool(missed)
        )
