"""Reading and writing seismic files. A file reads right or is refused with its cause."""

from taupaint.io.dataset import Dataset, Description, MemoryDataset
from taupaint.io.export import writing
from taupaint.io.opening import describe, open, open_with, peek
from taupaint.io.options import Distances, NeedsDecision, ReadOptions, Spaced
from taupaint.io.segy.plan import CopyPlan
from taupaint.io.writer import Writer

__all__ = [
    "CopyPlan",
    "Dataset",
    "Description",
    "Distances",
    "MemoryDataset",
    "NeedsDecision",
    "ReadOptions",
    "Spaced",
    "Writer",
    "describe",
    "open",
    "open_with",
    "peek",
    "writing",
]
