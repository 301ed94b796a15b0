"""Tools for the shapes that are made of vertices: polygon, box and cut line."""

from typing import ClassVar, Literal

import numpy as np

from taupaint import Box, CutLine, Polygon
from taupaint.mask import AnyShape
from taupaint.mask.shapes import Point
from taupaint_app.document.document import Document
from taupaint_app.tools.canvas import Canvas, Masks, with_added
from taupaint_app.views.pointer import Pointer, Tool

Outlined = Polygon | Box | CutLine

# In pixels: how near is on a vertex, and how far is a drag.
_REACH = 7
_FEWEST = {Polygon: 3, Box: 2, CutLine: 1}


class OutlineTool(Tool):
    """Draws a new shape, or edits any that the mask has.

    Dragging moves a vertex, dragging a polygon's or line's edge adds one, and Ctrl+click removes.
    """

    label: ClassVar[str]

    def __init__(self, view: Canvas, document: Document, masks: Masks) -> None:
        self._view, self._document, self._masks = view, document, masks
        self._handles = view.dots("#ffffff", "s", 7)
        self._rubber = view.curve("#ffffff", 1.2)
        self._points: list[Point] = []
        self._shift = False
        self._held: tuple[int, Outlined, int] | None = None

    def shape(self, points: list[Point], shift: bool) -> Outlined | None:
        """The shape of these points, if they are enough."""
        raise NotImplementedError

    def press(self, at: Pointer) -> None:
        if self._points:
            if len(self._points) > 2 and self._near(at, self._points[0]):
                self.finish()
            elif not self._near(at, self._points[-1]):
                self._points.append(self._view.point(at))
                self._show(self._points)
        elif held := self._vertex(at):
            if at.control:
                self._remove(*held)
            else:
                self._held = held
        elif not at.control and not self._grab_edge(at):
            self._shift, self._points = at.shift, [self._view.point(at)]
            self._show(self._points)

    def drag(self, at: Pointer) -> None:
        if self._held is None:
            self.hover(at)
            return
        index, shape, vertex = self._held
        points = [*shape.points[:vertex], self._view.point(at), *shape.points[vertex + 1 :]]
        shapes = self._shapes()
        moved = (*shapes[:index], shape.replace(points=points), *shapes[index + 1 :])
        self._document.preview(self._masks.with_shapes(self._document, moved))

    def release(self, at: Pointer) -> None:
        if self._held is not None:
            self._held = None
            self._document.commit("Move a vertex")
        elif self._points and not self._near(at, self._points[-1]):
            self._points.append(self._view.point(at))
            self.dragged()

    def dragged(self) -> None:
        """A drag has added a point."""

    def hover(self, at: Pointer | None) -> None:
        if self._points:
            self._show([*self._points, self._view.point(at)] if at else self._points)

    def double_click(self, at: Pointer) -> None:
        if self._points:
            self.press(at)
            self.finish()

    def finish(self) -> None:
        if shape := self.shape(self._points, self._shift):
            self._points = []
            self._document.edit(self.label, with_added(self._masks, self._document, shape))

    def abandon(self) -> None:
        if self._points or self._held:
            self._points, self._held = [], None
            self._document.abandon()
        self._handles.clear()
        self._rubber.setData([], [])

    def refresh(self) -> None:
        document = self._document
        if not document.previewing:
            self._points, self._held = [], None
            self._rubber.setData([], [])
        shapes = self._masks.mask_of(document.recipe, document).shapes if document.is_open else ()
        points = [point for each in shapes if isinstance(each, Outlined) for point in each.points]
        self._handles.setData(*self._on_plot([*points, *self._points]))

    def _show(self, points: list[Point]) -> None:
        document, shape = self._document, self.shape(points, self._shift)
        self._rubber.setData(*self._on_plot([] if isinstance(shape, Box) else points))
        document.preview(with_added(self._masks, document, shape) if shape else document.committed)

    def _on_plot(self, points: list[Point]) -> tuple[list[float], list[float]]:
        places = [self._view.place(point) for point in points]
        return [x for x, _ in places], [y for _, y in places]

    def _shapes(self) -> tuple[AnyShape, ...]:
        return self._masks.mask_of(self._document.committed, self._document).shapes

    def _outlined(self) -> list[tuple[int, Outlined]]:
        """Topmost first."""
        numbered = reversed(list(enumerate(self._shapes())))
        return [(index, shape) for index, shape in numbered if isinstance(shape, Outlined)]

    def _near(self, at: Pointer, point: Point) -> bool:
        return at.pixels_to(*self._view.place(point)) <= _REACH

    def _vertex(self, at: Pointer) -> tuple[int, Outlined, int] | None:
        for index, shape in self._outlined():
            for vertex, point in enumerate(shape.points):
                if self._near(at, point):
                    return index, shape, vertex
        return None

    def _grab_edge(self, at: Pointer) -> bool:
        for index, shape in self._outlined():
            if isinstance(shape, Box):
                continue
            closed = isinstance(shape, Polygon)
            points = list(shape.points) if closed else sorted(shape.points)
            x, y = np.array(self._on_plot(points + points[:closed]))
            corners = (x - at.x) / at.dx + 1j * (y - at.y) / at.dy
            starts, edges = corners[:-1], np.diff(corners)
            along = np.clip((-starts * edges.conj()).real / (np.abs(edges) ** 2 + 1e-9), 0, 1)
            for edge in np.flatnonzero(np.abs(starts + along * edges) < _REACH / 2)[:1]:
                points.insert(edge + 1, self._view.point(at))
                self._held = index, shape.replace(points=points), int(edge) + 1
                return True
        return False

    def _remove(self, index: int, shape: Outlined, vertex: int) -> None:
        points, shapes = shape.points[:vertex] + shape.points[vertex + 1 :], self._shapes()
        rest = [shape.replace(points=points)] if len(points) >= _FEWEST[type(shape)] else []
        changed = self._masks.with_shapes(
            self._document, (*shapes[:index], *rest, *shapes[index + 1 :])
        )
        self._document.edit("Remove a vertex", changed)


class PolygonTool(OutlineTool):
    label = "Polygon"

    def shape(self, points: list[Point], shift: bool) -> Polygon | None:
        return Polygon(tuple(points), shift) if len(points) > 2 else None


class BoxTool(OutlineTool):
    label = "Box"

    def shape(self, points: list[Point], shift: bool) -> Box | None:
        return Box((points[0], points[1]), shift) if len(points) > 1 else None

    def release(self, at: Pointer) -> None:
        super().release(at)
        self.finish()


class LineTool(OutlineTool):
    """One drag makes a straight cut; clicks make a bent one. One point cuts at all times."""

    label = "Cut line"

    def shape(self, points: list[Point], shift: bool) -> CutLine | None:
        side: Literal["above", "below"] = "below" if shift else "above"
        return CutLine(tuple(points), side, bounded=True) if points else None

    def dragged(self) -> None:
        if len(self._points) == 2:
            self.finish()
