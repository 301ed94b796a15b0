"""Radon-domain filtering of seismic gathers. These names are the scripting interface."""

from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io import Distances, ReadOptions, Spaced, open, write_gathers, write_panel, writing
from taupaint.mask import Box, CutLine, Invert, Mask, Polygon, Slower, Stroke
from taupaint.prepare.gain import Gain
from taupaint.prepare.nmo import NmoSettings, inverse_nmo, nmo, stack_trace
from taupaint.prepare.shift import Shift
from taupaint.radon import operator
from taupaint.radon.discrete import DiscreteRadon
from taupaint.radon.paths import (
    AbsoluteLinear,
    ApexParabolic,
    Formula,
    FosterMosher,
    Hyperbolic,
    Linear,
    Parabolic,
)
from taupaint.recipe import Matching, Pass, Recipe, Regrid, Result
from taupaint.solvers import (
    L1,
    L2,
    Beylkin,
    Cauchy,
    NthRoot,
    PhaseWeighted,
    Rho,
    SemblanceWeighted,
    Sparse,
    Stack,
)
from taupaint.solvers.panel import Panel, radon
from taupaint.velocity import (
    SemblanceSettings,
    Velocity,
    VelocityField,
    autopick,
    autopick_line,
    dix,
    read_velocities,
    semblance,
    supergather,
    write_velocities,
)

__version__ = "0.1.0"

__all__ = [
    "L1",
    "L2",
    "AbsoluteLinear",
    "ApexParabolic",
    "Beylkin",
    "Box",
    "Cauchy",
    "CutLine",
    "DiscreteRadon",
    "Distances",
    "Formula",
    "FosterMosher",
    "Gain",
    "Gather",
    "Hyperbolic",
    "Invert",
    "Linear",
    "Mask",
    "Matching",
    "NmoSettings",
    "NthRoot",
    "Panel",
    "Parabolic",
    "Pass",
    "PhaseWeighted",
    "Polygon",
    "ReadOptions",
    "Recipe",
    "Regrid",
    "Result",
    "Rho",
    "SemblanceSettings",
    "SemblanceWeighted",
    "Shift",
    "Slower",
    "Spaced",
    "Sparse",
    "Stack",
    "Stroke",
    "TaupaintError",
    "Velocity",
    "VelocityField",
    "autopick",
    "autopick_line",
    "dix",
    "inverse_nmo",
    "nmo",
    "open",
    "operator",
    "radon",
    "read_velocities",
    "semblance",
    "stack_trace",
    "supergather",
    "write_gathers",
    "write_panel",
    "write_velocities",
    "writing",
]
