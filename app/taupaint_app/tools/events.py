"""Drawing, dragging and deleting the events of a synthetic gather."""

from collections.abc import Callable

import numpy as np

from taupaint.arrays import Floats
from taupaint.synthetic.scene import Event, Scene
from taupaint_app.document import scenes
from taupaint_app.document.document import Document
from taupaint_app.theme import MASK, PICK
from taupaint_app.views.gather_view import GatherView
from taupaint_app.views.pointer import Pointer, Tool

# In pixels: how near is on an event, and the shortest drag that draws one.
_REACH = 8
_SHORTEST = 10


class EventTool(Tool):
    """A drag on empty ground draws an event like `pattern` through its two ends. A drag on an
    event moves it, and on one of its two handles turns it about the other. Ctrl+click deletes.

    `chosen` is the index of the event last touched, and `told` hears when that changes.
    """

    def __init__(self, view: GatherView, document: Document, told: Callable[[], None]) -> None:
        self._view, self._document, self._told = view, document, told
        self.pattern = Event("linear", 0.0, 0.0)
        self.chosen: int | None = None
        self._start: Pointer | None = None
        self._grip: int | str = "new"
        self._line = view.curve(PICK, 1.2)
        self._handles = {False: view.dots(PICK, "s", 7), True: view.dots(MASK, "s", 7)}
        self._shown: object = None

    @property
    def event(self) -> Event | None:
        """The chosen one, if it is still there."""
        scene, index = scenes.scene_in(self._document.recipe), self.chosen
        there = scene is not None and index is not None and index < len(scene.events)
        return scene.events[index] if there and scene and index is not None else None

    def choose(self, index: int | None) -> None:
        self.chosen = index
        self.refresh()
        self._told()

    def delete(self) -> None:
        if self.event is not None and (index := self.chosen) is not None:
            self.choose(None)
            recipe = scenes.with_event(self._document.committed, index, None)
            self._document.edit("Delete an event", recipe)

    def press(self, at: Pointer) -> None:
        index, self._grip = self._under(at)
        self.choose(index)
        if at.control:
            self.delete()
        else:
            self._start = at

    def drag(self, at: Pointer) -> None:
        if (start := self._start) is None:
            return
        document, scene = self._document, self._scene
        time = float(np.clip(at.y, *self._view.ys.whole))
        if self._grip == "new":
            if abs(at.x - start.x) < _SHORTEST * at.dx:
                return
            self.chosen, event = len(scene.events), self.pattern
            ends = [(self._view.offset_at(start.x), start.y), (self._view.offset_at(at.x), time)]
        else:
            if not document.previewing and at.pixels_to(start.x, start.y) < 3:
                return
            assert self.chosen is not None
            event, offsets = scene.events[self.chosen], _handle_offsets(scene)
            moved = [self._grip in ("whole", handle) for handle in (0, 1)]
            ends = list(zip(offsets, event.times(offsets) + (time - start.y) * np.array(moved)))  # noqa: B905
        changed = scenes.through(event, *sorted(ends, key=lambda end: abs(end[0])))
        document.preview(scenes.with_event(document.committed, self.chosen, changed))

    def release(self, at: Pointer) -> None:
        if self._start is not None and self._document.previewing:
            self._document.commit("Draw an event" if self._grip == "new" else "Move an event")
        self._start = None

    def abandon(self) -> None:
        if self._start is not None:
            self._start = None
            self._document.abandon()

    def refresh(self) -> None:
        view, event = self._view, self.event
        scene = scenes.scene_in(self._document.recipe) if view.tool is self else None
        if (shown := scene and (scene, event, view.places.tobytes())) == self._shown:
            return
        self._shown, ready = shown, scene is not None and len(view.offsets) > 0
        for unwanted, dots in self._handles.items():
            dots.clear()
            if scene is not None and ready:
                offsets = _handle_offsets(scene)
                times = [each.times(offsets) for each in scene.events if each.unwanted == unwanted]
                dots.setData(np.tile(self._places(offsets), len(times)), np.ravel(times))
        if ready and event is not None:
            self._line.setData(view.places, event.times(view.offsets))
        else:
            self._line.setData([], [])

    @property
    def _scene(self) -> Scene:
        scene = scenes.scene_in(self._document.committed)
        assert scene is not None
        return scene

    def _places(self, offsets: Floats) -> Floats:
        return np.array([self._view.place_of(offset) for offset in offsets])

    def _under(self, at: Pointer) -> tuple[int | None, int | str]:
        """The event under the mouse, and which handle of it, or else "whole" or "new"."""
        events, offsets = self._scene.events, _handle_offsets(self._scene)
        handles = [
            (at.pixels_to(x, time), index, handle)
            for index, event in enumerate(events)
            for handle, (x, time) in enumerate(
                zip(self._places(offsets), event.times(offsets), strict=True)
            )
        ]
        if handles and min(handles)[0] <= _REACH:
            return min(handles)[1:]
        across = np.arange(-_REACH, _REACH + 0.1, 0.25)
        around = np.array([self._view.offset_at(at.x + each * at.dx) for each in across])
        gaps = [np.hypot(across, (each.times(around) - at.y) / at.dy).min() for each in events]
        return (int(np.argmin(gaps)), "whole") if gaps and min(gaps) <= _REACH else (None, "new")


def _handle_offsets(scene: Scene) -> Floats:
    """Just inside the nearest and the farthest trace."""
    offsets = scene.offsets[::-1]
    near, far = offsets[np.abs(offsets).argmin()], offsets[np.abs(offsets).argmax()]
    return np.asarray(near + (far - near) * np.array([0.06, 0.94]))
