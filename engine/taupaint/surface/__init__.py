"""Surface waves: as signal, in dispersion images and curves, and as noise, in ground roll."""

from taupaint.surface.curves import DispersionCurve, combine_curves
from taupaint.surface.export import write_dispersion
from taupaint.surface.filtering import ModeFilter
from taupaint.surface.ground_roll import suggest_ground_roll
from taupaint.surface.image import DispersionImage, dispersion
from taupaint.surface.picking import pick_dispersion, pick_modes
from taupaint.surface.records import channels, stack_blows

__all__ = [
    "DispersionCurve",
    "DispersionImage",
    "ModeFilter",
    "channels",
    "combine_curves",
    "dispersion",
    "pick_dispersion",
    "pick_modes",
    "stack_blows",
    "suggest_ground_roll",
    "write_dispersion",
]
