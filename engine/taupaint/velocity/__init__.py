"""Stacking velocities: functions, tables, semblance and picking."""

from taupaint.velocity.function import Velocity, VelocityField
from taupaint.velocity.intervals import Intervals, dix
from taupaint.velocity.picking import autopick
from taupaint.velocity.spectra import (
    SemblanceSettings,
    Spectrum,
    default_velocities,
    semblance,
    supergather,
)

__all__ = [
    "Intervals",
    "SemblanceSettings",
    "Spectrum",
    "Velocity",
    "VelocityField",
    "autopick",
    "default_velocities",
    "dix",
    "semblance",
    "supergather",
]
