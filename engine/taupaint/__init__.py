"""Radon-domain filtering of seismic gathers. These names are the scripting interface."""

from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.mask import Box, CutLine, Invert, Mask, Polygon, Slower, Stroke
from taupaint.radon import operator
from taupaint.radon.paths import Linear, Parabolic
from taupaint.solvers import L2, Stack
from taupaint.solvers.panel import Panel, radon

__version__ = "0.1.0"

__all__ = [
    "L2",
    "Box",
    "CutLine",
    "Gather",
    "Invert",
    "Linear",
    "Mask",
    "Panel",
    "Parabolic",
    "Polygon",
    "Slower",
    "Stack",
    "Stroke",
    "TaupaintError",
    "operator",
    "radon",
]
