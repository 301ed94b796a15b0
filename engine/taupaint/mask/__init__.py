"""Masks on the Radon panel."""

from taupaint.mask.grid import Grid
from taupaint.mask.mask import Mask
from taupaint.mask.shapes import AnyShape, Box, CutLine, Invert, Polygon, Slower, Stroke

__all__ = ["AnyShape", "Box", "CutLine", "Grid", "Invert", "Mask", "Polygon", "Slower", "Stroke"]
