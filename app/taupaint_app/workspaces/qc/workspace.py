"""The QC workspace: pages that each answer one question about the pass on show."""

from collections import defaultdict

from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from taupaint.recipe.parts import part_at
from taupaint_app.controls.display import PANELS, DisplaySection
from taupaint_app.controls.inversion import InversionSection
from taupaint_app.controls.section import Sidebar
from taupaint_app.controls.steps import StepsSection
from taupaint_app.controls.transform import TransformSection
from taupaint_app.controls.widgets import column, plain_label
from taupaint_app.views.chart import Chart
from taupaint_app.views.notice import Notice
from taupaint_app.views.plot import Plot
from taupaint_app.workspaces.base import SharedState, Workspace
from taupaint_app.workspaces.part_marks import on_side
from taupaint_app.workspaces.qc.amplitudes import AmplitudesPage
from taupaint_app.workspaces.qc.compare import ComparePage
from taupaint_app.workspaces.qc.controls import Choices, PageSection, Tabs
from taupaint_app.workspaces.qc.damping import DampingPage
from taupaint_app.workspaces.qc.fit import FitPage
from taupaint_app.workspaces.qc.leakage import LeakagePage
from taupaint_app.workspaces.qc.measuring import Ledger, Outcome, outcomes
from taupaint_app.workspaces.qc.page import Measure, Page
from taupaint_app.workspaces.qc.panel import JudgedPanel
from taupaint_app.workspaces.qc.resolution import ResolutionPage
from taupaint_app.workspaces.qc.spectra import SpectraPage
from taupaint_app.workspaces.qc.subject import Subject

PAGES: tuple[type[Page], ...] = (
    FitPage,
    DampingPage,
    SpectraPage,
    ResolutionPage,
    LeakagePage,
    AmplitudesPage,
    ComparePage,
)


class QcWorkspace(Workspace):
    """Shows the page that the view's `qc_page` names, and computes nothing for the others."""

    name = "QC"
    tip = "Judge the inversion and the filter: fit, damping, spectra, resolution and leakage."

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self.choices = Choices()
        self._asked: tuple[Page, list[Measure]] | None = None
        self.notices: dict[Plot, Notice] = {}
        self._pages: dict[type[Page], Page] = {}
        self._stack = QStackedWidget()
        self._worker = self.add_worker(self._take)
        self.forget()
        self.tabs = Tabs(PAGES, lambda name: self.document.look(qc_page=name))
        self.reading = PageSection(self.document, self.choose)
        self.transform = TransformSection(self.filtering, shared.jobs)
        self.inversion = InversionSection(self.filtering)
        self.finding = plain_label()
        self.finding.setContentsMargins(10, 3, 10, 5)
        self.finding.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.finding.setWordWrap(True)
        column(stage := QWidget(), self.tabs, self._stack, self.finding, growing=self._stack)
        sections = self.reading, self.transform, self.inversion, StepsSection(self.document)
        # Gathers here always have the gain and NMO that the transform saw.
        self.assemble(Sidebar(*sections, DisplaySection(self.document, *PANELS)), stage)

    @property
    def page(self) -> Page:
        """The page on show, which is built when it is first wanted."""
        name = self.document.view.qc_page
        kind = next((each for each in PAGES if each.name == name), PAGES[0])
        if kind not in self._pages:
            self._stack.addWidget(page := kind(self.shared))
            self._pages[kind] = page
            self.notices |= {self.add_plot(plot): Notice(plot) for plot in page.plots}
        return self._pages[kind]

    def choose(self, choices: Choices, label: str = "") -> None:
        self.choices = choices
        self.catch_up()

    def activate(self, active: bool) -> None:
        if not active:
            self._asked = None
            self._worker.stop()
        super().activate(active)

    def forget(self) -> None:
        self._ledgers: dict[Page, Ledger] = defaultdict(Ledger)
        self._asked = None
        self._subject: Subject | None = None
        for page in self._pages.values():
            page.forget()

    def refresh(self) -> None:
        page, subject = self.page, self._current()
        self._stack.setCurrentWidget(page)
        self.tabs.show_page(page)
        if subject is not None:
            self.shared.times.cover(*subject.frame.input.y_range)
            page.follow(subject)
        if subject is not None and self.filtering.settled:
            measures = page.measures(subject)
            self._ask(self._ledgers[page].missing(measures))
            self._mark(measures)
        else:
            self._ask([])
            self._mark_waiting(subject)
        signs = {part.sign for part in subject.done.prepared.parts} if subject else set()
        sided = page.sided and len(signs) > 1
        self.reading.guide.say(page.guide)
        self.reading.side.show_settings(self.choices if sided else None)
        self.reading.target.show_settings(self.choices if isinstance(page, ComparePage) else None)

    def _current(self) -> Subject | None:
        frame = self.filtering.frame
        if frame is None or frame.radon is None:
            return None
        offset = on_side(self.document.view.offset, self.choices.negative)
        part = part_at(frame.radon.prepared.parts, offset)
        subject = Subject(frame, part, self.document.view.qc_point, self.choices.target)
        if subject != self._subject:
            self._subject = subject
        return self._subject

    def _ask(self, missing: list[Measure]) -> None:
        """The worker is left alone while what is missing is what it has yet to do."""
        page, asked = self._asked or (None, [])
        if page is self.page and missing == self._ledgers[self.page].missing(asked):
            return
        self._asked, self.problem = (self.page, missing), None
        if missing:
            self._worker.submit(lambda: outcomes(missing))
        else:
            self._worker.stop()

    def _take(self, found: tuple[Outcome, ...]) -> None:
        if self._asked is not None:
            self._ledgers[self._asked[0]].enter(found)
            self.catch_up()

    def _mark(self, measures: list[Measure]) -> None:
        """Say on each plot whether it is refused, yet to come, or out of date."""
        ledger = self._ledgers[self.page]
        owners = {plot: measure for measure in measures for plot in measure.plots}
        missing, waiting = ledger.missing(measures), "Stopped." if self.problem else "Computing…"
        for plot in self.page.plots:
            if (measure := owners.get(plot)) is None:
                self._say(plot)
            elif measure in missing:
                self._say(plot, "" if plot in ledger.drawn else waiting, stale=True)
            else:
                self._say(plot, ledger.refusal(measure))
        self.finding.setText(ledger.finding(measures))

    def _mark_waiting(self, subject: Subject | None) -> None:
        filtering, drawn = self.filtering, self._ledgers[self.page].drawn
        waiting = "There is no panel." if filtering.problem else "Waiting for the panel…"
        if self.document.view.step != self.document.pass_index:
            waiting, drawn = "These pages judge a Radon pass. Choose one under Steps.", set()
        late = filtering.stale or subject is None or not subject.frame.final
        for plot in self.page.plots:
            if isinstance(plot, JudgedPanel) and subject is not None:
                self._say(plot, stale=filtering.stale)
            else:
                self._say(plot, "" if plot in drawn else waiting, late)
        if late:
            self.finding.clear()

    def _say(self, plot: Plot, notice: str = "", stale: bool = False) -> None:
        self.notices[plot].say(notice)
        plot.image.veil(stale)
        plot.heading.put(warning="out of date" if stale and not notice else "")
        if notice:
            plot.heading.put(remark="", bar=None)
            if isinstance(plot, Chart):
                plot.wipe()
