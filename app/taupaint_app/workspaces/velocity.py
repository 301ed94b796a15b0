"""The Velocity workspace: pick on semblance, and watch the gather go flat."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from taupaint import Gain, Gather, Pass, Recipe, Velocity, autopick, progress
from taupaint_app.controls.display import GATHERS, DisplaySection
from taupaint_app.controls.section import Sidebar
from taupaint_app.controls.velocity import Choices, NmoSection, PicksSection, SemblanceSection
from taupaint_app.document.analysis import (
    Corrected,
    NmoRequest,
    Scan,
    Scanner,
    ScanRequest,
    corrections,
)
from taupaint_app.theme import CURVE, MASK
from taupaint_app.tools.picks import SNAP, PickMarks, PickTool
from taupaint_app.views import raster
from taupaint_app.views.gather_view import GatherView, is_offset
from taupaint_app.views.image import Wash
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer
from taupaint_app.views.semblance_view import SemblanceView
from taupaint_app.views.span import Span
from taupaint_app.workspaces.base import SharedState, Workspace

_NO_VELOCITIES = (
    "A record section has no stacking velocities. Its phases are measured under Filter."
)


class VelocityWorkspace(Workspace):
    name = "Velocity"
    tip = "Pick stacking velocities on semblance."
    tools = ("pick", "pan")

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        document, offsets = self.document, Span(self)
        self.choices = Choices()
        self._to_pick: Gather | None = None
        self.gather = self.add_plot(GatherView("Input", offsets, shared.times))
        self.semblance = self.add_plot(SemblanceView(shared.times))
        self.corrected = self.add_plot(GatherView("After NMO", offsets, shared.times))
        self.stack = self.add_plot(Plot("Stack", y=shared.times))
        self.stack.y_axis.describe("Time (s)")
        self.stack.x_axis.describe("Amplitude", lambda *_: [(0.0, "0")])
        self._trace = self.stack.curve("text", 1)
        self.picks = PickMarks(self.semblance, document)
        self._picker = PickTool(self.picks, self._peak)
        self.semblance.hovered.connect(self._hover)
        self._scanning, self._correcting = self.add_worker(self._take), self.add_worker(self._draw)
        self._picking = self.add_worker(self._adopt)
        self.forget()

        self.scanning = SemblanceSection(document, self.choose)
        self.picking = PicksSection(document, self.choose, shared.commands)
        self.nmo = NmoSection(document, self.choose)
        sections = self.picking, self.scanning, self.nmo, DisplaySection(document, *GATHERS)
        stage = self.side_by_side(*self._plots, shares=(115, 130, 100, 30))
        self.assemble(Sidebar(*sections), stage)
        shared.toolbox.changed.connect(self.catch_up)

    @property
    def needs_frame(self) -> bool:
        return False

    def warnings(self) -> tuple[str, ...]:
        if not is_offset(self.document.gather.unit):
            return (_NO_VELOCITIES,)
        spectrum = self.scan.spectrum if self.scan else None
        return (*(spectrum.warnings if spectrum else ()), *self.semblance.doubts)

    def choose(self, choices: Choices, label: str = "") -> None:
        self.choices = choices
        self.catch_up()

    def autopick(self) -> None:
        """Pick the gather on show, as soon as its spectrum is there."""
        self._to_pick = self.document.gather
        self.document.look(workspace=self.name)
        self.catch_up()

    def forget(self) -> None:
        self.scan: Scan | None = None
        self.result: Corrected | None = None
        self._scanner = Scanner()
        self._scan_asked: ScanRequest | None = None
        self._nmo_asked: NmoRequest | None = None
        self._to_pick = None
        for plot in self._plots:
            plot.forget()
        self._trace.setData([], [])

    def refresh(self) -> None:
        document = self.document
        self._ask_scan()
        self._ask_nmo()
        self._ask_picks()
        self.picks.refresh()
        own = document.recipe.picks.picked(document.key)
        self.semblance.show_intervals(own, self.choices.intervals)
        scan = self.scan
        ready = (
            scan is not None
            and scan.spectrum is not None
            and scan.gather.key == document.gather.key
        )
        self.semblance.mark_stale(not ready)
        self.semblance.use(self._picker if ready and self.shared.toolbox.name != "pan" else None)
        for section in (self.scanning, self.picking, self.nmo):
            section.choices.show_settings(self.choices)

    def _ask_scan(self) -> None:
        document, recipe = self.document, self.document.committed
        if self.choices.scanned == "input":
            wanted = Recipe((), killed=recipe.killed)
        else:
            wanted = recipe.replace(regrid=None)
        index, display = min(document.view.gather, len(document.data) - 1), document.view.display
        request = ScanRequest(
            document.cache, index, wanted, document.radon.gain, recipe.semblance, display
        )
        if request != self._scan_asked:
            self._scan_asked, self.problem, scanner = request, None, self._scanner

            def job() -> Iterator[Scan]:
                raster.warm()
                yield from scanner.scans(request)

            self._scanning.submit(job)

    def _ask_nmo(self) -> None:
        if (scan := self.scan) is None:
            return
        document, picks = self.document, self.document.recipe.picks
        earlier = tuple(takewhile(lambda step: not isinstance(step, Pass), document.recipe.steps))
        own = scan.gather.key == document.gather.key and picks.picked(document.key)
        request = NmoRequest(
            scan.gather,
            scan.picture,
            scan.request.display,
            picks.at(scan.gather.key) if picks else None,
            document.radon.nmo,
            self.choices.stretch,
            document.previewing,
            (earlier, document.gather) if own else None,
        )
        if request != self._nmo_asked:
            self._nmo_asked = request
            self._correcting.submit(lambda: corrections(request), interrupt=False)

    def _ask_picks(self) -> None:
        document, scan = self.document, self.scan
        if self._to_pick is not document.gather or not scan or scan.request != self._scan_asked:
            return
        if (spectrum := scan.spectrum) is None:
            return
        self._to_pick, key, picks = None, document.key, document.committed.picks
        corridor = self.choices.corridor
        guide = picks.at(key) if picks and corridor else None

        def job() -> Iterator[tuple[float, Velocity]]:
            progress.report("Picking")
            yield key, autopick(spectrum, guide, corridor or 1.0)

        self.problem = None
        self._picking.submit(job)

    def _adopt(self, found: tuple[float, Velocity]) -> None:
        recipe = self.document.committed
        self.abandon()
        self.document.edit(
            "Automatic picks", recipe.replace(picks=recipe.picks.with_function(*found))
        )

    def _take(self, scan: Scan) -> None:
        self.scan, request = scan, scan.request
        self.gather.show_gather(scan.picture, scan.gather.unit, request.display)
        title = "Filtered" if request.recipe.steps else "Input"
        self.gather.heading.put(title=title, remark="with gain" * (request.gain != Gain()))
        if scan.semblance is not None:
            self.semblance.show_spectrum(scan.semblance, scan.gather.unit)
            count = min(request.settings.supergather, len(request.cache.data))
            self.semblance.heading.put(remark=f"of {count} gathers" * (count > 1))
            self.scanning.automatic = scan.settings
        self.catch_up()

    def _draw(self, result: Corrected) -> None:
        before, self.result, request = self.result, result, result.request
        if before is None or before.picture is not result.picture or before.request != request:
            layers = (result.stretch, CURVE), (result.lost, MASK)
            washes = tuple(
                Wash(factors, colour) for factors, colour in layers if factors is not None
            )
            unit = request.gather.unit
            self.corrected.show_gather(result.picture, unit, request.display, washes, leads=False)
            self.corrected.heading.put(remark="" if request.velocity else "no picks yet")
            self._trace.setData(result.stack, request.gather.times)
            if not request.draft:
                swing = 1.1 * float(np.abs(result.stack).max()) or 1.0
                self.stack.xs.cover(-swing, swing)
        self.stack.y_axis.measure(result.picture)
        self.semblance.show_confidence(request.velocity, result.confidence)
        if result.confidence is not None or (result.error is not None and not request.picked_on):
            self.caution.say(self.warnings())
        if result.error is not None:
            lost = result.lost is not None and result.lost.any()
            self.nmo.note.say(
                f"NMO and back differs by {result.error:.1e} where stretch is under 1.5."
                + " In the red zone, time folds over or cannot be recovered." * bool(lost)
            )
        elif request.velocity is None:
            self.caution.say(self.warnings())
            self.nmo.note.say("")

    def _hover(self, at: Pointer | None) -> None:
        trial = at is not None and at.x > 0 and at.y >= 0
        self.gather.show_path(np.hypot(at.y, self.gather.offsets / at.x) if at and trial else None)

    def _peak(self, at: Pointer) -> tuple[float, float]:
        assert self.scan is not None and self.scan.spectrum is not None
        time, velocity = self.scan.spectrum.peak_near(at.y, at.x, SNAP * at.dy, SNAP * at.dx)
        return velocity, time
