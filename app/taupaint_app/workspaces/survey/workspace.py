"""The Survey workspace: stack the line, see it fill in, and go to the gathers that stand out."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from taupaint import Gain, Gather, Recipe, VelocityField
from taupaint.batch import Stacked
from taupaint.qc.proof_semblance import has_moveout
from taupaint.recipe import Display
from taupaint.velocity import autopick_line
from taupaint.velocity.line import usual_step
from taupaint.velocity.spectra import is_corrected
from taupaint.wording import counted
from taupaint_app.controls.display import STACKS, DisplaySection
from taupaint_app.controls.section import Sidebar
from taupaint_app.controls.widgets import disable_if
from taupaint_app.document.pictures import Picture
from taupaint_app.views import raster
from taupaint_app.views.gather_view import is_offset
from taupaint_app.views.plot import Plot
from taupaint_app.views.pointer import Pointer
from taupaint_app.workspaces.base import SharedState, Workspace
from taupaint_app.workspaces.survey.controls import (
    Choices,
    LinePicksSection,
    StackSection,
)
from taupaint_app.workspaces.survey.plots import LinePlots
from taupaint_app.workspaces.survey.stacking import Stacker, StackRequest, Stacks, section_pictures
from taupaint_app.workspaces.survey.velocities import Scanned, field_picture

# Up to this many gathers are stacked without being asked for.
SHORT = 50
_WARNINGS_SHOWN = 3
_NO_PICKS = "No velocities are picked. Pick the line, or some gathers under Velocity."


class SurveyWorkspace(Workspace):
    """A stack that has been started goes on while the other workspaces are used."""

    name = "Survey"
    tip = "Stack the whole line before and after the recipe."

    def __init__(self, shared: SharedState) -> None:
        super().__init__(shared)
        document, commands = self.document, shared.commands
        self.choices = Choices()
        self._stacker: Stacker | None = None
        self._pictures_asked: object = None
        self._field_asked: object = None
        self.line = LinePlots(document, shared.times, self._open)
        for plot in self.line.all:
            self.add_plot(plot).hovered.connect(partial(self._read_out, plot))
        self._stacking = self.add_worker(self._take, self.stop)
        self._drawing = self.add_worker(lambda made: self._draw(*made))
        self._sampling = self.add_worker(lambda made: self._draw_field(*made))
        self._picking = self.add_worker(self._adopt, self._stop_picking)
        self._again = self.start
        self._stacking.failed.connect(lambda: setattr(self, "_again", self.start))
        self._picking.failed.connect(lambda: setattr(self, "_again", self.autopick))
        self._stacking.busy_changed.connect(self.catch_up)
        self.picking = LinePicksSection(
            document, self.choose, commands["autopick_line"], commands["mask_from_picks"]
        )
        self.stacking = StackSection(document, self.choose, self._press, commands)
        self.forget()
        display = DisplaySection(document, *STACKS, "gained", folded=False)
        sidebar = Sidebar(self.picking, self.stacking, display)
        self.assemble(sidebar, self.line.arranged())

    @property
    def needs_frame(self) -> bool:
        return False

    @property
    def request(self) -> StackRequest:
        """The stack that the document calls for."""
        return StackRequest.of(self.document.cache, self.document.committed, self.choices.every)

    @property
    def stale(self) -> bool:
        return self.stacks is not None and self.stacks.request != self.request

    @property
    def columns(self) -> tuple[Stacked, ...] | None:
        """Those of every gather, if they are at hand and up to date."""
        stacks = None if self.stale else self.stacks
        whole = stacks is not None and len(stacks.columns) == len(self.document.data)
        return stacks.columns if stacks and whole else None

    def warnings(self) -> tuple[str, ...]:
        said = self.stacks.warnings if self.stacks and not self.stale else ()
        more = len(said) - _WARNINGS_SHOWN
        return (*said[:_WARNINGS_SHOWN], *[f"The report lists {more} more."] * (more > 0))

    def choose(self, choices: Choices, label: str = "") -> None:
        self.choices = choices
        self.catch_up()

    def start(self) -> None:
        """Stack the line, or what a stop has left of it."""
        if self._stacker is None or self._stacker.request != self.request:
            self._stacker = Stacker(self.request)
        self.problem = None
        self._stacking.submit(self._stacker.stacks)

    def stop(self) -> None:
        self._stacking.stop()

    def autopick(self) -> None:
        """Replace the picks with automatic ones over the whole line, in one undo step."""
        document, choices, recipe = self.document, self.choices, self.document.committed
        gathers = Scanned(document.data, recipe, document.radon.gain)
        guide = recipe.picks if recipe.picks and choices.corridor else None
        settings = recipe.semblance, choices.pick_every, choices.smoothing

        def job() -> Iterator[VelocityField]:
            yield autopick_line(gathers, *settings, guide, choices.corridor or 1.0)

        self.problem = None
        self._picking.submit(job)
        document.look(workspace=self.name)
        self.catch_up()

    def retry(self) -> None:
        """Only what failed: the stack may have taken hours."""
        self._pictures_asked = self._field_asked = None
        self._again()
        self.catch_up()

    def _stop_picking(self) -> None:
        self._picking.stop()
        self.document.said.emit("Stopped. The picks are as they were.")

    def forget(self) -> None:
        self._stacking.stop()
        self.stacks: Stacks | None = None
        self._stacker = None
        self._pictures_asked = self._field_asked = None
        self._lacks_picks = False
        self._left_out: tuple[VelocityField, str] | None = None
        self.line.show_sections((), Display())
        self.line.show_figures(None)
        self.line.show_field(None, VelocityField(), "")

    def refresh(self) -> None:
        document, request = self.document, self.request
        times = document.gather.times
        self.shared.times.cover(float(times[0]), float(times[-1]))
        begun = self._stacker is not None and self._stacker.request == request
        if not begun and document.data.complete and len(request.indices) <= SHORT:
            self.start()
        self._ask_pictures()
        self._ask_field()
        self.line.follow()
        self._mark_plots()
        self._describe_stack()
        usual = Choices(pick_every=usual_step(len(document.data)))
        self.picking.choices.show_settings(self.choices, automatic=usual)
        self.stacking.choices.show_settings(self.choices)
        picks, words = self._left_out or (None, "")
        self.picking.warning.say(words if picks == document.recipe.picks else "")

    @property
    def _running(self) -> bool:
        """Whether the stack that is called for is being made."""
        stacker = self._stacker
        return self._stacking.busy and stacker is not None and stacker.request == self.request

    def _press(self) -> None:
        running = self._running
        self.stacking.start.setFocus()  # Enters what was being typed, which may start a stack.
        (self.stop if running else self.start)()
        self.catch_up()

    def _ask_pictures(self) -> None:
        stacks, display = self.stacks, self.document.view.display
        gain = self.document.radon.gain if display.gained else Gain()
        if stacks is None or (stacks, display, gain) == self._pictures_asked:
            return
        self._pictures_asked = stacks, display, gain

        def job() -> Iterator[tuple[tuple[Picture, ...], Display, Gain]]:
            raster.warm()
            yield section_pictures(stacks, display, gain), display, gain

        self._drawing.submit(job, interrupt=False)

    def _ask_field(self) -> None:
        data, recipe, times = self.document.data, self.request.recipe, self.shared.times.whole
        velocities = [each.velocity for each in recipe.passes if each.enabled]
        asked = data, recipe.picks, velocities, times
        if asked == self._field_asked:
            return
        self._field_asked, gather = asked, self.document.gather

        def job() -> Iterator[tuple[Picture | None, Recipe, str]]:
            raster.warm()
            moving = recipe.picks or "picks" not in velocities
            picture = field_picture(recipe, data, times) if moving else None
            yield picture, recipe, "" if picture else _why_no_field(gather, data.kind)

        self._sampling.submit(job)

    def _take(self, stacks: Stacks) -> None:
        self.stacks = stacks
        self.line.show_figures(stacks)
        self.catch_up()

    def _draw(self, pictures: tuple[Picture, ...], display: Display, gain: Gain) -> None:
        if self.stacks is not None:
            self.line.show_sections(pictures, display)
            self.line.before.heading.put(remark="with gain" * (gain != Gain()))
            self.catch_up()

    def _draw_field(self, picture: Picture | None, recipe: Recipe, why: str) -> None:
        self.line.show_field(picture, recipe.picks, self.document.gather.unit)
        self.line.notices[self.line.velocity].say(why)
        if picture is None:
            self.line.velocity.heading.put(remark="")
        self._lacks_picks = why == _NO_PICKS
        self.catch_up()

    def _adopt(self, picks: VelocityField) -> None:
        more = f" So were {len(picks.notes) - 1} more." * (len(picks.notes) > 1)
        self._left_out = (picks, picks.notes[0] + more) if picks.notes else None
        self.document.edit("Pick the line", self.document.committed.replace(picks=picks))
        self.document.said.emit(f"Picked {counted(len(picks.cdps), 'gather')}")

    def _mark_plots(self) -> None:
        line, stacks, stale = self.line, self.stacks, self.stale
        empty = "Stacking…" if self._stacking.busy else "Not stacked yet."
        if stacks is not None and len(stacks.failures) == len(stacks.indices):
            empty = "Every gather failed." if stacks.complete else "No gather has succeeded yet."
        for plot in line.sections:
            line.notices[plot].say("" if plot.image.picture else empty)
        for chart in line.charts:
            line.notices[chart].say("" if stacks else empty)
        if stacks is not None and not stacks.failures and np.isnan(stacks.misfits).all():
            line.misfit.wipe()
            line.notices[line.misfit].say("Nothing is masked, so no gather was inverted.")
        for plot in (*line.sections, *line.charts):
            plot.image.veil(stale)
            plot.heading.put(warning="out of date" * stale)

    def _describe_stack(self) -> None:
        section, stacks, data = self.stacking, self.stacks, self.document.data
        current = stacks is not None and not self.stale
        finished = current and stacks is not None and stacks.complete
        if self._running:
            section.start.setText("Stop")
        else:
            section.start.setText(
                "Stack the rest" if current and not finished else "Stack the line"
            )
        reason = "The stack is up to date." if finished and not self._running else ""
        disable_if(section.start, reason if data.complete else "The file is still being indexed.")
        flat = not self.document.recipe.picks and self._lacks_picks
        section.warning.say(
            "The stack is out of date."
            if self.stale and not self._running
            else "With no velocities, gathers are stacked without NMO." * flat
        )
        section.note.say(_account(stacks) if stacks else "")
        section.failures.say(_failures(stacks) if stacks else "")

    def _read_out(self, plot: Plot, at: Pointer | None) -> None:
        if at is not None:
            self.shared.readout.emit(self.line.readout(plot, at))

    def _open(self, index: int, plot: Plot) -> None:
        """A gather clicked on the velocity field is opened for picking."""
        workspace = "Velocity" if plot is self.line.velocity else "Filter"
        self.document.look(gather=index, workspace=workspace)


def _why_no_field(gather: Gather, kind: str) -> str:
    if not is_offset(gather.unit):
        return "A record section is stacked as it is."
    if kind == "cmp" and gather.times[-1] > 0 and has_moveout(gather) and is_corrected(gather):
        return "The gathers have had NMO already, and are stacked as they are."
    return _NO_PICKS


def _account(stacks: Stacks) -> str:
    done, total = len(stacks.indices), len(stacks.request.indices)
    words = f"Stacked {done:,} of {total:,} gathers."
    if stacks.complete:
        words = f"Stacked {counted(total, 'gather')}."
    thinned = f" The sections show one in {stacks.stride}." * (stacks.stride > 1)
    return f"{words}{thinned} Click a plot to open the gather there."


def _failures(stacks: Stacks) -> str:
    if not stacks.failures:
        return ""
    data, (index, cause) = stacks.request.cache.data, next(iter(stacks.failures.items()))
    count = counted(len(stacks.failures), "gather")
    return f"{count} failed. {data.key_name} {data.keys[index]:.10g}: {cause}"
