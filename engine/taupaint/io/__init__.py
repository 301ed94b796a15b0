"""Reading and writing seismic files. A file reads right or is refused with its cause."""

from taupaint.io.dataset import Dataset, Description, MemoryDataset
from taupaint.io.distances import read_offsets
from taupaint.io.export import converting, copy_plan, write_gathers, write_panel, writing
from taupaint.io.opening import describe, open, open_with, peek
from taupaint.io.options import Distances, NeedsDecision, ReadOptions, Spaced
from taupaint.io.receivers import ready_options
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
    "converting",
    "copy_plan",
    "describe",
    "open",
    "open_with",
    "peek",
    "read_offsets",
    "ready_options",
    "write_gathers",
    "write_panel",
    "writing",
]
