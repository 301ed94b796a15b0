"""Choosing a method."""

from taupaint.radon.hyperbolic.scan import ScanOperator

__all__ = ["ScanOperator"]
