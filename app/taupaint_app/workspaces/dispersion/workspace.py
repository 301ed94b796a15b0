"""The shot beside its dispersion image, and the traces that follow the brush."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from taupaint import Recipe
from taupaint.recipe.imaging import Imaging
from taupaint.surface.editing import around, with_curves
from taupaint.wording import counted
from taupaint_app.controls.display import GATHERS, DisplaySection
from taupaint_app.controls.section import Sidebar
from taupaint_app.tools.painting import PAINTING, painting_tools
from taupaint_app.tools.traces import Killer
from taupaint_app.views import raster
from taupaint_app.views.span import Span
from taupaint_app.workspaces.base import SharedState, Workspace
from taupaint_app.workspaces.dispersion import exporting
from taupaint_app.workspaces.dispersion.choices import Choices
from taupaint_app.workspaces.dispersion.controls import ImageSection, PaintSection, PicksSection
from taupaint_app.workspaces.dispersion.edits import CurveEdits, ModeEdits
from taupaint_app.workspaces.dispersion.imaging import (
    Curves,
    Imaged,
    Imager,
    ImageRequest,
    PaintRequest,
)
from taupaint_app.workspaces.dispersion.picking import CurveTool
from taupaint_app.workspaces.dispersion.traces import PaintedTraces, ShotView
from taupaint_app.workspaces.dispersion.view import DispersionView

_NO_EVIDENCE = (
    "No surface wave can be followed. Check the offsets, widen the ranges, or stack more blows."
)
_NOT_SHOTS = "These are CMP gathers, not shots, so the ridges may be reflections."


class DispersionWorkspace(Workspace):
    name = "Dispersion"
    tip = "Pick dispersion curves, and separate the modes of surface waves."
    tools = ("pick", "pan", *PAINTING, "kill")

    masks: ModeEdits

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        document, offsets = self.document, Span(self)
        self.choices = Choices()
        self.masks, self.curves = ModeEdits(document), CurveEdits(document)
        self.gather = self.add_plot(ShotView("Shot", offsets, shared.times))
        self.image = self.add_plot(DispersionView())
        self.traces = PaintedTraces(self, offsets)
        self._picker = CurveTool(self.image, document, self.curves)
        self._killer = Killer(self.gather, document)
        self._tools = painting_tools(self.image, document, shared.toolbox, self.masks)
        self._tool_before: str | None = None
        self._imaging, self._picking = self.add_worker(self._take), self.add_worker(self._adopt)
        self.forget()

        stage = self.side_by_side(self.gather, self.image, self.traces, shares=(28, 46, 26))
        self.image.number_y(True)
        self.picks, self.settings = PicksSection(self), ImageSection(self)
        self.painting = PaintSection(self)
        display = DisplaySection(document, *GATHERS)
        self.assemble(Sidebar(self.picks, self.settings, self.painting, display), stage)
        shared.toolbox.changed.connect(self.catch_up)

    @property
    def needs_frame(self) -> bool:
        return False

    @property
    def imaging(self) -> Imaging:
        """The view's settings. Once the recipe has a step to paint on, the ranges are its own."""
        recipe, imaging = self.document.committed, self.document.view.imaging
        if not self.masks.place(recipe)[1]:
            return imaging
        step = self.masks.step_of(recipe)
        return imaging.replace(band=step.band, velocities=step.velocities)

    @property
    def ready(self) -> bool:
        """Whether the image and the automatic picks are those of the shot on show."""
        made = self.imaged
        return made is not None and made.plane is not None and made.request == self._image_asked

    def activate(self, active: bool) -> None:
        """The window opens with the brush in hand, but the first job here is to pick."""
        toolbox, before = self.shared.toolbox, self._tool_before
        if active and toolbox.name != "pick" and not self.masks.place(self.document.recipe)[1]:
            self._tool_before = toolbox.name
            toolbox.choose("pick")
        super().activate(active)
        if not active:
            self._tool_before = None
            if before and toolbox.name == "pick":
                toolbox.choose(before)

    def forget(self) -> None:
        self.imaged: Imaged | None = None
        self._imager = Imager()
        self._image_asked: ImageRequest | None = None
        self.curves.automatic = ()
        self.traces.forget()
        for plot in self._plots:
            plot.forget()

    def choose(self, choices: Choices, label: str = "") -> None:
        self.choices = choices
        self.document.changed.emit()

    def set_range(self, name: str, pair: tuple[float, float]) -> None:
        document = self.document
        if name != "channels" and self.masks.place(document.committed)[1]:
            document.edit(name.title(), self.masks.with_settings(**{name: pair}), merge=True)
        else:
            document.look(imaging=document.view.imaging.replace(**{name: pair}))
        if name != "channels":
            self.image.fit()

    def reset_ranges(self) -> None:
        document, automatic = self.document, {"band": None, "velocities": None}
        if self.masks.place(document.committed)[1]:
            document.edit("Automatic ranges", self.masks.with_settings(**automatic))
        document.look(imaging=document.view.imaging.replace(channels=None, **automatic))

    def autopick(self) -> None:
        self.abandon()
        self.document.edit("Automatic picks", self.curves.with_all(self.curves.automatic))

    def clear_picks(self) -> None:
        self.document.edit("Clear the picks", self.curves.with_all(()))

    def pick_every_shot(self) -> None:
        request, picked = self._image_request(), set(self.curves.picked(self.document.committed))

        def job() -> Iterator[dict[float | None, Curves]]:
            yield Imager().every_shot(request, picked)

        self._picking.submit(job)

    def paint_mode(self, mode: Literal["keep", "remove"]) -> None:
        document, plane = self.document, self.image.plane
        curve = self.curves.curve(document.committed, self.choices.mode)
        assert curve is not None and plane is not None
        others = self.curves.own(document.committed)
        shape = around(curve, others, plane.image.band, plane.velocities[1])
        step = self.masks.step_of(document.committed)
        mask = step.mask.replace(shapes=(*step.mask.shapes * (step.mode == mode), shape))
        document.edit(f"{mode.title()} a mode", self.masks.with_settings(mask=mask, mode=mode))

    def why_not_export(self) -> str:
        if not self.ready:
            return "Wait for the image and its picks."
        curves = exporting.to_export(self.document, self.curves, self.choices)
        return "" if curves else "This mode has no curve. Pick it first."

    def export(self) -> None:
        curves = exporting.to_export(self.document, self.curves, self.choices)
        exporting.export(self, self.document, curves, self.choices)

    def unavailable(self) -> dict[str, str]:
        painted = self.masks.mask_of(self.document.committed, self.document).shapes
        waiting = "" if self.ready else "Wait for the image and its picks."
        return {
            "pick": "",
            "invert": waiting,
            "autopick": waiting,
            "clear": "" if painted else "Nothing is painted.",
            "export_curve": self.why_not_export(),
        }

    def warnings(self) -> tuple[str, ...] | None:
        made, painted = self.imaged, self.traces.painted
        if self.problem or made is None or made.plane is None:
            return () if self.problem else None
        own = painted.warnings if painted and self.masks.place(self.document.committed)[1] else ()
        data = self.document.data
        doubts = {
            _NO_EVIDENCE: not made.automatic,
            _NOT_SHOTS: len(data) > 1 and data.kind == "cmp",
        }
        return (*made.plane.image.notes, *(text for text, holds in doubts.items() if holds), *own)

    def refresh(self) -> None:
        document, recipe = self.document, self.document.recipe
        if not document.previewing:
            self._ask_image()
        name = self.shared.toolbox.name if self.shared.toolbox.name in self.tools else "pick"
        painting = name in PAINTING or self.masks.place(recipe)[1]
        self.traces.setHidden(not painting)
        made, current = self.imaged, self.ready
        if made is not None and made.plane is not None:
            step = self.masks.step_of(recipe)
            self.image.show_plane(made.plane, document.view.imaging.limits, step)
            if not (document.view.imaging.band or document.view.imaging.velocities):
                self.image.frame(made.automatic)
            if painting and current:
                self._ask_paint()
        self.image.mark_stale(not current)
        mode, plane = self.choices.mode, self.image.plane
        self.image.show_curves(
            self.curves.own(recipe),
            self.curves.others(mode),
            self.curves.mean(mode),
            name == "pick",
        )
        paintable = current and plane is not None and not plane.by_wavelength
        self._picker.mode = mode
        picker = self._picker if name == "pick" and self.ready else None
        self.image.use(picker or (self._tools.get(name) if paintable else None))
        if self.image.tool is not None:
            self.image.tool.refresh()
        self.gather.use(self._killer if name == "kill" else None)
        remarks = {
            "to paint, put frequency across": name in PAINTING and current and not paintable,
            "with automatic picks": self.curves.key not in self.curves.picked(recipe)
            and self.curves.automatic,
        }
        self.image.heading.put(remark=next((text for text, holds in remarks.items() if holds), ""))

    def _before(self, place: int) -> Recipe:
        """Only what decides the input of step `place`, so that a pick or a stroke leaves it be."""
        recipe = self.document.committed
        return Recipe(recipe.steps[:place], recipe.picks, killed=recipe.killed)

    def _image_request(self) -> ImageRequest:
        document, imaging = self.document, self.imaging
        steps, index = document.committed.steps, min(document.view.gather, len(document.data) - 1)
        place = self.masks.place(document.committed)[0] if imaging.of == "input" else len(steps)
        before = self._before(place)
        return ImageRequest(document.cache, index, before, imaging, document.view.display)

    def _ask_image(self) -> None:
        request, made = self._image_request(), self.imaged
        if made is not None and made.fresh is not None and self.ready:
            # The first stroke makes the ranges on show a step's own, which changes no image.
            ranges = {"band": made.fresh.band, "velocities": made.fresh.velocities}
            explicit = made.request.imaging.replace(**ranges)
            if request == replace(made.request, imaging=explicit):
                return
        if request != self._image_asked:
            self._image_asked, self.problem, imager = request, None, self._imager

            def job() -> Iterator[Imaged]:
                raster.warm()
                yield from imager.images(request)

            self._imaging.submit(job)

    def _ask_paint(self) -> None:
        document = self.document
        earlier = self._before(self.masks.place(document.committed)[0])
        step, display = self.masks.step_of(document.recipe), document.view.display
        drafting = document.previewing and step != self.masks.step_of(document.committed)
        self.traces.ask(PaintRequest(earlier, step, document.gather, display, drafting))

    def _take(self, made: Imaged) -> None:
        before, request = self.imaged, made.request
        self.imaged, key = made, request.cache.data.keys[made.blows[0]].item()
        if made.plane is not None or key != self.curves.key:
            self.curves.key, self.curves.automatic = key, made.automatic
        self.masks.fresh = made.fresh or self.masks.fresh
        if before is None or before.picture is not made.picture:
            self.gather.show_shot(made)
        self.traces.stacked = len(made.blows) > 1
        # The commands that wait for the picks are enabled by the window.
        self.document.changed.emit()

    def _adopt(self, found: dict[float | None, Curves]) -> None:
        self.abandon()
        document, recipe = self.document, self.document.committed
        picked = self.curves.picked(recipe)
        for key, curves in found.items():
            recipe = with_curves(recipe, key, curves) if curves and key not in picked else recipe
        self.choices = self.choices.replace(exported="mean")
        document.edit("Pick all shots", recipe)
        empty = sum(not curves for curves in found.values())
        none = f". No surface wave can be followed in {counted(empty, 'other')}" * bool(empty)
        document.said.emit(f"Picked {counted(len(found) - empty, 'shot')}{none}")
