"""The Filter workspace: paint on the panel, and watch the gather follow."""

from taupaint.settings import Control
from taupaint_app.controls.display import PANELS, DisplaySection
from taupaint_app.controls.form import Rows
from taupaint_app.controls.inversion import InversionSection
from taupaint_app.controls.jobs import JobsSection, ReasonsSection
from taupaint_app.controls.masking import MaskSection
from taupaint_app.controls.output import OutputSection
from taupaint_app.controls.prepare import PrepareSection
from taupaint_app.controls.section import Sidebar
from taupaint_app.controls.steps import StepSettingsSection, StepsSection
from taupaint_app.controls.transform import TransformSection
from taupaint_app.document.frames import Frame, path_axes
from taupaint_app.theme import MASK
from taupaint_app.tools.lines import GatherLineTool
from taupaint_app.tools.painting import PAINTING, painting_tools
from taupaint_app.tools.picks import SNAP, PickMarks, PickTool
from taupaint_app.tools.traces import Killer, Tracer
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.image import rasterise
from taupaint_app.views.notice import Notice
from taupaint_app.views.panel_view import PanelView
from taupaint_app.views.span import Span
from taupaint_app.workspaces.arrival_marks import ArrivalMarks
from taupaint_app.workspaces.base import Presented, SharedState, Workspace
from taupaint_app.workspaces.guides import Guides
from taupaint_app.workspaces.part_marks import PartMarks, on_side
from taupaint_app.workspaces.phases import PhaseSection
from taupaint_app.workspaces.proof import ProofStrip
from taupaint_app.workspaces.sandbox import Sandbox
from taupaint_app.workspaces.step_plots import StepPlots
from taupaint_app.workspaces.widening import WideningOffer

_SIDE = Control("Show the negative side's panel", "Each side has its own panel, under one mask.")


