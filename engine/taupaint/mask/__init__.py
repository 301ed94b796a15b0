"""Masks on the Radon panel."""

from taupaint.mask.grid import Grid
from taupaint.mask.mask import Mask
from taupaint.mask.shapes import AnyShape, Box, CutLine, Invert, Margin, Polygon, Slower, Stroke

__all__ = [
    "AnyShape",
    "Box",
    "CutLine",
    "Grid",
    "Invert",
    "Margin",
    "Mask",
    "Polygon",
    "Slower",
    "Stroke",
]
