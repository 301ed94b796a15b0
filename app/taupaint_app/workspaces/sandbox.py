"""What the Filter workspace gains when its gather is a scene: events to edit, and a score."""

from collections.abc import Iterator

from taupaint import write_gathers
from taupaint_app.controls.sandbox import SandboxSection
from taupaint_app.dialogs import ask, saving
from taupaint_app.dialogs.export_dialog import FORMATS
from taupaint_app.document import scenes, scoring
from taupaint_app.document.frames import Frame
from taupaint_app.theme import theme
from taupaint_app.tools.events import EventTool
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.notice import Notice
from taupaint_app.views.plot import Plot
from taupaint_app.workspaces.base import Workspace

_EMPTY = (
    "Drag on Input with the event tool (N) to draw an event. Its transform appears here.",
    "Paint on the panel to filter the gather.",
    "Mark an event as unwanted, and your filter is scored.",
)


class Sandbox:
    """`notices` are those of the panel, Filtered and Removed, which it fills while it is empty.

    `score` is that of the newest frame, and None while nothing on the gather is wanted.
    """

    def __init__(
        self, workspace: Workspace, source: GatherView, notices: dict[Plot, Notice]
    ) -> None:
        self._workspace, self._document, self._notices = workspace, workspace.document, notices
        _, self._filtered, _ = notices
        self.score: scoring.Score | None = None
        self.tool = EventTool(source, self._document, workspace.catch_up)
        self.section = SandboxSection(self._document, self.tool, self.export)
        self._scoring = workspace.add_worker(self._take)
        self._writing = workspace.add_worker(self._report)
        self._frame: Frame | None = None
        self._remark = ""
        self._plain = True
        self.section.head.clicked.connect(workspace.catch_up)
        self.forget()

    @property
    def editable(self) -> bool:
        """Whether the gather is a scene, with its events drawn at their own times."""
        document = self._document
        frame = self._workspace.filtering.frame
        corrected = frame is not None and frame.viewing.velocity is not None
        return scenes.scene_in(document.recipe) is not None and not corrected

    @property
    def empty(self) -> bool:
        """Whether nothing has been drawn, so that having no panel is no fault."""
        scene = self._document.cache.source.scene if self._document.is_open else None
        return scene is not None and not scene.events and not scene.noise

    def forget(self) -> None:
        """An example opens with all of this folded away."""
        self.score = self._frame = self.tool.chosen = None
        source = self._document.recipe.source
        self._plain = source is not None and source.example is not None
        self.section.head.setChecked(not self._plain)

    def refresh(self) -> None:
        """Call this once the plots are drawn."""
        self.tool.refresh()
        if self.empty:
            self.score = None
            for (plot, notice), words in zip(self._notices.items(), _EMPTY, strict=True):
                notice.say(words)
                plot.forget()
                plot.heading.put(remark="", warning="")
        document, frame = self._document, self._workspace.filtering.frame
        scene = document.cache.source.scene
        if frame and frame.result and scene and frame.request.gather is document.gather:
            before, after = frame.request.gather, frame.result.output

            def job() -> Iterator[tuple[scoring.Score | None]]:
                yield (scoring.scored(scene, before, after),)

            if frame is not self._frame:
                self._frame = frame
                self._scoring.submit(job, interrupt=False)
        self._remark = self._filtered.heading.remark if frame and frame.done else ""
        self._show_score()

    def export(self) -> None:
        document, window = self._document, self._workspace.window()
        gather, suggested = document.gather, saving.suggested_name(document, ".sgy")
        if (target := ask.file_to_save(window, "Export the synthetic", suggested, FORMATS)) is None:
            return

        def job() -> Iterator[tuple[str, list[str]]]:
            yield target.name, list(write_gathers(target, [gather]))

        self._writing.submit(job)

    def _take(self, found: tuple[scoring.Score | None]) -> None:
        (self.score,) = found
        self._show_score()

    def _show_score(self) -> None:
        score, words, remark = self.score, "", ""
        if score is not None and score.matters:
            before, after = scoring.decibels(score.before), scoring.decibels(score.after)
            words = f"Score {after} (input {before})"
            remark = after if theme.large else f"score {after}"  # Large type leaves little room.
            remark *= self.section.head.isChecked() or not self._plain
        self.section.score.say(words)
        self._filtered.heading.put(remark=", ".join(filter(None, (remark, self._remark))))

    def _report(self, report: tuple[str, list[str]]) -> None:
        done = f"Exported the synthetic to {report[0]}"
        self._document.said.emit(done)
        if report[1]:
            ask.tell(self._workspace.window(), f"{done}.", "\n\n".join(report[1]), warning=False)