class FilterWorkspace(Workspace):
    name = "Filter"
    tip = "Paint on the Radon panel and see the filtered gather."
    tools = ("pan", *PAINTING, "pick", "kill", "event")

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        self.flipped = False
        document, offsets = self.document, Span(self)
        self.input, self.filtered, self.removed = self.gathers = [
            GatherView(title, offsets, shared.times) for title in ("Input", "Filtered", "Removed")
        ]
        self.panel = PanelView("Radon panel", y=shared.times)
        plots = [self.add_plot(each) for each in (self.input, self.panel, *self.gathers[1:])]
        self.notices = {plot: Notice(plot) for plot in plots[1:]}
        self.exhibits = StepPlots(self, offsets)
        self.parts = PartMarks(document, self.gathers)
        self._line = GatherLineTool(self.input, document)
        self.guides = Guides(self.filtering, self.panel, self.gathers)
        self.picks = PickMarks(self.panel, document)
        self._killed = self.input.dots(MASK, "t", 10)
        self._killed_shown: object = None
        self._panel_tools = painting_tools(self.panel, document, shared.toolbox, self.masks)
        self._panel_tools["event"] = self._panel_tools["brush"]
        self._panel_tools["pick"] = PickTool(
            self.picks, lambda at: self.panel.peak(at, SNAP) or (at.x, at.y)
        )
        self._tracers = [Tracer(view, self.guides.follow) for view in self.gathers]
        self.widening = WideningOffer(document, self.panel)
        for view in self.gathers:
            view.released.connect(self._traced)
        self._killer = Killer(self.input, document)
        self.sandbox = Sandbox(self, self.input, self.notices)

        self.steps, self.settings = StepsSection(document), StepSettingsSection(self.filtering)
        self.phases = PhaseSection(self, self.panel)
        self.arrivals = ArrivalMarks(self.panel, (self.input, self.filtered))
        self.prepare = PrepareSection(document)
        self.transform = TransformSection(self.filtering, shared.jobs)
        self.inversion = InversionSection(self.filtering)
        self.masking, self.output = MaskSection(document, shared.commands), OutputSection(document)
        self.display = DisplaySection(document, *PANELS, "gained", "corrected")
        self.side = self.display.add(Rows())
        self.side.add("negative", bool, _SIDE, self._show_side)
        self.jobs = JobsSection(document, shared.commands, shared.jobs)
        self.reasons = ReasonsSection(document, shared.jobs)
        of_job = self.jobs, self.reasons, self.phases, self.sandbox.section
        of_pass = self.masking, self.transform, self.inversion, self.prepare
        sections = *of_job, self.steps, self.settings, *of_pass
        self._stage = self.side_by_side(
            *plots[:2], self.exhibits, *plots[2:], shares=(112, 108, 108, 92, 92)
        )
        self._columns = 0
        self.proof = ProofStrip(self)
        self.assemble(Sidebar(*sections, self.output, self.display), self.proof.under(self._stage))
        self.strips.insertWidget(self.strips.count() - 1, self.widening)
        shared.toolbox.changed.connect(self.catch_up)

    def flip(self, flipped: bool) -> None:
        """Show Filtered in the place of Input, where the eye can catch what changes."""
        self.flipped = flipped
        self.catch_up()

    def present(self, presented: Presented | None) -> None:
        self.proof.presenting = presented is not None
        super().present(presented)

    def forget(self) -> None:
        self.sandbox.forget()
        self.exhibits.forget()
        self.parts.show(None)
        for plot in (self.panel, *self.gathers):
            plot.forget()

    def catch_up(self) -> None:
        super().catch_up()
        if self.active and self.sandbox.empty:
            self.banner.say(None, False)

    def edited(self) -> None:
        # In mid-stroke there is nothing new to draw until the frame comes.
        if not (self.document.previewing and self.shared.toolbox.name in ("brush", "eraser")):
            self.catch_up()

    def refresh(self) -> None:
        frame, stale = self.filtering.frame, self.filtering.stale
        if frame is None or frame.done is not None:
            self._arrange(frame)
        if frame is None:
            for plot in (self.panel, *self.gathers):
                plot.forget()
        elif frame.done is None:
            self._draw_input(frame)
        else:
            self._draw_input(frame)
            self._draw_results(frame)
        empty = "No result." if self.filtering.problem else "Computing…" * self.filtering.working
        for plot, notice in () if self.sandbox.empty else self.notices.items():
            notice.say(empty * (plot.image.picture is None))
        current = frame is not None and frame.request.gather is self.document.gather
        self.input.mark_stale(stale and not current)
        for plot in (self.panel, *self.exhibits.plots, self.filtered, self.removed):
            plot.mark_stale(stale)
        rasterise([plot.image for plot in (self.panel, *self.gathers)])  # The slowest first.
        self.guides.preview()
        self._equip()
        self.sandbox.refresh()
        self.phases.follow()
        self.arrivals.show(self.document.view.arrivals, frame)
        self.proof.refresh(self.flipped)

    def _draw_input(self, frame: Frame) -> None:
        request = frame.request
        flipped = self.flipped and frame.filtered is not None
        picture = frame.filtered if flipped else frame.input
        self.input.show_gather(picture, request.gather.unit, request.display, leads=not flipped)
        later = request.index and not request.whole
        title = f"Input to step {request.index + 1}" if later else "Input"
        title = "Filtered (flipped)" if flipped else title
        self.input.heading.put(title=title, remark=frame.viewing.remark)
        killed = [trace for key, trace in request.recipe.killed if key == request.gather.key]
        places = [] if flipped else self.input.places[killed].tolist()
        if places != self._killed_shown:
            self._killed_shown, (top, bottom) = places, frame.input.y_range
            self._killed.setData(places, [top + 0.01 * (bottom - top)] * len(places))

    def _arrange(self, frame: Frame | None) -> None:
        """Between the input and the output stands the panel, or what another step shows."""
        self.exhibits.show_frame(frame)
        self.panel.setHidden(frame is not None and frame.radon is None)
        if self.exhibits.columns != self._columns:
            self._columns = self.exhibits.columns
            self._stage.setSizes([1120, 1080, 1080 * self._columns, 920, 920])

    def _draw_results(self, frame: Frame) -> None:
        request, step = frame.request, frame.request.step
        display, unit = request.display, request.gather.unit
        self._draw_panel(frame)
        self.filtered.show_gather(frame.filtered, unit, display, leads=False)
        self.removed.show_gather(frame.removed, unit, display, leads=False)
        later = sum(each.enabled for each in request.recipe.steps[request.index + 1 :])
        later *= not (request.whole and frame.final)
        remarks = {
            "step switched off": not (step.enabled or request.whole),
            f"by step {request.index + 1}": later,
            "resampled": frame.interpolated is not None,
        }
        self.filtered.heading.put(remark=next((w for w, holds in remarks.items() if holds), ""))
        blank = frame.done is not None and frame.removed_share == 0 and step.idle(frame.done.input)
        hint = "paint on the panel" if frame.radon else "draw on the input" * bool(step.drawn)
        self.removed.heading.put(remark=hint * blank)

    def _draw_panel(self, frame: Frame) -> None:
        done, request = frame.radon, frame.request
        index, part = self.parts.show(done)
        signs = {each.sign for each in done.prepared.parts} if done else set()
        self.side.setHidden(len(signs) < 2)
        if done is None:
            self.panel.draw(None, "grey")
            return
        mask, keeps = done.factors[index], request.radon.mode == "keep"
        self.panel.show_panel(frame.panels[index], request.axes, request.display, mask, keeps)
        self.side.put("negative", done.prepared.parts[index].sign < 0)
        iterate = done.panels[index].iterate
        early = f"iterate {iterate.number}" * (iterate.number < iterate.total and not request.draft)
        self.panel.heading.put(remark=", ".join(filter(None, (part, early))))

    def _equip(self) -> None:
        """Hand each plot its tool. The panel takes none until it shows the paths in the recipe."""
        document, name, radon = self.document, self.shared.toolbox.name, self.document.radon
        drawn = self.panel.image.picture is not None and document.view.step == document.pass_index
        ready = drawn and self.panel.axes == self._axes()
        pickable = ready and radon.path.fits_raw_reflections and radon.velocity is None
        self.picks.product = self.panel.p_scale
        self.picks.refresh(pickable)
        self.panel.use(
            self.phases.tool
            or (self._panel_tools.get(name) if (pickable if name == "pick" else ready) else None)
        )
        if self.panel.tool is not None:
            self.panel.tool.refresh()
        self._line.refresh()
        for view, tracer in zip(self.gathers, self._tracers, strict=True):
            own = {"kill": self._killer, "event": self.sandbox.editable and self.sandbox.tool}
            drawing = bool(document.step.drawn) and name != "pan" and self._line
            tool = view is self.input and not self.flipped and (own.get(name) or drawing)
            view.use(tool or (None if name == "pan" else tracer))

    def _axes(self) -> object:
        document = self.document
        return path_axes(document.radon.path, document.gather, document.view.display)

    def _traced(self) -> None:
        if self.guides.marked is not None:
            self.widening.reach(self.guides.marked[1])

    def _show_side(self, negative: bool) -> None:
        self.document.look(offset=on_side(self.document.view.offset, negative))
