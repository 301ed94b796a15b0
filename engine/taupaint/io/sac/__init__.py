"""SAC files as a record section, and back."""

from taupaint.io.sac.dataset import SacDataset, describe_sac
from taupaint.io.sac.file import HEADER, MARKERS, is_sac
from taupaint.io.sac.writing import SacFolder

__all__ = ["HEADER", "MARKERS", "SacDataset", "SacFolder", "describe_sac", "is_sac"]
