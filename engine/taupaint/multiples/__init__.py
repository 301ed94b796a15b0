"""Removing multiples: a step that predicts them, and a whole recipe that suits the data."""

from taupaint.multiples.step import SurfaceMultiples
from taupaint.multiples.strength import strength_of, with_strength
from taupaint.multiples.suggestion import refine_demultiple, suggest_demultiple

__all__ = [
    "SurfaceMultiples",
    "refine_demultiple",
    "strength_of",
    "suggest_demultiple",
    "with_strength",
]
