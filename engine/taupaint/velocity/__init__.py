"""Stacking velocities: functions, tables, semblance and picking."""

from taupaint.velocity.function import Velocity, VelocityField
from taupaint.velocity.intervals import Intervals, dix
from taupaint.velocity.line import autopick_line, smooth_laterally
from taupaint.velocity.picking import autopick
from taupaint.velocity.spectra import (
    SemblanceSettings,
    Spectrum,
    default_velocities,
    semblance,
    supergather,
)
from taupaint.velocity.tables import AmbiguousUnit, read_velocities, write_velocities

__all__ = [
    "AmbiguousUnit",
    "Intervals",
    "SemblanceSettings",
    "Spectrum",
    "Velocity",
    "VelocityField",
    "autopick",
    "autopick_line",
    "default_velocities",
    "dix",
    "read_velocities",
    "semblance",
    "smooth_laterally",
    "supergather",
    "write_velocities",
]
