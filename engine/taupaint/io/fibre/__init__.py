"""Fibre-optic (DAS) records, in any format that DASCore reads."""

from taupaint.io.fibre.dataset import FibreDataset, describe_fibre
from taupaint.io.fibre.formats import LABEL, is_fibre, is_unmarked_fibre

__all__ = ["LABEL", "FibreDataset", "describe_fibre", "is_fibre", "is_unmarked_fibre"]
