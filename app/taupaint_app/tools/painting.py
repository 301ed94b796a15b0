"""The tools that paint a mask, on a Radon panel or on a dispersion image."""

from taupaint_app.document.document import Document
from taupaint_app.tools.brush import Brush
from taupaint_app.tools.canvas import Canvas, Masks
from taupaint_app.tools.outlines import BoxTool, LineTool, PolygonTool
from taupaint_app.tools.toolbox import Toolbox
from taupaint_app.views.pointer import Tool

PAINTING = ("brush", "eraser", "polygon", "box", "line")


def painting_tools(
    view: Canvas, document: Document, toolbox: Toolbox, masks: Masks
) -> dict[str, Tool]:
    """By the names of their commands."""
    brushes = [Brush(view, document, toolbox, erase, masks) for erase in (False, True)]
    outlines = [kind(view, document, masks) for kind in (PolygonTool, BoxTool, LineTool)]
    return dict(zip(PAINTING, (*brushes, *outlines), strict=True))
