"""The controls of a synthetic gather."""

from collections.abc import Callable
from typing import Literal

from taupaint.settings import Control
from taupaint.synthetic.scene import Event, Scene
from taupaint_app.controls.form import Form, Rows
from taupaint_app.controls.section import Section
from taupaint_app.controls.widgets import Note, button, disable_if, row
from taupaint_app.document import scenes
from taupaint_app.document.document import Document
from taupaint_app.keys import native
from taupaint_app.tools.events import EventTool

_SHAPE = Control(
    "Draw",
    "The shape of the events that a drag on Input draws, with the event tool (N).",
    words=("Line", "Parabola", "Hyperbola"),
)
_GAPS = Control("Dead traces", "The numbers of the traces that are missing, such as 5 12-18.")
_SCORE = (
    "The energy of the wanted events over that of all else in Filtered: unwanted events, noise "
    "and lost signal."
)


class SandboxSection(Section):
    """Shown while the data is a scene. Its event controls set the chosen event, or the next."""

    def __init__(self, document: Document, tool: EventTool, export: Callable[[], None]) -> None:
        super().__init__("Sandbox", document)
        self._tool = tool
        self.score = self.add(Note(role="heading"))
        self.score.setToolTip(_SCORE)
        self.shape = self.add(Rows())
        self.shape.add("shape", Literal["linear", "parabolic", "hyperbolic"], _SHAPE, self._reshape)
        self._hint = self.add(Note())
        self.arrival = self.add(Form(self._set_event))
        self.add(Note("The whole gather:"))
        self.scene = self.add(Form(self._set_scene, omit=("traces",)))
        self.spread = self.add(Rows())
        self.spread.add("traces", int, Control("Traces", "The number of traces."), self._set_traces)
        self.spread.add("gaps", str, _GAPS, self._set_gaps)
        self.delete = button(
            "Delete event", native("Deletes the chosen event (Ctrl+click)."), tool.delete
        )
        self.export = button("Export input…", "Writes the synthetic itself, unfiltered.", export)
        self.add(row(self.delete, self.export))

    @property
    def applies(self) -> bool:
        return scenes.scene_in(self.document.recipe) is not None

    def refresh(self) -> None:
        scene, event = scenes.scene_in(self.document.recipe), self._tool.event
        assert scene is not None
        self._hint.say(
            f"Event {(self._tool.chosen or 0) + 1} of {len(scene.events)}:"
            if event
            else "The next event drawn:"
        )
        self.shape.put("shape", self._tool.pattern.shape)
        self.arrival.show_settings(event or self._tool.pattern, self.units, self._automatic(scene))
        self.scene.show_settings(scene, self.units)
        self.spread.put("traces", scene.traces)
        self.spread.put("gaps", scenes.written_gaps(scene.gaps))
        disable_if(self.delete, "" if event else "Click an event with the event tool (N) first.")

    @property
    def _scene(self) -> Scene:
        scene = scenes.scene_in(self.document.committed)
        assert scene is not None
        return scene

    def _automatic(self, scene: Scene) -> Event:
        return self._tool.pattern.replace(frequency=scene.frequency)

    def _reshape(self, shape: str) -> None:
        self._tool.pattern = self._tool.pattern.replace(shape=shape)

    def _set_event(self, event: Event, label: str) -> None:
        if self._tool.event is None or self._tool.chosen is None:
            self._tool.pattern = event
            self.catch_up()
        else:
            recipe = scenes.with_event(self.document.committed, self._tool.chosen, event)
            self.document.edit(label, recipe, merge=True)

    def _set_scene(self, scene: Scene, label: str) -> None:
        self.document.edit(label, scenes.with_scene(self.document.committed, scene), merge=True)

    def _set_traces(self, traces: int) -> None:
        gaps = [trace for trace in self._scene.gaps if trace < traces]
        self._set_scene(self._scene.replace(traces=traces, gaps=gaps), "Traces")

    def _set_gaps(self, text: str) -> None:
        gaps = scenes.read_gaps(text, self._scene.traces)
        self._set_scene(self._scene.replace(gaps=gaps), _GAPS.label)
