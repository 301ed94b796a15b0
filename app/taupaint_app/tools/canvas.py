"""What the painting tools need to know of a plot, and of the mask that it shows."""

from typing import Any, Protocol

from taupaint import Mask, Recipe
from taupaint.mask import AnyShape
from taupaint.mask.shapes import Point
from taupaint_app.document.document import Document
from taupaint_app.views.pointer import Pointer


class Canvas(Protocol):
    """A plot that can be painted on."""

    def point(self, at: Pointer) -> Point:
        """The mask's coordinates under the mouse."""

    def place(self, point: Point) -> tuple[float, float]:
        """The `(x, y)` on the plot of a point of the mask."""

    def reach(self, at: Pointer, pixels: float) -> Point:
        """How far so many pixels reach there, along each of the mask's axes."""

    def curve(self, colour: str, width: float) -> Any: ...

    def dots(self, colour: str, symbol: str, size: int) -> Any: ...


class Masks(Protocol):
    """Reads and changes one mask of the document. The module `edits` does so for the Radon pass."""

    def mask_of(self, recipe: Recipe, document: Document) -> Mask: ...

    def with_shapes(self, document: Document, shapes: tuple[AnyShape, ...]) -> Recipe: ...


def with_added(masks: Masks, document: Document, *shapes: AnyShape) -> Recipe:
    return masks.with_shapes(document, masks.mask_of(document.committed, document).shapes + shapes)
